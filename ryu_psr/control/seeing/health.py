"""Tells which cables carry frames and which switches answer.

Each switch is probed in rounds: pings that its neighbours bounce back, then an echo request. The
next round waits for the echo's reply. So a ping counts as lost only if its switch was answering,
and a slow switch or a busy controller loses none.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ryu_psr.forwarding.overlay import Cable, End

_LOST_PINGS = 4  # in a row make a cable silent
_HURRY = 4  # rounds in an interval, while something is in doubt
_MISSED_BEATS = 3
_PINGS_PER_SECOND = 1000  # over all cables; a larger network is probed less often
_ROUNDS_AT_ONCE = 32  # so that no burst of them holds up a recovery


@dataclass(slots=True)
class _Pulse:
    heard: float
    due: float
    hurry_until: float = 0
    asked: int | None = None  # the beat at which the open echo request was sent


@dataclass(slots=True)
class _Pings:
    answered: float = -math.inf
    sent: float = -math.inf
    lost: int = 0
    open: set[End] = field(default_factory=set)


class Health:
    """Sets `changed` whenever `working` or `answering` changes.

    Rounds come each `period`. In a large network that is longer than the `interval`, which still
    sets the pace where something is happening.
    """

    def __init__(self, interval: float) -> None:
        self.working: set[Cable] = set()
        self.answering: set[int] = set()
        self.failures: dict[Cable, tuple[float, str]] = {}  # when, and by what sign
        self.neighbours: defaultdict[int, set[int]] = defaultdict(set)  # all that each ever had
        self.changed = False
        self.interval = interval
        self._queue: list[tuple[float, int]] = []  # a heap of dues and dpids, some out of date
        self._pulses: dict[int, _Pulse] = {}
        self._pings: dict[Cable, _Pings] = {}
        self._cables_at: defaultdict[int, dict[End, Cable]] = defaultdict(dict)
        # A clock that runs only while some switch answers. A stall of them all ages none.
        self._beat, self._beat_at = 0, -math.inf
        self._reviewed_beat = 0

    @property
    def period(self) -> float:
        return max(self.interval, len(self._pings) / _PINGS_PER_SECOND)

    def connect(self, dpid: int, now: float) -> None:
        self._pulses[dpid] = _Pulse(now, due=now)
        heapq.heappush(self._queue, (now, dpid))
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
        pulse = self._pulses[dpid]
        pulse.asked = None
        heapq.heappush(self._queue, (pulse.due, dpid))
        self.hear(dpid, now)
        if now >= self._beat_at + self.period:
            self._beat, self._beat_at = self._beat + 1, now

    def bring_forward(self, dpid: int, due: float) -> None:
        """Give a switch its next round by then."""
        if (pulse := self._pulses.get(dpid)) and due < pulse.due:
            pulse.due = due
            heapq.heappush(self._queue, (due, dpid))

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
        if self._reviewed_beat != self._beat:
            self._reviewed_beat = self._beat
            for dpid, pulse in self._pulses.items():
                if pulse.asked is not None and self._beat >= pulse.asked + _MISSED_BEATS:
                    self._doubt(dpid, now)
        queue, period, room = self._queue, self.period, _ROUNDS_AT_ONCE
        while room and queue and queue[0][0] <= now:
            _, dpid = heapq.heappop(queue)
            if (due := self._pulses.get(dpid)) and due.asked is None and due.due <= now:
                ends = list(self._ping(dpid, due, period, now))
                due.asked = self._beat
                due.due = now + (self.interval / _HURRY if now < due.hurry_until else period)
                room -= 1
                yield dpid, ends

    def explained(self, lost: Iterable[Cable]) -> bool:
        """Whether we know yet if these cables failed alone, or with a switch at their end."""
        answering, quiet_since = self.answering, -math.inf
        for cable in filter(self.failures.__contains__, lost):
            when, _ = self.failures[cable]
            for dpid, _ in cable:
                if dpid not in answering:
                    quiet_since = max(quiet_since, when)
                elif self._pulses[dpid].heard < when:
                    return False
        # The other cables of a quiet switch show whether it still forwards.
        return quiet_since == -math.inf or all(
            self._pings[cable].answered >= quiet_since
            for cable in self.quiet_cables()
            if cable[0].dpid in answering or cable[1].dpid in answering
        )

    def quiet_cables(self) -> set[Cable]:
        """The working cables that end on a switch which does not answer."""
        quiet = self._cables_at.keys() - self.answering
        return self.working.intersection(c for d in quiet for c in self._cables_at[d].values())

    def _ping(self, dpid: int, pulse: _Pulse, period: float, now: float) -> Iterator[End]:
        for end, cable in self._cables_at[dpid].items():
            pings = self._pings[cable]
            if end in pings.open:
                pings.lost += 1
                pings.open.remove(end)
            if pings.lost and cable in self.working:
                pulse.hurry_until = now + self.interval
                if pings.lost >= _LOST_PINGS and self._overdue(cable, now):
                    self._fail(cable, now, "silent")
            # One ping tests both directions. It comes from the same end while that one can send,
            # which halves the flows that Open vSwitch caches and must check after each change.
            pause = (0.75 if end == cable[0] else 1.75) * period
            if now < pulse.hurry_until or now >= pings.sent + pause:
                pings.sent = now
                pings.open.add(end)
                yield end

    def _overdue(self, cable: Cable, now: float) -> bool:
        """Silence must last two intervals, unless a lost connection bears it out."""
        connected = all(end.dpid in self._pulses for end in cable)
        return not connected or now >= self._pings[cable].answered + 2 * self.interval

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
                pulse.hurry_until = now + self.interval
                self.bring_forward(dpid, -math.inf)
