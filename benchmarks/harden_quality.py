"""Compares the methods with brute force on tiny graphs, and with `exact` on larger ones.

Run as `python benchmarks/harden_quality.py [--seeds FIRST COUNT] [KIND...]`. Where `exact` runs out
of time its bound stands in, which can only count against the others. Exits with 1 if `exact`
differs from brute force, a rule is broken, or `fast` is worse than `delta-h` or than doing nothing.
"""

import argparse
import sys
from pathlib import Path
from statistics import mean

from ryu_psr.bench.hardening import Setting
from ryu_psr.model.hardening_rules import hardening_violations
from ryu_psr.planning.hardening import METHODS, harden

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.dependencies import awkward, best_survivability

TIME_LIMIT = 2
MOST_SUPPORTS_FOR_BRUTE_FORCE = 10
KINDS = {
    "tiny": lambda seed: awkward(seed, 4, spare=0.15),
    "scarce": lambda seed: awkward(seed, 7, spare=0.1),
    "paper": Setting(15).draw,
    "clusters": Setting(20, ratio=2, model=2).draw,
}


def measure(kind, seeds):
    shares, proven, forced, wrong = {}, 0, 0, 0
    for seed in seeds:
        graph = KINDS[kind](seed)
        results = {m: harden(graph, method=m, time_limit=TIME_LIMIT, seed=seed) for m in METHODS}
        best = results["exact"]
        reached = {m: result.after.survivability.at_least for m, result in results.items()}
        reached["nothing"] = best.before.survivability.at_least
        proven += best.optimal
        wrong += any(map(hardening_violations, results.values()))
        wrong += reached["fast"] < max(reached["delta-h"], reached["nothing"])
        if len(graph.supports) <= MOST_SUPPORTS_FOR_BRUTE_FORCE:
            forced += 1
            wrong += reached["exact"] != best_survivability(graph)
        for method, value in reached.items():
            shares.setdefault(method, []).append(value / best.bound)
    shown = ", ".join(f"{method} {mean(values):.1%}" for method, values in shares.items())
    print(f"{kind}: {shown}; {proven} proven, {forced} by brute force, {wrong} wrong", flush=True)
    return not wrong


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", metavar="KIND", nargs="*", help=", ".join(KINDS))
    parser.add_argument(
        "--seeds", metavar=("FIRST", "COUNT"), type=int, nargs=2, default=(10_000, 200)
    )
    options = parser.parse_args()
    if unknown := set(options.kinds) - set(KINDS):
        parser.error(f"no such kind: {', '.join(sorted(unknown))}")
    first, count = options.seeds
    met = [measure(kind, range(first, first + count)) for kind in options.kinds or KINDS]
    sys.exit(not all(met))
