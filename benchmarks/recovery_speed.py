"""Times `psr.recover` against Fast-ReNoVatE on NetworkX: 1,000 switches at 60% load.

Run as `python benchmarks/recovery_speed.py [SEED...]`. Exits with 1 if, for any network, it takes
more than a fiftieth of the baseline's time or brings back fewer links.
"""

import argparse
import sys
from random import Random
from time import process_time

from rigs.recovery_networkx import Baseline

import ryu_psr as psr
from ryu_psr.bench.loaded import loaded_network

FAILURES = 100
LEAST_SPEEDUP = 50


def compare(seed, bandwidths):
    file = loaded_network(seed, 1000, 1798, 60, bandwidths, nodes=(3, 15))
    network, baseline = psr.load_network(file), Baseline(file)
    embedding = psr.embed(network)
    hit = ours = theirs = our_time = their_time = 0
    # Taking turns exposes both to the same drift of the machine, and leaves both caches cold.
    for switch in Random(seed).sample(list(file["substrate"]["switches"]), FAILURES):
        damage = psr.load_damage({"version": 1, "failed": {"switches": [switch]}}, network)
        start = process_time()
        recovery = psr.recover(embedding, damage)
        middle = process_time()
        theirs += baseline.recover(switch)
        their_time += process_time() - middle
        our_time += middle - start
        hit, ours = hit + recovery.hit, ours + recovery.recovered
    print(
        f"seed {seed}, bandwidths {bandwidths}: {hit} links hit; "
        f"fast {ours} in {1000 * our_time / FAILURES:.2f} ms a failure, "
        f"NetworkX {theirs} in {1000 * their_time / FAILURES:.0f} ms: "
        f"{their_time / our_time:.0f} times as fast"
    )
    return ours >= theirs and their_time >= LEAST_SPEEDUP * our_time


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", metavar="SEED", type=int, nargs="*", default=[0])
    seeds = parser.parse_args().seeds
    met = [compare(seed, bandwidths) for seed in seeds for bandwidths in ((10,), (5, 10, 15))]
    sys.exit(not all(met))
