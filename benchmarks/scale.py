"""What a real controller costs, and how soon it repairs, with more switches than Mininet holds.

python benchmarks/scale.py [--switches 100 1000] [--slices 50 500] [--trials 20]
"""

import argparse
import gc
import json
import shlex
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from random import Random
from typing import Any

import networkx as nx
from rigs.drill import Drill, Part, Repair, parts_of
from rigs.figures import median_and_95th
from rigs.processes import cpu_seconds, megabytes
from rigs.simulated_switches import SimulatedSwitches

from ryu_psr.bench.networks import network_file, random_slice, random_substrate
from ryu_psr.lab.controller import OPENFLOW_HOST, OPENFLOW_PORT, Controller
from ryu_psr.lab.isolation import isolate
from ryu_psr.lab.system import LabError

LINKS_PER_SWITCH = 1.8
CANDIDATES = 3
MOMENTS = {
    "confirmed": "last rule confirmed",
    "passing": "frames pass again",
    "reported": "repair published",
}


def sparse_network(rng: Random, switches: int, slices: int) -> dict[str, Any]:
    """Slices of 3 to 5 nodes. Each node has a host port on each of its candidates."""
    substrate = random_substrate(rng, switches, round(switches * LINKS_PER_SWITCH))
    tenants = {}
    for number in range(slices):
        nodes = rng.randint(3, min(5, switches // CANDIDATES))
        homes = rng.sample(list(substrate["switches"]), nodes * CANDIDATES)
        tenant = random_slice(rng, [homes[n::nodes] for n in range(nodes)], nodes, [5, 10, 20])
        for node in tenant["nodes"].values():
            node["ports"] = [f"{switch}-h{number}" for switch in node["candidates"]]
        tenants[f"t{number}"] = tenant
    return network_file(substrate, tenants)


def targets(kind: str, drill: Drill, bridges: set[Part]) -> list[Part]:
    """The switches that hold a node, or the links that carry a slice and have a way round."""
    entries = drill.slices.values()
    if kind == "switch":
        parts = {frozenset([switch]) for entry in entries for switch in entry["nodes"].values()}
    else:
        parts = {part for entry in entries for part in parts_of(entry) if len(part) == 2} - bridges
    return sorted(parts, key=sorted)


def show(label: str, figure: str) -> None:
    print(f"  {label:<44}{figure}", flush=True)


@contextmanager
def attached(command: str | None, pid: int, phase: str) -> Iterator[None]:
    if not command:
        yield
        return
    with subprocess.Popen(shlex.split(command.format(pid=pid, phase=phase))) as profiler:
        try:
            yield
        finally:
            profiler.send_signal(signal.SIGINT)


def idle(pid: int, seconds: float) -> None:
    start, theirs, ours = time.monotonic(), cpu_seconds(pid), time.process_time()
    time.sleep(seconds)
    theirs, ours = cpu_seconds(pid) - theirs, time.process_time() - ours
    took = time.monotonic() - start
    show("Idle, share of a core", f"{theirs / took:.1%} (the switches take {ours / took:.1%})")


def tell(repair: Repair) -> None:
    def times(seconds: dict[str, float | None]) -> str:
        return ", ".join(f"{name} {took * 1000:.1f} ms" for name, took in seconds.items() if took)

    print("   ", times({name: getattr(repair, name) for name in MOMENTS}))
    for event in repair.events:
        parts = {k.removesuffix("_seconds"): v for k, v in event.items() if k.endswith("_seconds")}
        print(f"      {event['text']} ({times(parts)})", flush=True)


def failures(kind: str, drill: Drill, bridges: set[Part], options: argparse.Namespace) -> None:
    rng, repairs = Random(options.seed), []
    for _ in range(options.trials):
        repairs.append(repair := drill.repair(rng.choice(targets(kind, drill, bridges))))
        if options.verbose:
            tell(repair)
    for name, meaning in MOMENTS.items():
        median, high = median_and_95th([getattr(repair, name) * 1000 for repair in repairs])
        show(f"Failed {kind}, {meaning}", f"median {median:.1f} ms, 95% {high:.1f} ms")
    hit, restored = sum(r.hit for r in repairs), sum(r.restored for r in repairs)
    show(f"Failed {kind}, slices restored", f"{restored} of {hit} in {len(repairs)} trials")


def measure(file: dict[str, Any], controller: Controller, options: argparse.Namespace) -> None:
    graph = nx.Graph([link["between"] for link in file["substrate"]["links"]])
    bridges = set(map(frozenset, nx.bridges(graph)))
    network = SimulatedSwitches(file, (OPENFLOW_HOST, OPENFLOW_PORT))
    drill, start = Drill(controller, network, options.timeout), time.monotonic()
    with network, controller:
        pid = controller.process.pid
        if options.verbose:
            show("Process id, in the benchmark's namespace", str(pid))
        with attached(options.attach, pid, "start"):
            drill.wait_until_ready()
            show("Ready after", f"{time.monotonic() - start:.1f} s")
        drill.settle()
        drill.require_traffic()
        if options.idle:
            with attached(options.attach, pid, "idle"):
                idle(pid, options.idle)
        drill.settle()
        memory: Counter[str] = megabytes(pid)
        for kind in options.kinds if options.trials else ():
            with attached(options.attach, pid, kind):
                failures(kind, drill, bridges, options)
            memory |= megabytes(pid)
        drill.require_traffic()
        show("Memory, with the workers", "{Rss:.0f} MB RSS, {Pss:.0f} MB PSS".format_map(memory))
        show("Links wrongly declared down", str(len(drill.wrongly_down)))
        if network.hang_ups or network.refusals:
            raise LabError(
                f"the controller hung up {network.hang_ups} times, "
                f"and the switches refused {dict(network.refusals) or 'nothing'}"
            )


def run(switches: int, slices: int, options: argparse.Namespace) -> None:
    file = sparse_network(Random(options.seed), switches, slices)
    print(f"{switches} switches, {len(file['substrate']['links'])} links, {slices} slices")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "network.json"
        path.write_text(json.dumps(file))
        # The lab would keep the state in memory, where a write costs less than on a disk.
        controller = Controller(path, variables={"RYU_PSR_STATE": f"{folder}/state.db"})
        try:
            measure(file, controller, options)
        except LabError as error:
            sys.exit(f"{error}{'' if options.log else controller.log_tail()}")
        finally:
            if options.log:
                options.log.write_text("\n".join([*controller.log(), ""]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--switches", type=int, nargs="+", default=[100, 1000])
    add("--slices", type=int, nargs="+", help="for each size; by default half the switches")
    add("--trials", type=int, default=20, help="of each kind")
    add("--kinds", nargs="+", choices=["switch", "link"], default=["switch", "link"])
    add("--idle", type=float, default=20, help="the seconds over which idle CPU is measured")
    add("--timeout", type=float, default=90, help="the seconds that any one wait may take")
    add("--seed", type=int, default=1)
    add("--verbose", action="store_true", help="print each trial")
    add("--log", type=Path, help="keep the log of the last controller in this file")
    add(
        "--attach",
        metavar="COMMAND",
        help="run it during each phase, as in 'py-spy record -p {pid} -o {phase}.svg'",
    )
    options = parser.parse_args()
    slices = options.slices or [switches // 2 for switches in options.switches]
    if len(slices) != len(options.switches) or min(slices) < 1:
        parser.error("--slices takes a positive number for each one of --switches")
    if min(options.switches) < 3 * CANDIDATES:
        parser.error(f"--switches must be at least {3 * CANDIDATES}")
    isolate()
    gc.disable()  # a collection would stall every switch at once
    for size in zip(options.switches, slices, strict=True):
        run(*size, options)
        gc.collect()


if __name__ == "__main__":
    main()
