"""Sends the probes, and passes what comes back to discovery and health."""

from collections.abc import Callable, Iterator, Sequence

from ryu_psr.control.messages import Command, Connected, Echo, FrameOut, Port
from ryu_psr.control.seeing.discovery import Discovery
from ryu_psr.control.seeing.health import Health
from ryu_psr.control.seeing.probes import Kind, Probes
from ryu_psr.forwarding.overlay import Cable, End

PORT_DOWN = "port down"


class Observer:
    def __init__(self, key: bytes, interval: float, may_be_link: Callable[[End], bool]) -> None:
        self.discovery = Discovery(may_be_link)
        self.health = Health(interval)
        self._probes = Probes(key)
        self._challenges: list[FrameOut] = []

    def connect(self, event: Connected, now: float) -> list[End]:
        """Take in a switch, and return its ports that are not as they were."""
        self.health.connect(event.dpid, now)
        return self.describe(event.dpid, event.name, event.ports, now)

    def describe(self, dpid: int, name: str, ports: Sequence[Port], now: float) -> list[End]:
        found = self.discovery.describe(dpid, name, ports)
        ends = {End(dpid, number): port for number, port in found.items()}
        return [end for end, port in ends.items() if self.set_port(end, port, now)]

    def recall(self, cable: Cable) -> bool:
        """Probe a cable that an earlier run found, and return whether its ports allow that."""
        if free := all(map(self.discovery.is_free, cable)):
            self.discovery.plug(cable)
            self.health.watch(cable, 0)
        return free

    def set_port(self, end: End, port: Port | None, now: float) -> bool:
        """Note a port's state, and return whether it changed."""
        changed = self.discovery.set_port(end, port)
        if changed:
            self.unplug(end, now, PORT_DOWN)
            if port and port.up:
                self.health.bring_forward(end.dpid, now + self.health.interval)
        return changed

    def receive(self, frame: bytes, at: End, now: float) -> bool:
        """Take an LLDP frame, and return whether it was a fresh probe of ours."""
        probe = self._probes.read(frame, now)
        if probe is None:
            return False
        if probe.kind is Kind.PING:
            if probe.sender == at and (cable := self.discovery.cables.get(at)):
                self.health.ping_returned(cable, now)
        elif probe.kind is Kind.HELLO:
            cable = self.discovery.hello(probe, at, now)
            if cable and not self._in_use(cable):
                self._challenges += [self._frame(Kind.CHALLENGE, end, now) for end in cable]
        elif (cable := self.discovery.challenge(probe, at, now)) and not self._in_use(cable):
            for end in cable:
                self.unplug(end, now, "moved")
            self.discovery.plug(cable)
            self.health.watch(cable, now)
        return True

    def probes(self, now: float) -> Iterator[Command]:
        """The probes and echo requests that are due."""
        challenges, self._challenges = self._challenges, []
        yield from challenges
        for dpid, pinging in self.health.rounds(now):
            for end in pinging:
                yield self._frame(Kind.PING, end, now)
            for end in self.discovery.hellos(dpid, self.health.working.__contains__):
                yield self._frame(Kind.HELLO, end, now)
            if dpid in self.discovery.probation:
                self.health.bring_forward(dpid, now + self.health.interval)
            yield Echo(dpid)

    def _in_use(self, cable: Cable) -> bool:
        """Whether a working cable holds one of these ports. No probe can take it away."""
        return any(self.discovery.cables.get(end) in self.health.working for end in cable)

    def unplug(self, end: End, now: float, sign: str) -> None:
        if cable := self.discovery.unplug(end):
            self.health.unwatch(cable, now, sign)

    def _frame(self, kind: Kind, end: End, now: float) -> FrameOut:
        return FrameOut(*end, self._probes.write(kind, end, now))
