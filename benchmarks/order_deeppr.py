"""Says what `deeppr` reaches on random graphs of 15 to 20 switches, and what RATIO's help adds.

Run as `python benchmarks/order_deeppr.py [--seeds FIRST COUNT] [KIND...]`; it needs PyTorch. Each
figure is a share of the optimum. Exits with 1 if `deeppr` averages below `ratio` for some kind.
"""

import argparse
import sys
from functools import partial
from statistics import mean
from time import process_time

from order_quality import drawn

import ryu_psr as psr
from ryu_psr.bench.order import KINDS
from ryu_psr.planning.order.ordering import method_named
from ryu_psr.planning.order.problem import Problem
from ryu_psr.planning.run import Run

EARLY = 100  # episodes


def trained(kind, seed, train):
    network, damage = drawn(seed, kind)
    optimum = psr.order_repairs(network, damage, method="exact").bound
    start, problem = process_time(), Problem(network.substrate, damage)
    curve = train(problem, Run(seed=seed)).episodes
    return process_time() - start, {
        "best order": max(map(max, curve)) / optimum,
        "learnt at the end": curve[-1].learnt / optimum,
        f"tried in the first {EARLY}": mean(each.tried for each in curve[:EARLY]) / optimum,
        "ratio": psr.order_repairs(network, damage, method="ratio").utility / optimum,
    }


def measure(kind, seeds, name, train):
    seconds, runs = zip(*(trained(kind, seed, train) for seed in seeds), strict=True)
    means = {key: mean(run[key] for run in runs) for key in runs[0]}
    shown = ", ".join(f"{key} {share:.1%}" for key, share in means.items())
    print(f"{kind}, {name}: {shown}; {mean(seconds):.0f} s each", flush=True)
    return means["best order"] >= means["ratio"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", metavar="KIND", nargs="*", help=", ".join(KINDS))
    parser.add_argument("--seeds", metavar=("FIRST", "COUNT"), type=int, nargs=2, default=(100, 6))
    options = parser.parse_args()
    if unknown := set(options.kinds) - set(KINDS):
        parser.error(f"no such kind: {', '.join(sorted(unknown))}")
    try:
        deeppr = method_named("deeppr")
    except psr.InputError as error:
        sys.exit(str(error))
    (first, count), met = options.seeds, []
    for kind in options.kinds or KINDS:
        met.append(measure(kind, range(first, first + count), "with RATIO", deeppr))
        measure(kind, range(first, first + count), "without", partial(deeppr, ratio_share=0))
    sys.exit(not all(met))
