"""Tells which cables carry frames and which switches answer.

Each switch is probed in rounds: pings that its neighbours bounce back, then an echo request. The
next round waits for the echo's reply. So a ping counts as lost only if its switch was answering,
and a slow switch or a busy controller loses none.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ryu_psr.forwarding.overlay import Cable, End

_LOST_PINGS = 4  # in a row, over at least two intervals, make a cable silent
_HURRY = 4  # times as many rounds while something is in doubt
_MISSED_BEATS = 3
_PINGS_PER_SECOND = 1000  # over all cables; a larger network is probed less often


@dataclass(slots=True)
class _Pulse:
    heard: float
    due: float = 0
    hurry_until: float = 0
    asked: int | None = None  # the beat at which the open echo request was sent


@dataclass(slots=True)
class _Pings:
    answered: float = -math.inf
    sent: float = -math.inf
    lost: int = 0
    open: set[End] = field(default_factory=set)


class Health:
    """Sets `changed` whenever `working` or `answering` changes."""

    def __init__(self, interval: float) -> None:
        self.working: set[Cable] = set()
        self.answering: set[int] = set()
        self.failures: dict[Cable, tuple[float, str]] = {}  # when, and by what sign
        self.neighbours: defaultdict[int, set[int]] = defaultdict(set)  # all that each ever had
        self.changed = False
        self.least_interval = interval
        self._pulses: dict[int, _Pulse] = {}
        self._pings: dict[Cable, _Pings] = {}
        self._cables_at: defaultdict[int, dict[End, Cable]] = defaultdict(dict)
        # A clock that runs only while some switch answers. A stall of them all ages none.
        self._beat, self._beat_at = 0, -math.inf

    @property
    def interval(self) -> float:
        return max(self.least_interval, len(self._pings) / _PINGS_PER_SECOND)

    def connect(self, dpid: int, now: float) -> None:
        self._pulses[dpid] = _Pulse(now)
        self.hear(dpid, now)

    def disconnect(self, dpid: int, now: float) -> None:
        del self._pulses[dpid]
        self._doubt(dpid, now)

    def hear(self, dpid: int, now: float) -> None:
        self._pulses[dpid].heard = now
        if dpid not in self.answering and self._pulses[dpid].asked is None:
            self.answering.add(dpid)
            self.changed = True

    def echo(self, dpid: int, now: float) -> None:
        self._pulses[dpid].asked = None
        self.hear(dpid, now)
        if now >= self._beat_at + self.interval:
            self._beat, self._beat_at = self._beat + 1, now

    def watch(self, cable: Cable, now: float) -> None:
        """Start to ping a cable. It works once a ping has come back."""
        self._pings[cable] = _Pings()
        for end in cable:
            self._cables_at[end.dpid][end] = cable
            self.neighbours[end.dpid].update(side.dpid for side in cable if side != end)
        self._hurry((end.dpid for end in cable), now)

    def unwatch(self, cable: Cable, now: float, sign: str) -> None:
        self._fail(cable, now, sign)
        del self._pings[cable]
        for end in cable:
            del self._cables_at[end.dpid][end]

    def ping_returned(self, cable: Cable, now: float) -> None:
        pings = self._pings[cable]
        pings.answered, pings.lost = now, 0
        pings.open.clear()
        if cable not in self.working:
            self.working.add(cable)
            self.changed = True

    def rounds(self, now: float) -> Iterator[tuple[int, list[End]]]:
        """Each switch whose round is due, with the ports that send a ping before its echo."""
        for dpid, pulse in self._pulses.items():
            if pulse.asked is not None:
                if self._beat >= pulse.asked + _MISSED_BEATS:
                    self._doubt(dpid, now)
            elif now >= pulse.due:
                ends = list(self._ping(dpid, pulse, now))
                pulse.asked = self._beat
                pulse.due = now + self.interval / (_HURRY if now < pulse.hurry_until else 1)
                yield dpid, ends

    def explained(self, cable: Cable) -> bool:
        """Whether we know yet if a cable failed alone, or along with a switch at its end."""
        if cable not in self.failures:
            return True
        when, _ = self.failures[cable]
        ends = {end.dpid for end in cable}
        if any(self._pulses[dpid].heard < when for dpid in ends & self.answering):
            return False
        # The other cables of a quiet switch show whether it still forwards.
        return ends <= self.answering or all(
            self._pings[a, b].answered >= when
            for a, b in self.working
            if (a.dpid in self.answering) != (b.dpid in self.answering)
        )

    def _ping(self, dpid: int, pulse: _Pulse, now: float) -> Iterator[End]:
        interval = self.interval
        for end, cable in self._cables_at[dpid].items():
            pings = self._pings[cable]
            pings.lost += end in pings.open
            pings.open.discard(end)
            if pings.lost and cable in self.working:
                pulse.hurry_until = now + interval
                if pings.lost >= _LOST_PINGS and now >= pings.answered + 2 * interval:
                    self._fail(cable, now, "silent")
            # One ping tests both directions, so the end whose round comes first sends it.
            if now < pulse.hurry_until or now >= pings.sent + 0.75 * interval:
                pings.sent = now
                pings.open.add(end)
                yield end

    def _fail(self, cable: Cable, now: float, sign: str) -> None:
        if cable in self.working:
            self.working.remove(cable)
            self.failures[cable] = now, sign
            self.changed = True
            self._hurry((end.dpid for end in cable), now)

    def _doubt(self, dpid: int, now: float) -> None:
        if dpid in self.answering:
            self.answering.remove(dpid)
            self.changed = True
            cables = self._cables_at[dpid].values()
            self._hurry((end.dpid for cable in cables for end in cable), now)

    def _hurry(self, dpids: Iterable[int], now: float) -> None:
        for dpid in dpids:
            if pulse := self._pulses.get(dpid):
                pulse.due, pulse.hurry_until = now, now + self.interval
