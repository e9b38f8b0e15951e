"""One failure under a stream of probes, measured alike whatever it is that mends it."""

import time
from collections.abc import Callable
from typing import NamedTuple

from ryu_psr import Lab

_REST_SECONDS = 0.3  # for Open vSwitch to finish with the last change of its rules
_WATCH_SECONDS = 1.5  # for the repair, and the removal of the old path after it


class Trial(NamedTuple):
    """Each slice's path from its node a to its node b, and the hop of one of them that fails."""

    paths: dict[str, list[str]]
    slice: str
    hop: int

    @property
    def path(self) -> list[str]:
        return self.paths[self.slice]

    @property
    def link(self) -> list[str]:
        return self.path[self.hop : self.hop + 2]


class Outage(NamedTuple):
    lost: int
    longest_ms: float
    reaction_ms: float | None = None  # from the first sign of the failure to the rules being sent


def host_port(name: str, switch: str) -> str:
    return f"{switch}-{name}"


def outage(
    lab: Lab, name: str, fail: Callable[[], object], settle: Callable[[], object] = lambda: None
) -> Outage:
    """The probes go on until `settle` returns. It is called late, since it too takes CPU."""
    time.sleep(_REST_SECONDS)
    with lab.stream(name, "a", "b") as stream:
        fail()
        time.sleep(_WATCH_SECONDS)
        settle()
    if not stream.flowing:
        raise SystemExit(str(stream))
    return Outage(stream.lost, stream.outage_ms)
