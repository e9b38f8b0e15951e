"""Turns the many signs of one failure, or of one return, into one finding."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from ryu_psr.control.seeing.damping import Damper
from ryu_psr.control.seeing.health import Health
from ryu_psr.forwarding.overlay import Cable

# In probe intervals: how long a failure may wait to be explained, how long returns must have
# ceased before they count, and how long they wait at most.
_PATIENCE, _QUIET, _LONGEST = 5, 2, 20


class View(NamedTuple):
    """The switches and cables that work."""

    switches: frozenset[int] = frozenset()
    cables: frozenset[Cable] = frozenset()


@dataclass(frozen=True, slots=True)
class Finding:
    """Things failed, or things came back. `since` is when the first sign of it was seen."""

    failure: bool
    since: float
    sign: str = ""


class Diagnosis:
    """Holds the accepted `view`. A failure enters it at once, and a return after a pause."""

    def __init__(self, health: Health) -> None:
        self.view = View()
        self.damper = Damper()
        self._health = health
        self._seen = View()
        self._failing_since: float | None = None
        self._returning_since: float | None = None
        self._last_return = 0.0

    @property
    def settled(self) -> bool:
        return self._failing_since is None and self._returning_since is None

    @property
    def failing(self) -> bool:
        return self._failing_since is not None

    def update(self, now: float) -> Finding | None:
        if self._health.changed or now >= self.damper.next_release:
            self._health.changed = False
            self._look(now)
        if self._failing_since is not None:
            return self._failure(self._failing_since, now)
        if self._returning_since is not None:
            return self._return(self._returning_since, now)
        return None

    def _look(self, now: float) -> None:
        before, seen = self._seen, _observe(self._health)
        self.damper.look(seen.cables, now)
        seen = seen._replace(cables=seen.cables - self.damper.held)
        self._seen = seen
        if _within(self.view, seen):
            self._failing_since = None
            self._health.failures.clear()
        elif self._failing_since is None:
            self._failing_since = now
        if not _within(seen, before):
            self._last_return = now
        if _within(seen, self.view):
            self._returning_since = None
        elif self._returning_since is None:
            self._returning_since = now

    def _failure(self, since: float, now: float) -> Finding | None:
        health, lost = self._health, self.view.cables - self._seen.cables
        if now < since + _PATIENCE * health.interval and not health.explained(lost):
            return None
        signs = [health.failures[cable] for cable in lost if cable in health.failures]
        first, sign = min(signs, default=(since, ""))
        self.view = View(self.view.switches & self._seen.switches, self.view.cables - lost)
        self._failing_since = None
        alive = self.view.switches
        self.damper.failed(((a, b) for a, b in lost if a.dpid in alive and b.dpid in alive), now)
        health.failures.clear()
        return Finding(True, first, sign)

    def _return(self, since: float, now: float) -> Finding | None:
        interval = self._health.interval
        if now < min(self._last_return + _QUIET * interval, since + _LONGEST * interval):
            return None
        self.view, self._returning_since = self._seen, None
        return Finding(False, now)


def _within(part: View, whole: View) -> bool:
    return part.switches <= whole.switches and part.cables <= whole.cables


def _observe(health: Health) -> View:
    """A switch works if it answers, or if working cables join it to one that does.

    Nobody pings a cable between two quiet switches, so it vouches only for one that has no
    neighbour that answers.
    """
    alive = set(health.answering)
    quiet = health.quiet_cables()
    neighbours = defaultdict(list)
    for a, b in quiet:
        neighbours[a.dpid].append(b.dpid)
        neighbours[b.dpid].append(a.dpid)
    queue = [dpid for dpid in neighbours if dpid in alive]
    for dpid in queue:
        found = set(neighbours[dpid]) - alive
        if dpid not in health.answering:
            found = {far for far in found if health.answering.isdisjoint(health.neighbours[far])}
        alive |= found
        queue += found
    lost = {cable for cable in quiet if not alive.issuperset(end.dpid for end in cable)}
    return View(frozenset(alive), frozenset(health.working - lost if lost else health.working))
