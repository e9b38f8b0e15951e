"""A dependency graph whose supports are being moved."""

from dataclasses import replace

from ryu_psr.model.dependencies import Dependencies
from ryu_psr.model.hardening import Relocation


class Draft:
    """`movable` holds, for each supporter, the nodes whose support it may still take away."""

    def __init__(self, start: Dependencies) -> None:
        self.start = start
        self.supporters = [set(each) for each in start.supporters]
        self.supported = [set(each) for each in start.supported]
        self.movable = [set(each) for each in start.supported]
        self.relocations: list[Relocation] = []

    def has_spare(self, node: int) -> bool:
        return len(self.supporters[node]) > 1

    def may_take(self, supporter: int, node: int) -> bool:
        """Whether `supporter` may begin to support `node`."""
        nodes = self.start.nodes
        return node not in self.supported[supporter] and nodes[supporter].allows(nodes[node])

    def relocate(self, supporter: int, old: int, new: int) -> None:
        self._shift(supporter, old, new)
        self.movable[supporter].remove(old)
        self.relocations.append(Relocation(supporter, old, new))

    def rewind(self, steps: int) -> None:
        """Take back all but the first so many relocations."""
        while len(self.relocations) > steps:
            supporter, old, new = self.relocations.pop()
            self._shift(supporter, new, old)
            self.movable[supporter].add(old)

    def graph(self) -> Dependencies:
        supports = ((s, node) for node, each in enumerate(self.supporters) for s in sorted(each))
        return replace(self.start, supports=tuple(supports))

    def _shift(self, supporter: int, old: int, new: int) -> None:
        self.supported[supporter].remove(old)
        self.supporters[old].remove(supporter)
        self.supported[supporter].add(new)
        self.supporters[new].add(supporter)
