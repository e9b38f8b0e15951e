"""Shrinks a graph without changing how many nodes it takes to break all of its cycles.

The rules are those of Levy and Low, "A contraction algorithm for finding small cycle cutsets",
Journal of Algorithms 9(4), 1988.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ryu_psr.planning.hardening.cycles import strong_parts

Arc = tuple[int, int]


class Kernel:
    """What is left of a graph. The nodes `taken`, and any that break its cycles, break all."""

    def __init__(self, arcs: Iterable[Arc]) -> None:
        self.after: dict[int, set[int]] = {}
        self.before: dict[int, set[int]] = {}
        self.taken: list[int] = []
        for tail, head in arcs:
            for node in tail, head:
                self.after.setdefault(node, set())
                self.before.setdefault(node, set())
            self.after[tail].add(head)
            self.before[head].add(tail)
        self._shrink(list(self.after))

    def arcs(self) -> Iterator[Arc]:
        return ((tail, head) for tail, heads in self.after.items() for head in heads)

    def take(self, node: int) -> None:
        self.taken.append(node)
        self._shrink(self._remove(node))

    def _shrink(self, changed: list[int]) -> None:
        while changed:
            if (node := changed.pop()) not in self.after:
                continue
            tails, heads = self.before[node], self.after[node]
            if node in heads:
                self.taken.append(node)
                changed += self._remove(node)
            elif len(tails) < 2 or len(heads) < 2:
                # Its one neighbour on that side breaks every cycle that it would.
                changed += self._remove(node)
                for tail in tails:
                    self.after[tail] |= heads
                for head in heads:
                    self.before[head] |= tails

    def _remove(self, node: int) -> list[int]:
        """Returns the neighbours that it had."""
        tails, heads = self.before.pop(node) - {node}, self.after.pop(node) - {node}
        for tail in tails:
            self.after[tail].remove(node)
        for head in heads:
            self.before[head].remove(node)
        return [*tails, *heads]


def split(arcs: Iterable[Arc]) -> tuple[list[int], list[Kernel]]:
    """Nodes that some smallest fatal set has, and the strongly connected kernels that are left."""
    taken, done, waiting = [], [], [Kernel(arcs)]
    while waiting:
        kernel = waiting.pop()
        taken += kernel.taken
        part = strong_parts(kernel.arcs())
        if len(set(part.values())) == 1:
            done.append(kernel)
            continue
        inside = defaultdict(list)
        for tail, head in kernel.arcs():
            if part[tail] == part[head]:
                inside[part[tail]].append((tail, head))
        waiting += map(Kernel, inside.values())
    return taken, done
