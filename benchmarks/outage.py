"""How many probes a failure costs on USnet with 20 slices, beside a bare fast-failover group.

python benchmarks/outage.py [--trials 20] [--seed 1]
"""

import argparse
import json
import random
import statistics
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx

from ryu_psr import Lab, load_network
from ryu_psr.lab.isolation import isolate
from ryu_psr.lab.wiring import Wiring

USNET = Path(__file__).resolve().parents[1] / "topologies/usnet.gml"
SLICES = 20
DETOURED = "02:ff:00:00:00:01"


class Trial(NamedTuple):
    """A slice, the path from its node a to its node b, and the hop of that path that fails."""

    slice: str
    path: list[str]
    hop: int

    @property
    def link(self) -> list[str]:
        return self.path[self.hop : self.hop + 2]


def network_file(chance: random.Random) -> dict[str, Any]:
    """Triangles. Nodes a and b have hosts, and b has a standby on a second switch."""
    slices = {}
    for number in range(SLICES):
        a, b, standby, c = (f"s{n}" for n in chance.sample(range(1, 25), 4))
        ports = [f"{switch}-h{number}" for switch in (a, b, standby)]
        slices[f"n{number}"] = {
            "nodes": {
                "a": {"candidates": [a], "ports": ports[:1]},
                "b": {"candidates": [b, standby], "ports": ports[1:]},
                "c": {"candidates": [c]},
            },
            "links": [{"between": list(ends), "bandwidth": 20} for ends in ("ab", "bc", "ca")],
        }
    return {"version": 1, "substrate": {"file": str(USNET)}, "slices": slices}


def lost_probes(lab: Lab, name: str, fail: Callable[[], object]) -> int:
    with lab.stream(name, "a", "b") as stream:
        fail()
    if not stream.flowing:
        raise SystemExit(str(stream))
    return stream.lost


def healed(path: Path, kind: str, count: int, seed: int) -> Iterator[tuple[Trial, int]]:
    chance = random.Random(seed)
    with Lab(path) as lab:

        def inflict(fault: Callable[..., None], *target: str) -> None:
            fault(*target)
            lab.settle()

        for number in range(count):
            name = f"n{number % SLICES}"
            route = lab.slices()[name]["links"][0]["path"]
            trial = Trial(name, route, chance.randrange(len(route) - 1))
            target = route[-1:] if kind == "kill" else trial.link
            yield trial, lost_probes(lab, name, partial(inflict, getattr(lab, kind), *target))
            inflict(lab.revive if kind == "kill" else lab.mend, *target)


def fast_failover(path: Path, trials: list[Trial]) -> Iterator[int]:
    """The same cuts on the same switches and hosts, with no controller."""
    wiring = Wiring(load_network(path))
    names = [switch.name for switch in wiring.network.substrate.switches]
    graph = nx.DiGraph()
    for cable in wiring.cables:
        for near, far in cable, cable[::-1]:
            graph.add_edge(names[near.switch], names[far.switch], port=near.number)
    with Lab(path, controller=False) as lab:
        for trial in trials:
            lab.wait_until(lambda: all(ports_are_up(lab, switch) for switch in graph))
            install_detour(lab, graph, trial)
            yield lost_probes(lab, trial.slice, partial(lab.cut, *trial.link))
            lab.mend(*trial.link)


def ports_are_up(lab: Lab, switch: str) -> bool:
    return "LINK_DOWN" not in lab.switch(switch).dpctl("dump-ports-desc").partition("LOCAL")[0]


def install_detour(lab: Lab, graph: nx.DiGraph, trial: Trial) -> None:
    def port(near: str, far: str) -> int:
        return graph[near][far]["port"]

    for switch in graph:
        lab.switch(switch).dpctl("del-flows")
        lab.switch(switch).dpctl("del-groups")
    (near, far), first, last, host = trial.link, trial.path[0], trial.path[-1], trial.slice[1:]
    detour = nx.shortest_path(nx.restricted_view(graph, [], [(near, far)]), near, last)
    backup = port(near, detour[1])
    turns_back = trial.hop and detour[1] == trial.path[trial.hop - 1]
    lab.switch(near).dpctl(
        "add-group",
        f"'group_id=1,type=ff,bucket=watch_port:{port(near, far)},output:{port(near, far)},"
        f"bucket=watch_port:{backup},set_field:{DETOURED}->eth_src,"
        f"{'in_port' if turns_back else backup}'",
    )
    for switch, onward in pairwise(trial.path):
        match = f"in_port={first}-h{host}," if switch == first else ""
        action = "group:1" if switch == near else port(switch, onward)
        lab.switch(switch).dpctl(
            "add-flow", f"priority=1,udp,nw_dst=10.0.0.2,{match}actions={action}"
        )
    for switch, onward in pairwise(detour[1:]):
        flow = f"priority=2,dl_src={DETOURED},actions={port(switch, onward)}"
        lab.switch(switch).dpctl("add-flow", flow)
    lab.switch(last).dpctl("add-flow", f"udp,nw_dst=10.0.0.2,actions=output:{last}-h{host}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--kinds", nargs="*", default=["kill", "black_hole"])
    options = parser.parse_args()
    isolate()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "network.json"
        path.write_text(json.dumps(network_file(random.Random(options.seed))))
        cuts = list(healed(path, "cut", options.trials, options.seed))
        lost = {
            "cut, bare fast-failover group": list(fast_failover(path, [t for t, _ in cuts])),
            "cut": [probes for _, probes in cuts],
        }
        for kind in options.kinds:
            lost[kind] = [probes for _, probes in healed(path, kind, options.trials, options.seed)]
    bare = statistics.median(next(iter(lost.values())))
    print(f"{'Probes lost, at one a millisecond':<36}{'median':>8}{'95%':>8}{'ratio':>8}")
    for name, counts in lost.items():
        median, high = (
            statistics.median(counts),
            statistics.quantiles(counts, n=20, method="inclusive")[-1],
        )
        print(f"{name:<36}{median:>8.1f}{high:>8.1f}{median / bare:>8.2f}")


if __name__ == "__main__":
    main()
