"""The lab as an orchestrator: it moves hosts with their nodes, and stops them with datacenters."""

import threading
from contextlib import suppress
from typing import Self

from mininet.net import Mininet

from ryu_psr.lab.controller import Api
from ryu_psr.lab.system import LabError, run
from ryu_psr.lab.wiring import HostPlan, Wiring


class Workloads:
    """Follows the controller's events for the length of a `with` block.

    Hold `lock` while Mininet's switches start or stop.
    """

    def __init__(self, wiring: Wiring, net: Mininet, api: Api) -> None:
        self.switch_of = {host.name: host.port.switch for host in wiring.hosts}
        self.failed_datacenters: set[int] = set()
        self.lock = threading.Lock()
        self._wiring, self._net, self._api = wiring, net, api
        self._roaming = [host for host in wiring.hosts if host.roams]
        self._ended = threading.Event()

    def __enter__(self) -> Self:
        if self._roaming:
            threading.Thread(target=self._listen, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        with self.lock:
            self._ended.set()

    def follow(self) -> bool:
        """Put each roaming host on its node's switch, and return whether any had to move."""
        with self.lock:
            if not self._roaming or self._ended.is_set():
                return False
            slices, moved = self._api.json("/api/v1/slices")["slices"], False
            for host in self._roaming:
                name = slices.get(host.slice, {}).get("nodes", {}).get(host.node)
                switch = self._wiring.network.substrate.switch_index.get(name)
                if switch is not None and switch != self.switch_of[host.name]:
                    self._move(host, switch)
                    moved = True
            return moved

    def set_datacenter(self, switch: int, *, failed: bool) -> None:
        with self.lock:
            (self.failed_datacenters.add if failed else self.failed_datacenters.discard)(switch)
            for host in self._wiring.hosts:
                if self.switch_of[host.name] == switch:
                    self._power(host)

    def _listen(self) -> None:
        query = ""
        while not self._ended.wait(0.01):
            with suppress(LabError):  # the controller may be restarting
                answer = self._api.json(f"/api/v1/events?wait=5{query}")
                if answer["missed"] or any(event["kind"] == "move" for event in answer["events"]):
                    self.follow()
                query = f"&after={answer['last']}"

    def _move(self, host: HostPlan, switch: int) -> None:
        old, new = (self._net[self._wiring.bridges[n]] for n in (self.switch_of[host.name], switch))
        port = old.intf(host.port.name)
        old.delIntf(port)
        port.node = new
        new.addIntf(port, moveIntfFn=lambda *_: None)
        self.switch_of[host.name] = switch
        self._power(host)
        run("ovs-vsctl", "--if-exists", "del-port", port.name)
        if new.name in run("ovs-vsctl", "list-br").split():
            number = f"ofport_request={new.ports[port]}"
            run(
                "ovs-vsctl",
                "add-port",
                new.name,
                port.name,
                "--",
                "set",
                "Interface",
                port.name,
                number,
            )

    def _power(self, host: HostPlan) -> None:
        if host.datacenter:
            failed = self.switch_of[host.name] in self.failed_datacenters
            run("ip", "link", "set", "dev", host.port.name, "down" if failed else "up")
