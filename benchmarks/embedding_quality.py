"""Measures how far `fast` is above the optimum, on slices of 5 nodes and 25 or 50 switches.

Run as `python benchmarks/embedding_quality.py [--seed N] [--networks N]`. Exits with 1 if it is
over 5% above on average, or rejects a slice that `covine-fast` embeds.
"""

import argparse
import sys
from statistics import fmean, median

import ryu_psr as psr
from ryu_psr.bench.embedding import Size, unplaced_network
from ryu_psr.bench.experiment import instance_seed

SIZES = Size(25, 50, 5, 7), Size(50, 105, 5, 7)
BANDWIDTHS = 5, 10, 15
MOST_GAP = 0.05
TIME_LIMIT = 10


def compare(survives, seed, networks):
    gaps = {"fast": [], "covine-fast": []}
    proofs, lost = [], 0
    for number in range(networks):
        size = SIZES[number % len(SIZES)]
        file = unplaced_network(instance_seed(seed, survives, number), size, survives, BANDWIDTHS)
        network = psr.load_network(file)
        best = psr.embed(network, method="exact", time_limit=TIME_LIMIT)
        if best.optimal:
            proofs.append(best.seconds)
        # Where the optimum is not proven, the bound can only make a gap look larger.
        costs = {method: psr.embed(network, method=method).cost for method in gaps}
        for method, cost in costs.items():
            if cost:
                gaps[method].append(cost / best.bound - 1)
        lost += bool(costs["covine-fast"] and not costs["fast"])
    print(
        f"survives {survives}: exact proved {len(proofs)} of {networks}, "
        f"in {median(proofs):.2f} s at the median and {max(proofs):.1f} s at most"
    )
    for method, each in gaps.items():
        print(
            f"  {method}: embedded {len(each)}, {each.count(0)} at the optimum, "
            f"{fmean(each):.1%} above it on average and {max(each):.1%} at most"
        )
    return fmean(gaps["fast"]) <= MOST_GAP and not lost


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--networks", type=int, default=40)
    arguments = parser.parse_args()
    met = [compare(survives, arguments.seed, arguments.networks) for survives in (1, 2)]
    sys.exit(0 if all(met) else 1)
