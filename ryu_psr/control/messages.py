"""What the switches tell the core, and what it asks of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from ryu_psr.forwarding.rules import Rule


@dataclass(frozen=True, slots=True)
class Port:
    number: int
    name: str
    address: str
    up: bool


@dataclass(frozen=True, slots=True)
class Event:
    dpid: int


@dataclass(frozen=True, slots=True)
class Listed(Event):
    """The `rules` of ours that a switch holds, and how many `foreign` flows."""

    rules: Sequence[Rule]
    foreign: int


@dataclass(frozen=True, slots=True)
class Connected(Listed):
    """A switch can be programmed."""

    name: str
    ports: Sequence[Port]


@dataclass(frozen=True, slots=True)
class Offered(Event):
    """In a cluster: this instance is a slave of the switch, whose latest `generation` is this."""

    generation: int


@dataclass(frozen=True, slots=True)
class PortsCounted(Event):
    octets: Mapping[int, tuple[int, int]]  # received and sent, by port


@dataclass(frozen=True, slots=True)
class MetersCounted(Event):
    octets: Mapping[int, int]  # offered to each meter, whether it passed them or not


@dataclass(frozen=True, slots=True)
class Disconnected(Event):
    pass


@dataclass(frozen=True, slots=True)
class PortChanged(Event):
    number: int
    port: Port | None  # None when it was deleted


@dataclass(frozen=True, slots=True)
class FrameIn(Event):
    port: int
    frame: bytes


@dataclass(frozen=True, slots=True)
class EchoReply(Event):
    pass


@dataclass(frozen=True, slots=True)
class Confirmed(Event):
    """The switch has worked through an `Install`, and all those before it."""

    batch: int


@dataclass(frozen=True, slots=True)
class Refused(Event):
    rule: Rule | None  # None when the error is about something else
    error: str


@dataclass(frozen=True, slots=True)
class Command:
    dpid: int


@dataclass(frozen=True, slots=True)
class FrameOut(Command):
    port: int
    frame: bytes


@dataclass(frozen=True, slots=True)
class Echo(Command):
    pass


@dataclass(frozen=True, slots=True)
class Take(Command):
    """In a cluster: become the switch's master. `Connected` follows, or `Offered` if too late."""

    generation: int


@dataclass(frozen=True, slots=True)
class Release(Command):
    pass


@dataclass(frozen=True, slots=True)
class CountPorts(Command):
    pass


@dataclass(frozen=True, slots=True)
class CountMeters(Command):
    pass


@dataclass(frozen=True, slots=True)
class Read(Command):
    """Ask for a `Listed`."""


@dataclass(frozen=True, slots=True)
class Install(Command):
    batch: int
    add: Sequence[Rule]
    modify: Sequence[Rule]
    remove: Sequence[Rule]


class Driver(Protocol):
    """What the switches talk to."""

    def handle(self, event: Event, now: float) -> None: ...

    def step(self, now: float) -> list[Command]: ...

    def name(self, dpid: int) -> str: ...
