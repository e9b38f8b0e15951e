"""Checks that the time of a recovery follows what was hit, and not the size of the network.

The same 100 failures strike a region of 1,000 switches, first alone and then as one of ten. A
random network of 10,000 switches follows, in which the detours themselves are longer. Exits with
1 if the ten regions take over 1.5 times as long as one, or the process grows past 1 GB.
"""

import json
import re
import resource
import sys
from random import Random
from time import process_time

import ryu_psr as psr
from ryu_psr.bench.loaded import loaded_network

FAILURES = 100
MOST_SLOWDOWN = 1.5
MOST_MEGABYTES = 1000


def regions(file, count):
    """`count` copies of a network, the first under its own names, joined in a chain."""
    whole, text = json.loads(json.dumps(file)), json.dumps(file)
    substrate, last = whole["substrate"], list(file["substrate"]["switches"])[-1]
    for region in range(1, count):
        copy = json.loads(re.sub(r'"([sv]\d+)"', rf'"\1-{region}"', text))
        substrate["switches"] |= {name: {} for name in copy["substrate"]["switches"]}
        substrate["links"] += copy["substrate"]["links"]
        before = f"{last}-{region - 1}" if region > 1 else last
        substrate["links"].append({"between": [before, f"{last}-{region}"]})
        whole["slices"] |= copy["slices"]
    for dpid, switch in enumerate(substrate["switches"].values(), 1):
        switch["dpid"] = dpid
    return whole


def prepared(file, among):
    """A function that gives the seconds and the links hit for each of the failures."""
    network = psr.load_network(file)
    embedding = psr.embed(network)

    def recover(switch):
        damage = psr.load_damage({"version": 1, "failed": {"switches": [switch]}}, network)
        start = process_time()
        hit = psr.recover(embedding, damage).hit
        return process_time() - start, hit

    return map(recover, Random(0).sample(list(among["substrate"]["switches"]), FAILURES))


def main():
    region = loaded_network(0, 1000, 1798, 60, nodes=(3, 15))
    large = loaded_network(0, 10_000, 17_980, 60, nodes=(3, 15))
    runs = {
        "one region, 1,000 switches": prepared(region, region),
        "ten regions, 10,000 switches": prepared(regions(region, 10), region),
        "random, 10,000 switches": prepared(large, large),
    }
    in_turns = list(zip(*runs.values(), strict=True))
    totals = []
    for name, results in zip(runs, zip(*in_turns, strict=True), strict=True):
        seconds, hit = map(sum, zip(*results, strict=True))
        totals.append(seconds)
        print(
            f"{name}: {hit} links hit, {1000 * seconds / FAILURES:.2f} ms a failure, "
            f"{seconds / totals[0]:.2f} times the first"
        )
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    print(f"peak memory, with all three networks and their loading: {megabytes:.0f} MB")
    return totals[1] <= MOST_SLOWDOWN * totals[0] and megabytes < MOST_MEGABYTES


if __name__ == "__main__":
    sys.exit(not main())
