"""How many probes a failure costs on USnet with 20 slices, beside two yardsticks in the same run.

python benchmarks/outage.py [--rows ROW...] [--trials 20] [--seed 1] [--verbose]
"""

import argparse
import json
import random
import statistics
import tempfile
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from rigs.figures import median_and_95th
from rigs.outages import Outage, Trial, host_port, outage
from rigs.yardsticks import bare_group, usual_controller

from ryu_psr import Lab
from ryu_psr.lab.isolation import isolate

USNET = Path(__file__).resolve().parents[1] / "topologies/usnet.gml"
SLICES = 20
REACTION = "ryu_psr_reaction_seconds_sum"
ROWS = {
    "bare": "Cut link, bare fast-failover group",
    "usual": "Cut link, the usual controller",
    "cut": "Cut link",
    "fast_failover": "Cut link, with fast_failover",
    "kill": "Dead switch, with a node move",
    "black_hole": "Link that drops everything",
}
YARDSTICKS = {"bare": bare_group, "usual": usual_controller}


def network_file(chance: random.Random, *, fast_failover: bool) -> dict[str, Any]:
    """Triangles. Nodes a and b have hosts, and b has a standby on a second switch."""
    slices = {}
    for number in range(SLICES):
        a, b, standby, c = (f"s{n}" for n in chance.sample(range(1, 25), 4))
        ports = [host_port(f"n{number}", switch) for switch in (a, b, standby)]
        slices[f"n{number}"] = {
            "fast_failover": fast_failover,
            "nodes": {
                "a": {"candidates": [a], "ports": ports[:1]},
                "b": {"candidates": [b, standby], "ports": ports[1:]},
                "c": {"candidates": [c]},
            },
            "links": [{"between": list(ends), "bandwidth": 20} for ends in ("ab", "bc", "ca")],
        }
    return {"version": 1, "substrate": {"file": str(USNET)}, "slices": slices}


def healed(path: Path, row: str, count: int, seed: int, trials: list[Trial]) -> Iterator[Outage]:
    """Outages under our controller. It adds each trial to `trials`."""
    chance = random.Random(seed)
    with Lab(path) as lab:
        fault = {"kill": lab.kill, "black_hole": lab.black_hole}.get(row, lab.cut)
        for number in range(count):
            name = f"n{number % SLICES}"
            paths = {name: entry["links"][0]["path"] for name, entry in lab.slices().items()}
            trials.append(trial := Trial(paths, name, chance.randrange(len(paths[name]) - 1)))
            target = trial.path[-1:] if row == "kill" else trial.link
            before = lab.metrics().get(REACTION)
            measured = outage(lab, name, partial(fault, *target), lab.settle)
            if before is not None:
                measured = measured._replace(reaction_ms=(lab.metrics()[REACTION] - before) * 1000)
            yield measured
            (lab.revive if row == "kill" else lab.mend)(*target)
            lab.settle()


def measure(folder: Path, options: argparse.Namespace) -> dict[str, list[Outage]]:
    def written(*, fast_failover: bool) -> Path:
        file = network_file(random.Random(options.seed), fast_failover=fast_failover)
        (path := folder / "network.json").write_text(json.dumps(file))
        return path

    def collect(row: str, outages: Iterable[Outage]) -> None:
        for each in outages:
            results.setdefault(row, []).append(each)
            if options.verbose:
                print(row, each, flush=True)

    results: dict[str, list[Outage]] = {}
    cuts: list[Trial] = []
    plain, repeat = written(fast_failover=False), (options.trials, options.seed)
    # The yardsticks repeat the cuts of this row, straight after it.
    if {"cut", *YARDSTICKS}.intersection(options.rows):
        collect("cut", healed(plain, "cut", *repeat, cuts))
    for row in ROWS:
        if row in options.rows and row in YARDSTICKS:
            collect(row, YARDSTICKS[row](plain, cuts))
        elif row in options.rows and row != "cut":
            collect(row, healed(written(fast_failover=row == "fast_failover"), row, *repeat, []))
    return results


def report(results: dict[str, list[Outage]]) -> None:
    line = "{:<36}{:>8}{:>8}{:>8}{:>14}{:>14}".format
    bare = statistics.median(each.lost for each in results["bare"]) if "bare" in results else 0
    print(line("Probes lost, at one a millisecond", "median", "95%", "ratio", "gap", "reaction"))
    for row in filter(results.__contains__, ROWS):
        lost, gaps, reactions = zip(*results[row], strict=True)
        median, high = median_and_95th(lost)
        ratio = f"{median / bare:.2f}" if bare else "-"
        gap = f"{statistics.median(gaps):.1f} ms"
        reaction = "-" if None in reactions else f"{statistics.median(reactions):.1f} ms"
        print(line(ROWS[row], f"{median:.1f}", f"{high:.1f}", ratio, gap, reaction))
    print("gap: the longest run of lost probes, by the sender's clock (median)")
    print("reaction: from the first sign, such as a port status, to the last rule sent (median)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=list(ROWS))
    parser.add_argument("--trials", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--verbose", action="store_true", help="print each trial")
    options = parser.parse_args()
    isolate()
    with tempfile.TemporaryDirectory() as folder:
        report(measure(Path(folder), options))


if __name__ == "__main__":
    main()
