"""Keeps a link that flaps out of service for longer each time."""

import math
from collections.abc import Iterable, Set
from dataclasses import dataclass

from ryu_psr.forwarding.overlay import Cable

_FIRST_HOLD, _LONGEST_HOLD = 1, 60
_FORGIVEN_AFTER = 10  # seconds in service, beyond the length of its last hold


@dataclass(slots=True)
class _Flap:
    hold: float = 0  # how long it must work without a break
    up_since: float | None = None
    in_service_since: float = math.inf


class Damper:
    """`held` has the cables that work and are kept out of service. Look again at `next_release`."""

    def __init__(self) -> None:
        self.held: set[Cable] = set()
        self.next_release = math.inf
        self._flaps: dict[Cable, _Flap] = {}

    def failed(self, cables: Iterable[Cable], now: float) -> None:
        """Note cables that failed while in service."""
        for cable in cables:
            last = self._flaps.get(cable)
            again = last and now < last.in_service_since + last.hold + _FORGIVEN_AFTER
            hold = min(max(_FIRST_HOLD, 2 * last.hold), _LONGEST_HOLD) if last and again else 0
            self._flaps[cable] = _Flap(hold)

    def look(self, working: Set[Cable], now: float) -> None:
        self.held, self.next_release = set(), math.inf
        for cable, flap in self._flaps.items():
            if cable not in working:
                flap.up_since = None
                continue
            if flap.up_since is None:
                flap.up_since = now
            flap.in_service_since = flap.up_since + flap.hold
            if now < flap.in_service_since:
                self.held.add(cable)
                self.next_release = min(self.next_release, flap.in_service_since)
