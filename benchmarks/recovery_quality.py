"""Compares `fast` with the optimum: 50 switches at 70% load, with mixed bandwidths.

Run as `python benchmarks/recovery_quality.py [SEED...]`. Each switch fails in turn. Where `exact`
runs out of time its bound stands in, which can only count against `fast`. Exits with 1 if `fast`
brings back under 98% of the optimum's links.
"""

import argparse
import sys
from collections import Counter

import ryu_psr as psr
from ryu_psr.bench.recovery import SCENARIOS

LEAST_SHARE = 0.98
TIME_LIMIT = 10


def links_back(seed):
    (setting,), counts = SCENARIOS["mixed"], Counter()
    embedding, damages = setting.instance(seed, setting.switches)
    for damage in damages:
        for method in ("renovate", "dynamic", "fast"):
            recovery = psr.recover(embedding, damage, method=method)
            counts[method] += recovery.recovered
        if recovery.hit - recovery.recovered > recovery.bound:
            recovery = psr.recover(embedding, damage, method="exact", time_limit=TIME_LIMIT)
        counts["optimum"] += recovery.hit - round(recovery.bound)
    return counts


def show(title, counts):
    shares = (f"{name} {count} ({count / counts['optimum']:.1%})" for name, count in counts.items())
    print(f"{title}: {', '.join(shares)}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", metavar="SEED", type=int, nargs="*", default=[0, 1, 2])
    total = Counter()
    for seed in parser.parse_args().seeds:
        counts = links_back(seed)
        show(f"seed {seed}", counts)
        total += counts
    show("all", total)
    sys.exit(total["fast"] < LEAST_SHARE * total["optimum"])
