"""Finds which port is cabled to which.

A signed hello only suggests a cable, since a host could have carried it from another port. The
cable exists once a challenge, sent for that one pair of ports, has crossed in each direction.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from ryu_psr.control.messages import Port
from ryu_psr.control.seeing.probes import Probe, stamp
from ryu_psr.forwarding.overlay import Cable, End

_CHALLENGE_SECONDS = 0.5

# In rounds of probing: when a port with no cable counts as a host's, and when hellos thin out.
_PROBATION, _EAGER, _THEN_EVERY = 4, 20, 10


@dataclass(slots=True)
class Device:
    """A switch as it last described itself."""

    name: str
    ports: dict[int, Port] = field(default_factory=dict)


@dataclass(slots=True)
class _Challenge:
    cable: Cable
    sent: float
    crossed: set[End] = field(default_factory=set)


class Discovery:
    """`may_be_link` says whether a port can end a cable. `touched` collects changed switches."""

    def __init__(self, may_be_link: Callable[[End], bool]) -> None:
        self.devices: dict[int, Device] = {}
        self.cables: dict[End, Cable] = {}
        self.touched: dict[int, None] = {}
        self.probation: dict[int, set[int]] = {}  # by dpid, the ports that are still searched
        self.suspicious: dict[End, End] = {}  # host ports that received a hello, and from where
        self._may_be_link = may_be_link
        self._rounds: dict[End, int] = {}
        self._challenges: dict[End, _Challenge] = {}

    def describe(self, dpid: int, name: str, ports: Sequence[Port]) -> dict[int, Port | None]:
        """Note a switch that connected, and return the ports to pass to `set_port`."""
        device = self.devices.setdefault(dpid, Device(name))
        device.name = name
        self.touched[dpid] = None
        return dict.fromkeys(device.ports) | {port.number: port for port in ports}

    def set_port(self, end: End, port: Port | None) -> bool:
        """Note a port's state. If it changed, anything may be plugged in now: return True."""
        ports = self.devices[end.dpid].ports
        if ports.get(end.port) == port:
            return False
        if port is None:
            del ports[end.port]
        else:
            ports[end.port] = port
        self.suspicious.pop(end, None)
        self._challenges.pop(end, None)
        self._search(end)
        return True

    def unplug(self, end: End) -> Cable | None:
        """Forget the cable at `end`, and return it."""
        cable = self.cables.get(end)
        for side in cable or ():
            del self.cables[side]
            self._search(side)
        return cable

    def plug(self, cable: Cable) -> None:
        for end in cable:
            self.cables[end] = cable
            self._acquit(end)
            self.touched[end.dpid] = None

    def is_free(self, end: End) -> bool:
        """Whether a port is up, has no cable, and may have one."""
        return end in self._rounds and end not in self.cables and self._may_be_link(end)

    def is_edge(self, end: End) -> bool:
        """Whether a port is up, and has been searched for a switch in vain."""
        return end in self._rounds and end not in self.cables and not self._on_probation(end)

    def hellos(self, dpid: int, working: Callable[[Cable], bool]) -> Iterator[End]:
        """The ports that send a hello in this round. A silent cable may have been moved."""
        for number in self.devices[dpid].ports:
            end = End(dpid, number)
            cable = self.cables.get(end)
            if end not in self._rounds or (cable and working(cable)):
                continue
            rounds = self._rounds[end] = self._rounds[end] + 1
            if rounds > _PROBATION and self._on_probation(end):
                self._acquit(end)
                self.touched[dpid] = None
            if (rounds < _EAGER or rounds % _THEN_EVERY == 0) and self._may_be_link(end):
                yield end

    def hello(self, probe: Probe, at: End, now: float) -> Cable | None:
        """Take a hello. Return the cable whose ends must now send a challenge, if any."""
        cable = min(probe.sender, at), max(probe.sender, at)
        if at.dpid == probe.sender.dpid or self.cables.get(at) == cable:
            return None
        if not self._may_be_link(at):
            self.suspicious[at] = probe.sender
            return None
        if not self._may_be_link(probe.sender) or not all(end in self._rounds for end in cable):
            return None
        running = self._challenges.get(at)
        if running and running.cable == cable and now < running.sent + _CHALLENGE_SECONDS:
            return None
        self._challenges.update(dict.fromkeys(cable, _Challenge(cable, now)))
        return cable

    def challenge(self, probe: Probe, at: End, now: float) -> Cable | None:
        """Take a challenge. Return the cable that it proves, if any."""
        challenge = self._challenges.get(at)
        if (
            challenge is None
            or {probe.sender, at} != set(challenge.cable)
            or probe.stamp != stamp(challenge.sent)
            or now > challenge.sent + _CHALLENGE_SECONDS
        ):
            return None
        challenge.crossed.add(at)
        if len(challenge.crossed) < 2:
            return None
        for end in challenge.cable:
            self._challenges.pop(end, None)
        return challenge.cable

    def _search(self, end: End) -> None:
        self.touched[end.dpid] = None
        port = self.devices[end.dpid].ports.get(end.port)
        if port and port.up:
            self._rounds[end] = 0
            self.probation.setdefault(end.dpid, set()).add(end.port)
        else:
            self._rounds.pop(end, None)
            self._acquit(end)

    def _on_probation(self, end: End) -> bool:
        return end.port in self.probation.get(end.dpid, ())

    def _acquit(self, end: End) -> None:
        if ports := self.probation.get(end.dpid):
            ports.discard(end.port)
            if not ports:
                del self.probation[end.dpid]
