"""Plans for 200 switches and 100 slices under a time limit, with 30% of everything failed.

Run as `python benchmarks/repairs_scale.py [--seed N] [--time-limit SECONDS]`. Exits with 1 if a
plan breaks a rule or the limit, or the process takes over 2 GB.
"""

import argparse
import resource
import sys
from dataclasses import replace

import ryu_psr as psr
from ryu_psr.bench.disasters import LARGE
from ryu_psr.model.plan_rules import plan_violations

MOST_MEGABYTES = 2000
ONE_CREW = replace(LARGE, each_stage={"switches": 1, "links": 2, "datacenters": 1})
CASES = [(LARGE, strategy) for strategy in ("fixed", "links", "limited", "any")]
CASES += [(ONE_CREW, "fixed"), (ONE_CREW, "limited")]


def measure(seed, time_limit):
    start, met = LARGE.embedding(seed), True
    for setting, strategy in CASES:
        damage = setting.damage(start, seed, 30)
        plan = psr.plan_repairs(
            start, damage, strategy=strategy, max_moves=setting.max_moves, time_limit=time_limit
        )
        met &= plan.seconds <= time_limit and not plan_violations(plan)
        print(
            f"{strategy}, {len(plan.steps)} stages: score {plan.score}, {plan.moves} moves, "
            f"{plan.seconds / time_limit:.0%} of the limit"
        )
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(f"{megabytes:.0f} MB at most")
    return met and megabytes <= MOST_MEGABYTES


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=10)
    sys.exit(0 if measure(**vars(parser.parse_args())) else 1)
