"""Works out beforehand what the cut of each link would take, to send it at the first sign.

This is only a head start. The usual recovery follows it and has the last word, and the switches
are then sent whatever differs.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Set
from typing import NamedTuple

from ryu_psr.control.messages import Install
from ryu_psr.control.programming.dataplane import Dataplane
from ryu_psr.control.programming.programmer import Programmer
from ryu_psr.forwarding.overlay import Cable
from ryu_psr.forwarding.rules import Rule, Slot
from ryu_psr.model import Embedding

_MOST_HOPS = 1000  # of all paths; beyond that, rehearsing after each change would cost too much
# Software switches on the same processor need it more than we do, once they have all their rules.
_GIVE_WAY_SECONDS = 0.03


class _Script(NamedTuple):
    rules: Mapping[int, Mapping[Slot, Rule | None]]  # by dpid
    whole: bool  # whether the recovery has nothing urgent to add


class Rehearsal:
    def __init__(self, dataplane: Dataplane, programmer: Programmer) -> None:
        self._dataplane, self._programmer = dataplane, programmer
        self._scripts: dict[Cable, _Script] = {}
        self._work: Iterator[None] | None = None
        self._give_way_until = -math.inf

    def forget(self) -> None:
        self._scripts, self._work = {}, None

    def go_on(
        self, placed: Embedding, wiring: Mapping[int, Cable], without: Callable[[int], Embedding]
    ) -> None:
        """Do a moment's work. `without` recovers from the loss of a link."""
        if self._work is None:
            self._work = self._rehearse(placed, wiring, without)
        next(self._work, None)

    def head_start(self, cut: Cable, answering: Set[int], now: float) -> list[Install] | None:
        """What to send in place of a step, or None if the usual recovery is due."""
        if (script := self._scripts.get(cut)) is None:
            return [] if now < self._give_way_until else None
        if not script.rules.keys() <= answering:
            return None
        self.forget()
        if script.whole:
            self._give_way_until = now + _GIVE_WAY_SECONDS
        return self._dataplane.installer.send_ahead(script.rules) or None

    def _rehearse(
        self, placed: Embedding, wiring: Mapping[int, Cable], without: Callable[[int], Embedding]
    ) -> Iterator[None]:
        paths = (hops for each in placed.placements.values() for _, hops in each.working())
        if sum(map(len, paths)) > _MOST_HOPS:
            return
        self._dataplane.prune_foreseen()
        for link, cable in wiring.items():
            hit = [placed.placements[name].slice for name in sorted(placed.load.on_link[link])]
            # A detour needs no head start, and an elastic slice's rules change with its loans.
            names = [each.name for each in hit if not (each.fast_failover or each.elastic)]
            if not names:
                continue
            after, whole = without(link), len(names) == len(hit) and not self._dataplane.loans
            rules: dict[int, dict[Slot, Rule | None]] = defaultdict(dict)
            for name in names:
                overlay = self._programmer.overlay(after.placements[name], after)
                change, compiled = self._dataplane.foresee(name, overlay)
                whole &= bool(change)
                for (dpid, slot), rule in change.items():
                    rules[dpid][slot] = rule
                if compiled:
                    yield
            self._scripts[cable] = _Script(rules, whole)
            yield
