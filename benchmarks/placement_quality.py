"""Compares `fast` and the published methods with the optimum, on small-world graphs.

Run as `python benchmarks/placement_quality.py [--seeds FIRST COUNT] [KIND...]`. Links take 1 to
9 ms. Where `exact` runs out of time its bound stands in, which can only count against the others.
Exits with 1 if `fast` is over 1% above the optimum on average for some kind, leaves more switches
beyond a bound than `exact`, or is ever worse than a published method.
"""

import argparse
import sys
from statistics import mean

import ryu_psr as psr
from ryu_psr.bench.placement import small_world

MOST_GAP = 0.01
TIME_LIMIT = 20
PUBLISHED = ("clep-constant", "clep-worst", "clep-average", "centroid")
KINDS = {
    "1-hop": (50, {"hops": 1}),
    "2-hop": (50, {"hops": 2}),
    "cycles": (50, {"clustering": "cycles"}),
    "bounded": (50, {"hops": 1, "max_delay_ms": 9}),
    "large": (200, {"hops": 1}),
}


def score(result):
    limit = result.wishes.max_delay_ms
    return sum(not home.within(limit) for home in result.homes.values()), result.cost


def measure(kind, seeds):
    (switches, wishes), gaps, proven, lost = KINDS[kind], {}, 0, 0
    for seed in seeds:
        network = small_world(switches, seed, chance=0.4, most_delay=9)
        results = {
            method: psr.place_controllers(
                network, **wishes, method=method, time_limit=TIME_LIMIT, seed=seed
            )
            for method in ("exact", "fast", *PUBLISHED)
        }
        best, ours = results.pop("exact"), score(results["fast"])
        proven += best.optimal
        lost += ours[0] > score(best)[0] or ours > min(map(score, results.values()))
        for method, result in results.items():
            gap = 0 if result.cost == best.bound else result.cost / max(best.bound, 1) - 1
            gaps.setdefault(method, []).append(gap)
    shown = ", ".join(f"{method} {mean(values):+.2%}" for method, values in gaps.items())
    worst = max(gaps["fast"])
    print(f"{kind}: {shown}; fast at worst {worst:+.2%}, lost {lost}; {proven} proven", flush=True)
    return mean(gaps["fast"]) <= MOST_GAP and not lost


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", metavar="KIND", nargs="*", help=", ".join(KINDS))
    parser.add_argument("--seeds", metavar=("FIRST", "COUNT"), type=int, nargs=2, default=(100, 20))
    options = parser.parse_args()
    if unknown := set(options.kinds) - set(KINDS):
        parser.error(f"no such kind: {', '.join(sorted(unknown))}")
    first, count = options.seeds
    met = [measure(kind, range(first, first + count)) for kind in options.kinds or KINDS]
    sys.exit(not all(met))
