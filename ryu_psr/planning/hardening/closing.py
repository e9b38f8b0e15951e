"""Closes given cycles by relocations, in an order that leaves no node without support."""

from collections.abc import Sequence
from itertools import pairwise

from ryu_psr.model.dependencies import Support
from ryu_psr.model.hardening import Relocation
from ryu_psr.planning.hardening.draft import Draft
from ryu_psr.planning.run import Run

Cycle = list[int]


def close(draft: Draft, cycles: Sequence[Cycle], run: Run) -> list[Cycle]:
    """Those of the disjoint `cycles` that could be closed. Their supports are no longer movable."""
    closer, closed, waiting = _Closer(draft, cycles), [], list(cycles)
    # Each relocation gives some node a spare, which may let another cycle close unaided.
    while waiting and not run.expired:
        done = [closer.attempt(cycle, aided=False) for cycle in waiting]
        closed += [cycle for cycle, success in zip(waiting, done, strict=True) if success]
        waiting = [cycle for cycle, success in zip(waiting, done, strict=True) if not success]
        if not any(done):
            break
    for cycle in waiting:
        if not run.expired and closer.attempt(cycle, aided=True):
            closed.append(cycle)
        else:
            closer.abandon(cycle)
    return closed


def _supports(cycle: Cycle) -> list[Support]:
    return list(pairwise([*cycle, cycle[0]]))


class _Closer:
    def __init__(self, draft: Draft, cycles: Sequence[Cycle]) -> None:
        self._draft = draft
        self._wanted = dict(support for cycle in cycles for support in _supports(cycle))
        self._held = {s for s, node in self._wanted.items() if node in draft.movable[s]}
        for supporter in self._held:
            draft.movable[supporter].remove(self._wanted[supporter])

    def attempt(self, cycle: Cycle, *, aided: bool) -> bool:
        """Close `cycle`, or change nothing. If `aided`, other supporters may step in."""
        draft, steps = self._draft, len(self._draft.relocations)
        for supporter, node in _supports(cycle):
            if node in draft.supported[supporter]:
                continue
            olds = sorted(draft.movable[supporter], key=lambda n: (-len(draft.supporters[n]), n))
            if olds and draft.has_spare(olds[0]):
                draft.relocate(supporter, olds[0], node)
            elif aided and (relief := self._relief(supporter, olds)):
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
            if supporter in self._held:
                self._draft.movable[supporter].add(node)

    def _relief(self, leaving: int, olds: list[int]) -> list[Relocation]:
        """The shortest chain of relocations that gives one of `olds` a second supporter."""
        draft, nodes = self._draft, self._draft.start.nodes
        helpers = [s for s in draft.start.layer(nodes[leaving].layer) if draft.movable[s]]
        untried: dict[str, list[int]] = {}
        step_from: dict[int, Relocation | None] = dict.fromkeys(olds)
        queue, used = list(olds), {leaving}
        for needy in queue:
            if (cluster := nodes[needy].cluster) not in untried:
                untried[cluster] = [s for s in helpers if nodes[s].allows(nodes[needy])]
            untried[cluster] = [s for s in untried[cluster] if s not in used]
            able = (s for s in untried[cluster] if self._can_help(s, needy))
            # A supporter that is bound for this node anyway helps for nothing.
            for helper in sorted(able, key=lambda s: self._wanted.get(s) != needy):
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

    def _can_help(self, helper: int, needy: int) -> bool:
        """A supporter keeps one movable support for its own cycle."""
        supported, wanted = self._draft.supported[helper], self._wanted.get(helper, needy)
        kept = wanted != needy and wanted not in supported
        return needy not in supported and len(self._draft.movable[helper]) > kept
