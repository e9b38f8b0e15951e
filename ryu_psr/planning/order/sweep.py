"""Dynamic programming over the sets of places that can be joined first.

What the rest can earn depends only on that set and on the link effort spent, so each such pair
keeps one order. One that cannot beat the order in hand is dropped. If more than `width` remain,
the most promising go on, and the best bound among the others is all that is proven.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ryu_psr.planning.order.ceiling import Ceiling, Flags, Floats, Indices, Pace
from ryu_psr.planning.order.problem import Outcome, Problem, Walk
from ryu_psr.planning.run import Run

_CELLS_AT_ONCE = 2**15  # stays in the processor's cache


class _Beginnings(NamedTuple):
    """Orders of equal length, one a row. Each is row `parent` of those before, and then `last`."""

    joined: NDArray[np.uint64]  # a bit for each place
    switch_effort: Floats
    link_effort: Floats
    stage: Indices
    utility: Floats
    parent: Indices
    last: Indices

    def only(self, rows: Indices | Flags | slice) -> "_Beginnings":
        return _Beginnings._make(column[rows] for column in self)


class Sweep:
    """Searches the orders in which `places` can follow what `walk` has joined."""

    def __init__(self, walk: Walk, places: Sequence[int], paces: tuple[Pace, Pace]) -> None:
        problem, count = walk.problem, len(places)
        self._places, self._paces, self._problem = places, paces, problem
        self._efforts = np.array([problem.efforts[place] for place in places], float)
        self._utilities = np.array([problem.utilities[place] for place in places], float)
        self._entries = np.array(
            [walk.frontier[p].effort if p in walk.frontier else np.inf for p in places], float
        )
        column = {place: number for number, place in enumerate(places)}
        self._ways = [
            [(column[p], way.effort) for p, way in problem.ways[place].items() if p in column]
            for place in places
        ]
        least = [min([np.inf, *(effort for _, effort in ways)]) for ways in self._ways]
        tolls = np.minimum(self._entries, least)
        self._ceiling = Ceiling(paces[0], self._utilities, self._efforts)
        self._link_ceiling = Ceiling(paces[1], self._utilities, tolls) if tolls.any() else None
        self._start = _Beginnings(
            np.zeros((1, count // 64 + 1), np.uint64),
            np.array([walk.switch_effort]),
            np.array([walk.link_effort]),
            np.array([walk.stage]),
            np.zeros(1),
            *np.zeros((2, 1), np.intp),
        )

    @property
    def ceiling(self) -> float:
        """No order of the places adds more."""
        return float(self._promise(self._start)[0])

    def search(self, to_beat: float, width: int, run: Run) -> tuple[list[list[int]], float]:
        """Orders that add more than `to_beat`, and a bound on all that were not followed up."""
        layer, history, passed_over = self._start, [], to_beat
        for _ in self._places:
            layer = _undominated(self._extended(layer))
            promise = np.empty(len(layer.last))
            rows = _CELLS_AT_ONCE // len(self._places) + 1
            for start in range(0, len(promise), rows):
                if run.expired:
                    return [], np.inf
                part = slice(start, start + rows)
                promise[part] = self._promise(layer.only(part))
            kept = np.flatnonzero(promise > to_beat + self._problem.least_gain)
            if len(kept) > width:
                kept = kept[np.argsort(-promise[kept], kind="stable")]
                kept, passed_over = kept[:width], max(passed_over, promise[kept[width]])
            if not len(kept):
                return [], passed_over
            layer = layer.only(kept)
            history.append((layer.parent, layer.last))
        return [self._traced(history, row) for row in range(len(layer.last))], passed_over

    def _left(self, layer: _Beginnings) -> Flags:
        octets = layer.joined.astype("<u8").view(np.uint8)
        return np.unpackbits(~octets, axis=1, count=len(self._places), bitorder="little").view(bool)

    def _extended(self, layer: _Beginnings) -> _Beginnings:
        left = self._left(layer)
        tolls = np.tile(self._entries, (len(left), 1))
        for place, ways in enumerate(self._ways):
            if ways:
                near, efforts = map(list, zip(*ways, strict=True))
                tolls[:, place] = np.minimum(
                    tolls[:, place], np.where(left[:, near], np.inf, efforts).min(axis=1)
                )
        possible = left & (tolls < np.inf)
        # A place that takes no effort delays nothing, so there is no need to try it later.
        free = possible & (tolls == 0) & (self._efforts == 0)
        forced = free.any(axis=1)
        possible[forced] = free[forced] & (np.cumsum(free[forced], axis=1) == 1)
        parent, last = np.nonzero(possible)
        joined = layer.joined[parent]
        joined[np.arange(len(last)), last // 64] |= np.uint64(1) << (last % 64).astype(np.uint64)
        switch_effort = layer.switch_effort[parent] + self._efforts[last]
        link_effort = layer.link_effort[parent] + tolls[parent, last]
        stage = np.maximum(self._paces[0].stages(switch_effort), self._paces[1].stages(link_effort))
        gain = self._utilities[last] * (self._problem.last_stage + 1 - stage)
        utility = layer.utility[parent] + gain
        return _Beginnings(joined, switch_effort, link_effort, stage, utility, parent, last)

    def _promise(self, layer: _Beginnings) -> Floats:
        left = self._left(layer)
        rest = self._ceiling.of(left, layer.switch_effort, layer.stage)
        if self._link_ceiling:
            rest = np.minimum(rest, self._link_ceiling.of(left, layer.link_effort, layer.stage))
        return layer.utility + rest

    def _traced(self, history: list[tuple[Indices, Indices]], row: int) -> list[int]:
        backwards = []
        for parent, last in reversed(history):
            backwards.append(self._places[last[row]])
            row = parent[row]
        return backwards[::-1]


def _undominated(layer: _Beginnings) -> _Beginnings:
    """Without the rows for which another has the same places, as much utility and no more links."""
    ranked = np.lexsort((layer.link_effort, -layer.utility, *layer.joined.T))
    joined = layer.joined[ranked]
    group = np.cumsum(np.concatenate([[True], (joined[1:] != joined[:-1]).any(axis=1)]))
    levels = np.unique(layer.link_effort)
    # Each group lies wholly below the one before, so one running minimum serves them all.
    height = np.searchsorted(levels, layer.link_effort[ranked]) - group * len(levels)
    lowest = np.minimum.accumulate(height)
    return layer.only(ranked[np.concatenate([[True], lowest[1:] < lowest[:-1]])])


def paces_of(problem: Problem) -> tuple[Pace, Pace]:
    last_stage = problem.last_stage
    return Pace(problem.switch_crew, last_stage), Pace(problem.link_crew, last_stage)


def whole_sweep(problem: Problem) -> Sweep:
    return Sweep(Walk(problem), problem.places, paces_of(problem))


def swept(problem: Problem, best: Outcome, width: int, run: Run) -> Outcome:
    """`best`, or a better order, with what a sweep over all the places proves."""
    found, passed_over = whole_sweep(problem).search(problem.utility(best.sequence), width, run)
    sequence = max([best.sequence, *found], key=problem.utility)
    return Outcome(sequence, min(best.bound, max(passed_over, problem.utility(sequence))))
