"""The lab as its users see it."""

import os
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Self, TypeVar
from urllib.parse import quote

from mininet.net import Mininet
from mininet.node import Host, OVSSwitch

from ryu_psr.files import load_network
from ryu_psr.files.document import hint
from ryu_psr.files.text import read_bytes
from ryu_psr.lab.cluster import Cluster
from ryu_psr.lab.controller import OPENFLOW_PORT, Api, Controller
from ryu_psr.lab.disaster import rehearse
from ryu_psr.lab.emulation import emulate
from ryu_psr.lab.faults import Faults
from ryu_psr.lab.openvswitch import Datapath, OpenVSwitch
from ryu_psr.lab.prompt import Prompt
from ryu_psr.lab.system import LabError, poll
from ryu_psr.lab.traffic import Stream, round_trip
from ryu_psr.lab.wiring import Wiring
from ryu_psr.lab.workloads import Workloads
from ryu_psr.model import InputError

T = TypeVar("T")


class Lab:
    """The network of a network file, running on Mininet for the length of a `with` block.

    ::

        with Lab("network.yaml") as lab:
            with lab.stream("video", "studio", "viewer") as stream:
                lab.cut("s1", "s2")
                lab.settle()
            print(stream.outage_ms)

    Entering the first lab starts the program again, from its first line, in namespaces of its
    own. The block begins once the controller has installed every slice. With `controller=False`
    the switches are empty, and wait for a controller of yours on 127.0.0.1:6653. With `sites`,
    a cluster runs, with an instance at each of these switches.

    A wrong file or name raises `InputError`, a wait that runs out raises `TimeoutError`, and a
    machine that cannot run the lab raises `RuntimeError`.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        controller: bool | Controller | Cluster = True,
        sites: Sequence[str] = (),
        datapath: Datapath = "user",
    ) -> None:
        network = load_network(path)
        self._substrate = network.substrate
        self._wiring = Wiring(network)
        for site in sites:
            self._switch_index(site)
        if controller is True:
            controller = Cluster(path, list(dict.fromkeys(sites))) if sites else Controller(path)
        self._controller = controller or None
        self._api = controller.api if controller else Api(network.settings)
        self._openvswitch = OpenVSwitch(datapath)
        self._cleanup = ExitStack()
        self._running: tuple[Mininet, Faults, Workloads] | None = None

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            stack.enter_context(self._openvswitch)
            ports = self._controller.ports if self._controller else [OPENFLOW_PORT]
            net = stack.enter_context(emulate(self._wiring, self._openvswitch.datapath, ports))
            workloads = stack.enter_context(Workloads(self._wiring, net, self._api))
            self._running = net, Faults(self._wiring, net), workloads
            stack.callback(setattr, self, "_running", None)
            if self._controller:
                stack.enter_context(self._controller)
                self.settle(timeout=60)
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def cut(self, a: str, b: str | None = None) -> None:
        """Take down the ports of every link between switches `a` and `b`, or of link `a`."""
        self._faults.cut(self._links(a, b))

    def black_hole(self, a: str, b: str | None = None) -> None:
        """Like `cut`, but the ports stay up while the link drops everything."""
        self._faults.black_hole(self._links(a, b))

    def mend(self, a: str, b: str | None = None) -> None:
        """Undo `cut` and `black_hole`."""
        self._faults.mend(self._links(a, b))

    def kill(self, switch: str) -> None:
        """Stop a switch. The ports of its neighbours stay up."""
        with self._workloads.lock:
            self._faults.kill(self._switch_index(switch))

    def revive(self, switch: str) -> None:
        """Start a killed switch again, with empty tables."""
        with self._workloads.lock:
            self._faults.revive(self._switch_index(switch))

    def fail_datacenter(self, switch: str) -> None:
        """Stop the hosts of the datacenter nodes on a switch, and tell the controller."""
        self._set_datacenter(switch, failed=True)

    def repair_datacenter(self, switch: str) -> None:
        """Undo `fail_datacenter`."""
        self._set_datacenter(switch, failed=False)

    def kill_controller(self) -> None:
        """End the lab's controller, or its cluster's planner, with SIGKILL."""
        self._own_controller().stop(kill=True)

    def start_controller(self) -> None:
        """Start it again, with the state that it had stored."""
        self._own_controller().start()

    def report(self, damage: str | os.PathLike[str]) -> None:
        """Give the controller a damage file, as `ryu-psr report damage` does."""
        self._api.json("/api/v1/damage", "PUT", read_bytes(Path(damage)))

    def plan(self, timeout: float = 60) -> dict[str, Any] | None:
        """The controller's repair plan once it is made, or None if nothing is down."""
        self.wait_until(lambda: not self._api.json("/api/v1/status")["planning"], timeout)
        plan: dict[str, Any] | None = self._api.json("/api/v1/plan")["plan"]
        return plan

    def disaster(self, damage: str | os.PathLike[str]) -> Iterator[dict[str, Any]]:
        """Inflict a damage file, and make the repairs as the controller plans them.

        After each stage it yields the slices that were `promised`, and those `carrying` packets.
        """
        return rehearse(self, self._wiring.network, damage)

    def settle(self, timeout: float = 30) -> None:
        """Wait until the controller sees exactly the present faults, and its rules are in place."""
        self._wait(lambda: not self._unsettled(), timeout, self._unsettled)

    def wait_until(self, condition: Callable[[], T], timeout: float = 30) -> T:
        """Call `condition` until it gives a true value, and return that value."""
        return self._wait(condition, timeout, lambda: f"{_describe(condition)} is still false")

    def slices(self) -> dict[str, dict[str, Any]]:
        """Where the controller has put each slice, as `GET /api/v1/slices` gives it."""
        return dict(self._api.json("/api/v1/slices")["slices"])

    def metrics(self) -> dict[str, float]:
        """The controller's metrics, each by its name and labels as `GET /metrics` writes them."""
        lines = (line.rpartition(" ") for line in self._api.text("/metrics").splitlines())
        return {name: float(value) for name, _, value in lines if not name.startswith("#")}

    def log(self) -> list[str]:
        """The lines that the lab's controller has logged so far."""
        return self._controller.log() if self._controller else []

    def reaches(self, slice: str, a: str, b: str, timeout: float = 2) -> bool:
        """Whether a packet gets from node `a` to node `b` and back within `timeout` seconds."""
        return round_trip(*self._both_sides(slice, a, b), timeout)

    def stream(self, slice: str, a: str, b: str) -> Stream:
        """A context manager that measures the traffic from node `a` to node `b`."""
        return Stream(f"{slice}, {a} to {b}", *self._both_sides(slice, a, b))

    def host(self, slice: str, node: str, *, at: str | None = None) -> Host:
        """The Mininet host that now serves a node, or the one that it has on switch `at`."""
        hosts = self._hosts(slice, node)
        if at is None and len(hosts) == 1:
            return next(iter(hosts.values()))
        at = at or self.slices()[slice]["nodes"].get(node)
        if at not in hosts:
            raise InputError(
                f"slice {slice}: node {node} has no host on {at or 'a switch in service'}, "
                f"only on {', '.join(hosts)}"
            )
        return hosts[at]

    def switch(self, name: str) -> OVSSwitch:
        """The Mininet switch, whose `dpctl` reads and writes flows."""
        return self._net[self._wiring.bridges[self._switch_index(name)]]

    def prompt(self) -> None:
        """Open the Mininet prompt, and return when the user leaves it."""
        Prompt(self, self._net)

    @property
    def _net(self) -> Mininet:
        return self._parts()[0]

    @property
    def _faults(self) -> Faults:
        return self._parts()[1]

    @property
    def _workloads(self) -> Workloads:
        return self._parts()[2]

    def _own_controller(self) -> Controller | Cluster:
        if not self._controller:
            raise LabError("this lab has no controller of its own")
        return self._controller

    def _set_datacenter(self, switch: str, *, failed: bool) -> None:
        index = self._switch_index(switch)
        if not self._substrate.switches[index].datacenter:
            raise InputError(f'switch "{switch}" is not a datacenter')
        self._workloads.set_datacenter(index, failed=failed)
        route = f"/api/v1/damage/datacenters/{quote(switch, '')}"
        self._api.json(route, "PUT" if failed else "DELETE")

    def _parts(self) -> tuple[Mininet, Faults, Workloads]:
        if not self._running:
            raise LabError("the lab runs only inside its block: `with Lab(path) as lab:`")
        return self._running

    def _switch_index(self, name: str) -> int:
        _require("switch", name, self._substrate.switch_index)
        return self._substrate.switch_index[name]

    def _links(self, a: str, b: str | None) -> set[int]:
        if b is None:
            _require("link", a, self._substrate.link_index)
            return {self._substrate.link_index[a]}
        links = self._substrate.links_between(self._switch_index(a), self._switch_index(b))
        if not links:
            raise InputError(f"no link between {a} and {b}")
        return set(links)

    def _hosts(self, slice: str, node: str) -> dict[str, Host]:
        """The first host of a node on each switch where it has one."""
        slices = self._wiring.network.slices
        _require("slice", slice, slices)
        _require("node", node, [known.name for known in slices[slice].nodes])
        switch_of = self._workloads.switch_of
        hosts = {
            self._substrate.switches[switch_of[host.name]].name: self._net[host.name]
            for host in self._wiring.hosts
            if (host.slice, host.node, host.rank) == (slice, node, 0)
        }
        if not hosts:
            raise InputError(f"slice {slice}: node {node} has no `ports`, so it has no host")
        return hosts

    def _both_sides(self, slice: str, a: str, b: str) -> tuple[list[Host], list[Host]]:
        if a == b:
            raise InputError(f"slice {slice}: traffic needs two nodes, but both are {a}")
        return list(self._hosts(slice, a).values()), list(self._hosts(slice, b).values())

    def _unsettled(self) -> str:
        """What the controller has yet to catch up with, or nothing."""
        damage = self._faults.damage
        try:
            topology = self._api.json("/api/v1/topology")
        except LabError as error:
            return str(error)
        seen = {f"switch {name}" for name, switch in topology["switches"].items() if switch["up"]}
        seen |= {f"link {link['name']}" for link in topology["links"] if link["up"]}
        dead = damage.dead_links(self._substrate)
        switches, links = self._substrate.switch_index, self._substrate.link_index
        working = {f"switch {name}" for name, i in switches.items() if i not in damage.switches}
        working |= {f"link {name}" for name, i in links.items() if i not in dead}
        if wrong := sorted(seen ^ working):
            views = (f"{part} as {'up' if part in seen else 'down'}" for part in wrong)
            return f"the controller still sees {', '.join(views)}"
        if self._workloads.follow():
            return "a host is moving"
        return "" if self._api.ok("/readyz") else "the controller is not ready"

    def _wait(self, condition: Callable[[], T], timeout: float, why: Callable[[], str]) -> T:
        def checked() -> T:
            if self._controller:
                self._controller.check()
            return condition()

        if value := poll(checked, timeout):
            return value
        log = self._controller.log_tail() if self._controller else ""
        raise TimeoutError(f"after {timeout:g} s, {why()}{log}")


def _require(kind: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        close = next(iter(get_close_matches(str(name), list(known), n=1)), None)
        raise InputError(f'no {kind} "{name}"{hint(close)}')


def _describe(condition: Callable[[], object]) -> str:
    code = getattr(condition, "__code__", None)
    return f"the condition at {code.co_filename}:{code.co_firstlineno}" if code else repr(condition)
