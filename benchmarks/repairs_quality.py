"""Compares the plans of `fast` with those of another method, on networks drawn from a seed.

Run as `python benchmarks/repairs_quality.py [small|usnet|partial] [--seed N] [--networks N]`.
Exits with 1 if `fast` is over 1% below `exact` on average, or ever below a published method, which
gets all the time that it takes.
"""

import argparse
import sys
from itertools import product
from statistics import fmean, median

import ryu_psr as psr
from ryu_psr.bench.experiment import instance_seed
from ryu_psr.bench.repairs import SCENARIOS
from ryu_psr.model.plan_rules import plan_violations

STRATEGIES = "fixed", "links", "limited", "any"
MOST_GAP = 0.01
TIME_LIMIT = 10

# The rival, the connectivities, and the percentage that fails.
CASES = {
    "small": ("exact", ("network", "content"), 30),
    "usnet": ("two-phase", ("network",), 30),
    "partial": ("annealing-distributed", ("network",), 20),
}


def pairs(scenario, seed, networks):
    setting, (rival, connectivities, percent) = SCENARIOS[scenario], CASES[scenario]
    for number in range(networks):
        network_seed = instance_seed(seed, scenario, number)
        start = setting.embedding(network_seed)
        damage = setting.damage(start, network_seed, percent)
        for strategy, connectivity in product(STRATEGIES, connectivities):
            terms = {"strategy": strategy, "connectivity": connectivity}
            yield [
                psr.plan_repairs(
                    start,
                    damage,
                    max_moves=setting.max_moves,
                    method=name,
                    time_limit=limit,
                    **terms,
                )
                for name, limit in (
                    ("fast", TIME_LIMIT),
                    (rival, TIME_LIMIT if rival == "exact" else None),
                )
            ]


def compare(scenario, seed, networks):
    ratios, slower, sound = [], [], True
    for ours, theirs in pairs(scenario, seed, networks):
        # Where the optimum is not proven, the bound can only make the gap look larger.
        yardstick = theirs.bound if theirs.method == "exact" else theirs.score
        ratios.append(ours.score / yardstick)
        slower.append(theirs.seconds / ours.seconds)
        sound &= not plan_violations(ours) and not plan_violations(theirs)
        print(f"{ours.strategy}, {ours.connectivity}: {ours.score} against {yardstick}", flush=True)
    print(
        f"fast has {fmean(ratios):.2%} of the score of {CASES[scenario][0]} on average and "
        f"{min(ratios):.2%} at least, in {1 / median(slower):.2f} times its time at the median"
    )
    return sound and (fmean(ratios) >= 1 - MOST_GAP if scenario == "small" else min(ratios) >= 1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", choices=CASES, nargs="?", help="by default, each in turn")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--networks", type=int, default=3)
    options = parser.parse_args()
    scenarios = [options.scenario] if options.scenario else CASES
    passed = [compare(scenario, options.seed, options.networks) for scenario in scenarios]
    sys.exit(0 if all(passed) else 1)
