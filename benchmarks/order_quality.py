"""Compares `fast` and the published methods with the optimum, on small random graphs.

Run as `python benchmarks/order_quality.py [--seeds FIRST COUNT] [KIND...]`. Where `exact` runs out
of time its bound stands in, which can only count against the others. Exits with 1 if `fast`
averages under 99.5% of the optimum for some kind, takes a second, or ever loses to `ratio`.
"""

import argparse
import sys
from dataclasses import replace
from random import Random
from statistics import mean

import ryu_psr as psr
from ryu_psr.bench.order import random_graph, ruined
from ryu_psr.model import Effort
from ryu_psr.model.order_rules import order_violations

LEAST_SHARE = 0.995
MOST_SECONDS = 1
TIME_LIMIT = 20


def drawn(seed, kind="adversarial", sizes=range(15, 21), effort=1):
    return ruined(random_graph(sizes[seed % len(sizes)], seed), kind, seed, effort)


def with_cut_links(case, seed):
    """Half of the links have failed too, and their crew is about as busy as the other."""
    (network, damage), rng = case, Random(seed)
    links = range(len(network.substrate.links))
    efforts = {link: rng.randint(1, 4) for link in rng.sample(links, len(links) // 2)}
    repair = replace(damage.repair, each_stage=Effort(3, 1), link_effort=efforts)
    return network, replace(damage, links=frozenset(efforts), repair=repair)


def cut_short(case):
    """The effort runs out when a third of the work is done."""
    network, damage = case
    stages = (Effort(1),) * (sum(damage.efforts(network.substrate)[0].values()) // 3)
    return network, replace(damage, repair=replace(damage.repair, each_stage=None, stages=stages))


KINDS = {
    "random": lambda seed: drawn(seed, "random"),
    "adversarial": drawn,
    "3-a-stage": lambda seed: drawn(seed, effort=3),
    "cut-links": lambda seed: with_cut_links(drawn(seed), seed),
    "runs-out": lambda seed: cut_short(drawn(seed)),
    "21-to-34": lambda seed: drawn(seed, sizes=range(21, 35)),
}


def measure(kind, seeds):
    shares, seconds, proven, lost = {}, {}, 0, 0
    for seed in seeds:
        network, damage = KINDS[kind](seed)
        results = {
            method: psr.order_repairs(
                network, damage, method=method, time_limit=TIME_LIMIT, seed=seed
            )
            for method in ("exact", "fast", "ratio", "random")
        }
        proven += results["exact"].optimal
        lost += results["fast"].utility < results["ratio"].utility
        for method, result in results.items():
            if broken := order_violations(result, damage):
                sys.exit(f"{kind}, seed {seed}, {method}: {broken[0]}")
            shares.setdefault(method, []).append(result.utility / results["exact"].bound)
            seconds[method] = max(seconds.get(method, 0), result.seconds)
    shown = ", ".join(f"{m} {mean(values):.2%}" for m, values in shares.items() if m != "exact")
    print(
        f"{kind}: {shown}; fast at worst {min(shares['fast']):.2%} and {seconds['fast']:.2f} s, "
        f"lost {lost}; {proven} proven, in at most {seconds['exact']:.2f} s",
        flush=True,
    )
    return mean(shares["fast"]) >= LEAST_SHARE and seconds["fast"] < MOST_SECONDS and not lost


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", metavar="KIND", nargs="*", help=", ".join(KINDS))
    parser.add_argument("--seeds", metavar=("FIRST", "COUNT"), type=int, nargs=2, default=(100, 60))
    options = parser.parse_args()
    if unknown := set(options.kinds) - set(KINDS):
        parser.error(f"no such kind: {', '.join(sorted(unknown))}")
    first, count = options.seeds
    met = [measure(kind, range(first, first + count)) for kind in options.kinds or KINDS]
    sys.exit(not all(met))
