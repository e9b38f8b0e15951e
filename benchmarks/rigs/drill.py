"""Fails parts of a simulated network under a real controller, and checks each repair."""

import re
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise, permutations
from typing import Any, NamedTuple

from ryu_psr.lab.controller import Controller
from ryu_psr.lab.system import LabError, poll

from .simulated_switches import SimulatedSwitches
from .switch import Port

Part = frozenset[str]
"""The name of a switch, or those of a link's two switches."""

_QUIET_SECONDS = 0.6  # longer than the controller keeps the rules of an old path
_BROADCAST, _EXPERIMENTAL = b"\xff" * 6, b"\x88\xb5"


class Repair(NamedTuple):
    """The times are seconds from the failure."""

    passing: float  # until the confirmed rules carry frames between all the hosts again
    confirmed: float  # until the last rule of the repair is confirmed
    reported: float  # until the controller publishes that
    hit: int  # slices
    restored: int
    events: list[dict[str, Any]]  # what the controller has published of it


def parts_of(entry: dict[str, Any]) -> set[Part]:
    """The switches and links that a slice uses, given as the API lists it."""
    paths = [link["path"] or [] for link in entry["links"]]
    switches = {frozenset([name]) for path in (*paths, entry["nodes"].values()) for name in path}
    return switches | {frozenset(hop) for path in paths for hop in pairwise(path)}


class Drill:
    """`wrongly_down` collects the working links that the controller has taken for failed."""

    def __init__(self, controller: Controller, network: SimulatedSwitches, timeout: float) -> None:
        self._controller, self._api, self._network = controller, controller.api, network
        self._timeout = timeout
        self._failed: Part | None = None
        self._last_event = 0
        self._hosts: set[Port] = set()
        self.slices: dict[str, dict[str, Any]] = {}
        self.wrongly_down: set[Part | str] = set()

    def wait_until_ready(self) -> None:
        self._wait(self._not_ready, interval=0.1)

    def settle(self) -> None:
        """Wait until all works and nothing goes on, with every host's address learnt."""
        since = time.time()
        self._wait(lambda: self._mistaken() or self._not_ready() or self._planning())
        self._read_slices()
        for name, entry in self.slices.items():
            for node in entry["nodes"]:
                if (port := self._port(name, node)) not in self._hosts:
                    self._network.send(port, self._frame(name, node, None))
                    time.sleep(0.001)
        self._hosts = {self._port(n, node) for n, e in self.slices.items() for node in e["nodes"]}
        self._wait(lambda: self._changing(since) or self._not_ready() or self._planning())
        self._read_slices()
        self._network.forget()
        self.read_failures()

    def require_traffic(self) -> None:
        for name, entry in self.slices.items():
            if entry["state"] != "up" or not self._carries([name], time.time()):
                raise LabError(f"slice {name} is {entry['state']}, and does not carry every frame")

    def repair(self, part: Part) -> Repair:
        """Fail a part, time the repair, and mend the part."""
        hit = [name for name, entry in self.slices.items() if part in parts_of(entry)]
        self._failed, start = part, self._network.fail(part)
        # The API is left alone while the controller works.
        time.sleep(_QUIET_SECONDS)
        self._wait(lambda: "" if self._network.confirmations(start) else "no rule has changed")
        self._wait(lambda: self._changing(start) or self._mistaken() or self._not_ready())
        self._read_slices()
        if any(self.slices[name]["state"] != "up" for name in hit):
            self._wait(lambda: self._planning() or self._not_ready())
            self._read_slices()
        restored = [name for name in hit if self.slices[name]["state"] == "up"]
        failures = self.read_failures()
        if not failures:
            raise LabError(f"the controller has published no failure of {_named(part)}")
        moments, reported = self._network.confirmations(start), failures[-1]["time"]
        passing = next((moment for moment in moments if self._carries(restored, moment)), None)
        if not restored or passing is None or not self._carries(restored, time.time()):
            raise LabError(f"the rules do not make up for {_named(part)}: {failures[-1]['text']}")
        if self._carries(restored, start):
            raise LabError(f"the failure of {_named(part)} stopped no frame")
        confirmed = max([passing, *(moment for moment in moments if moment <= reported)])
        self._network.mend(part)
        self.settle()
        self._failed = None
        times = (moment - start for moment in (passing, confirmed, reported))
        return Repair(*times, len(hit), len(restored), failures)

    def read_failures(self) -> list[dict[str, Any]]:
        """The failures that the controller has published since the last call."""
        query = f"?after={self._last_event}" if self._last_event else ""
        answer = self._api.json(f"/api/v1/events{query}")
        if answer["missed"]:
            raise LabError("the controller has published more events than it keeps")
        self._last_event = answer["last"]
        for event in answer["events"]:
            self.wrongly_down.update(self._blamed_in_vain(event))
        return [event for event in answer["events"] if event["kind"] == "failure"]

    def _blamed_in_vain(self, event: dict[str, Any]) -> Iterator[Part | str]:
        pattern = {"failure": r"(.*?) failed", "start": r".*gave up waiting for ([^;]*)"}
        found = event["kind"] in pattern and re.match(pattern[event["kind"]], event["text"])
        if event["kind"] == "failure" and not found:
            raise LabError(f"cannot tell what failed from: {event['text']}")
        if found:
            for name in re.findall(r"s\d+(?:--s\d+)?", found[1]):
                part = frozenset(name.split("--"))
                links = (link for link in self._network.cables if part <= link)
                yield from (link for link in links if not (self._failed and self._failed <= link))
            unnamed = sum(map(int, re.findall(r"(\d+) more", found[1])))
            if not self._failed or self.wrongly_down:
                yield from (f"{event['id']}.{number}" for number in range(unnamed))

    def _carries(self, slices: Iterable[str], moment: float) -> bool:
        """Whether a frame from each host reaches each other host of its slice, just once."""
        for name in slices:
            for a, b in permutations(self.slices[name]["nodes"], 2):
                reached = self._network.send(self._port(name, a), self._frame(name, a, b), moment)
                if reached.count(self._port(name, b)) != 1:
                    return False
        return True

    def _port(self, name: str, node: str) -> Port:
        return self._network.host_ports[name, node, self.slices[name]["nodes"][node]]

    def _frame(self, name: str, source: str, target: str | None) -> bytes:
        """A node's host has the same address on each of its candidates."""
        nodes = sorted(self.slices[name]["nodes"])
        addresses = {node: bytes([2, 0, 0, 0, 1, rank]) for rank, node in enumerate(nodes)}
        return addresses.get(target, _BROADCAST) + addresses[source] + _EXPERIMENTAL + bytes(46)

    def _read_slices(self) -> None:
        self.slices = self._api.json("/api/v1/slices")["slices"]

    def _not_ready(self) -> str:
        status, text = self._api.get("/readyz")
        return "" if status == 200 else f"the controller is not ready: {text.strip()}"

    def _planning(self) -> str:
        return "the controller still plans" if self._api.json("/api/v1/status")["planning"] else ""

    def _changing(self, since: float) -> str:
        last = max([since, *self._network.confirmations(since)])
        return "rules still change" if time.time() < last + _QUIET_SECONDS else ""

    def _mistaken(self) -> str:
        topology = self._api.json("/api/v1/topology")
        wrong = [
            link["name"]
            for link in topology["links"]
            if link["up"] != self._network.cables[frozenset(link["between"])][0].up
        ]
        wrong += [
            name
            for name, switch in topology["switches"].items()
            if switch["up"] != self._network.switches[name].connected
        ]
        return f"the controller is wrong about {len(wrong)} parts: {wrong[:5]}" if wrong else ""

    def _wait(self, obstacle: Callable[[], str], interval: float = 0.2) -> None:
        why = ""

        def clear() -> bool:
            nonlocal why
            self._controller.check()
            if not self._network.running:
                raise LabError("the simulated switches have stopped")
            return not (why := obstacle())

        if not poll(clear, self._timeout, interval):
            raise LabError(f"after {self._timeout:g} s, {why}")


def _named(part: Part) -> str:
    return "--".join(sorted(part))
