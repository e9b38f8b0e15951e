"""Closes given cycles by relocations, in an order that leaves no node without support."""

from collections.abc import Sequence
from enum import Enum, auto
from itertools import pairwise

from ryu_psr.model.dependencies import Layer, Support
from ryu_psr.model.hardening import Relocation
from ryu_psr.planning.hardening.draft import Draft
from ryu_psr.planning.run import Run

Cycle = list[int]


class _Aid(Enum):
    """Who may step in for a supporter that is all that a node has."""

    NOBODY = auto()
    # A node that gains two supports can never give one up, which loses a spare for good.
    WITHOUT_WASTE = auto()
    ANYBODY = auto()


def close(draft: Draft, cycles: Sequence[Cycle], run: Run) -> list[Cycle]:
    """Those of the disjoint `cycles` that could be closed. Their supports are no longer movable."""
    closer, waiting = _Closer(draft, cycles), list(cycles)
    closed: list[Cycle] = []
    for aid in _Aid:
        # Each relocation gives some node a spare, which may let an earlier cycle close.
        before = None
        while before != len(closed):
            before, failed = len(closed), []
            for cycle in waiting:
                if not run.expired and closer.attempt(cycle, aid):
                    closed.append(cycle)
                elif aid == _Aid.ANYBODY:
                    closer.abandon(cycle)
                else:
                    failed.append(cycle)
            waiting = failed
    return closed


def _supports(cycle: Cycle) -> list[Support]:
    return list(pairwise([*cycle, cycle[0]]))


class _Closer:
    def __init__(self, draft: Draft, cycles: Sequence[Cycle]) -> None:
        self._draft = draft
        self._wanted = dict(support for cycle in cycles for support in _supports(cycle))
        self._awaited = {node: supporter for supporter, node in self._wanted.items()}
        self._givers: dict[tuple[Layer, str], list[int]] = {}
        self._held = {s for s, node in self._wanted.items() if node in draft.movable[s]}
        for supporter in self._held:
            draft.movable[supporter].remove(self._wanted[supporter])

    def attempt(self, cycle: Cycle, aid: _Aid) -> bool:
        """Close `cycle`, or change nothing."""
        draft, steps = self._draft, len(self._draft.relocations)
        for supporter, node in _supports(cycle):
            if node in draft.supported[supporter]:
                continue
            olds = sorted(draft.movable[supporter], key=lambda n: (-len(draft.supporters[n]), n))
            if olds and draft.has_spare(olds[0]):
                draft.relocate(supporter, olds[0], node)
            elif aid != _Aid.NOBODY and (relief := self._relief(supporter, olds, aid)):
                for step in relief:
                    draft.relocate(*step)
                draft.relocate(supporter, relief[-1].new, node)
            else:
                draft.rewind(steps)
                return False
        return True

    def abandon(self, cycle: Cycle) -> None:
        for supporter in cycle:
            node = self._wanted.pop(supporter)
            del self._awaited[node]
            if supporter in self._held:
                self._draft.movable[supporter].add(node)

    def _relief(self, leaving: int, olds: list[int], aid: _Aid) -> list[Relocation]:
        """The shortest chain of relocations that gives one of `olds` a second supporter."""
        draft, nodes = self._draft, self._draft.start.nodes
        step_from: dict[int, Relocation | None] = dict.fromkeys(olds)
        queue, used = list(olds), {leaving}
        untried: dict[str, list[int]] = {}
        for needy in queue:
            # A supporter that is bound for this node anyway helps for nothing.
            awaited = self._awaited.get(needy)
            helpers = [] if awaited is None or awaited in draft.supporters[needy] else [awaited]
            if aid == _Aid.ANYBODY or not helpers:
                cluster = nodes[needy].cluster
                left = untried.get(cluster, self._allowed(needy))
                untried[cluster] = [s for s in left if s not in used and draft.movable[s]]
                helpers += untried[cluster]
            for helper in helpers:
                if helper in used or not self._can_help(helper, needy):
                    continue
                used.add(helper)
                for old in sorted(draft.movable[helper] - step_from.keys()):
                    step_from[old] = Relocation(helper, old, needy)
                    queue.append(old)
                    if draft.has_spare(old):
                        chain = []
                        while step := step_from[old]:
                            chain.append(step)
                            old = step.new
                        return chain
        return []

    def _allowed(self, node: int) -> list[int]:
        """All that may support `node`."""
        nodes = self._draft.start.nodes
        if (key := (nodes[node].layer, nodes[node].cluster)) not in self._givers:
            self._givers[key] = [n for n, other in enumerate(nodes) if other.allows(nodes[node])]
        return self._givers[key]

    def _can_help(self, helper: int, needy: int) -> bool:
        """A supporter keeps one movable support for its own cycle."""
        supported, wanted = self._draft.supported[helper], self._wanted.get(helper, needy)
        kept = wanted != needy and wanted not in supported
        return needy not in supported and len(self._draft.movable[helper]) > kept
