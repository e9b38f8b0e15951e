"""The cuts that our controller met, repeated without it on the same switches and hosts."""

import json
import select
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path

import networkx as nx

from ryu_psr import Lab, load_network
from ryu_psr.lab.wiring import Wiring

from .outages import Outage, Trial, host_port, outage

_DETOURED = "02:ff:00:00:00:01"
_DISCOVERY_SECONDS = 90


def bare_group(path: Path, trials: list[Trial]) -> Iterator[Outage]:
    """A hand-made fast-failover group before each cut, and no controller."""
    wiring = Wiring(load_network(path))
    names = [switch.name for switch in wiring.network.substrate.switches]
    graph = nx.DiGraph()
    for cable in wiring.cables:
        for near, far in cable, cable[::-1]:
            graph.add_edge(names[near.switch], names[far.switch], port=near.number)
    with Lab(path, controller=False) as lab:
        for trial in trials:
            lab.wait_until(lambda: all(_ports_are_up(lab, switch) for switch in graph))
            _install_detour(lab, graph, trial)
            yield outage(lab, trial.slice, partial(lab.cut, *trial.link))
            lab.mend(*trial.link)


def usual_controller(path: Path, trials: list[Trial]) -> Iterator[Outage]:
    """Before each cut it knows every link, and has each slice on the path that ours had."""
    wiring = Wiring(load_network(path))
    program = Path(__file__).with_name("usual_controller.py")
    command = [sys.executable, program, str(len(wiring.cables))]
    with (
        Lab(path, controller=False) as lab,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as controller,
    ):
        try:
            for trial in trials:
                controller.stdin.write(json.dumps(_routes(wiring, trial)).encode() + b"\n")
                controller.stdin.flush()
                answers = select.select([controller.stdout], [], [], _DISCOVERY_SECONDS)[0]
                if not (answers and controller.stdout.readline()):
                    raise SystemExit("the usual controller has not found every link")
                yield outage(lab, trial.slice, partial(lab.cut, *trial.link))
                lab.mend(*trial.link)
        finally:
            controller.kill()


def _routes(wiring: Wiring, trial: Trial) -> list[tuple[int, int, list[int], int]]:
    dpids = {switch.name: switch.dpid for switch in wiring.network.substrate.switches}
    numbers = {host.port.name: host.port.number for host in wiring.hosts}
    routes = []
    for name, there in trial.paths.items():
        for path in there, there[::-1]:
            first, last = (numbers[host_port(name, end)] for end in (path[0], path[-1]))
            routes.append((len(routes) + 1, first, [dpids[switch] for switch in path], last))
    return routes


def _ports_are_up(lab: Lab, switch: str) -> bool:
    return "LINK_DOWN" not in lab.switch(switch).dpctl("dump-ports-desc").partition("LOCAL")[0]


def _install_detour(lab: Lab, graph: nx.DiGraph, trial: Trial) -> None:
    def port(near: str, far: str) -> int:
        return graph[near][far]["port"]

    for switch in graph:
        lab.switch(switch).dpctl("del-flows")
        lab.switch(switch).dpctl("del-groups")
    (near, far), first, last = trial.link, trial.path[0], trial.path[-1]
    detour = nx.shortest_path(nx.restricted_view(graph, [], [(near, far)]), near, last)
    backup = port(near, detour[1])
    turns_back = trial.hop and detour[1] == trial.path[trial.hop - 1]
    lab.switch(near).dpctl(
        "add-group",
        f"'group_id=1,type=ff,bucket=watch_port:{port(near, far)},output:{port(near, far)},"
        f"bucket=watch_port:{backup},set_field:{_DETOURED}->eth_src,"
        f"{'in_port' if turns_back else backup}'",
    )
    for switch, onward in pairwise(trial.path):
        match = f"in_port={host_port(trial.slice, first)}," if switch == first else ""
        action = "group:1" if switch == near else port(switch, onward)
        lab.switch(switch).dpctl(
            "add-flow", f"priority=1,udp,nw_dst=10.0.0.2,{match}actions={action}"
        )
    for switch, onward in pairwise(detour[1:]):
        flow = f"priority=2,dl_src={_DETOURED},actions={port(switch, onward)}"
        lab.switch(switch).dpctl("add-flow", flow)
    host = host_port(trial.slice, last)
    lab.switch(last).dpctl("add-flow", f"udp,nw_dst=10.0.0.2,actions=output:{host}")
