"""The verifier of `survives`: which substrate links would split a slice if they failed together.

The search is exact. Whatever parts two nodes must break each chain of routes between them, so it
is enough to try the hops of one chain, and to stop where more disjoint chains than failures remain.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Self

from ryu_psr.model import Hops, Placement, Substrate


class Split(NamedTuple):
    """The failure of these substrate `links` parts the nodes of `side` from all others."""

    links: tuple[int, ...]
    side: frozenset[int]


class Mesh:
    """The working routes of one slice. Each is known by a bit, so that a set of them is an int."""

    def __init__(self, nodes: int) -> None:
        self.hops: dict[int, Hops] = {}
        self._ends: dict[int, tuple[int, int]] = {}
        self._routes_at: list[dict[int, int]] = [{} for _ in range(nodes)]
        self._riders: dict[int, int] = {}
        self._routes = 0
        self.searches = 0  # how many sets of failures were tried

    @classmethod
    def of(cls, placement: Placement) -> Self:
        mesh = cls(len(placement.switches))
        for link, hops in placement.working():
            mesh.add(link.ends, hops)
        return mesh

    def add(self, ends: tuple[int, int], hops: Hops) -> int:
        route = ~self._routes & (self._routes + 1)
        self._routes |= route
        self.hops[route], self._ends[route] = hops, ends
        a, b = ends
        self._routes_at[a][route], self._routes_at[b][route] = b, a
        riders = self._riders
        for hop in hops:
            riders[hop] = riders.get(hop, 0) | route
        return route

    def remove(self, route: int) -> Hops:
        self._routes ^= route
        a, b = self._ends.pop(route)
        del self._routes_at[a][route], self._routes_at[b][route]
        hops = self.hops.pop(route)
        for hop in hops:
            self._riders[hop] ^= route
        return hops

    def overlaps(self, hops: Hops) -> bool:
        return any(map(self._riders.get, hops))

    def splits(self, most: int) -> Iterator[Split]:
        """Splits by at most `most` links: not all of them, but the weakest if there is any."""
        # Whatever splits the slice parts two nodes that are neighbours in this tree.
        tree, queue = {0: 0}, [0] if self._routes_at else []
        for node in queue:
            for neighbour in self._routes_at[node].values():
                if neighbour not in tree:
                    tree[neighbour] = node
                    queue.append(neighbour)
        for node in range(1, len(self._routes_at)):
            if split := self.weakest((node, tree.get(node, 0)), most):
                yield split

    def weakest(self, ends: tuple[int, int], most: int) -> Split | None:
        """The fewest links, and at most `most`, that part two nodes."""
        weakest = None
        while most >= 0 and (split := self.split(ends, most)):
            weakest, most = split, len(split.links) - 1
        return weakest

    def split(self, ends: tuple[int, int], most: int) -> Split | None:
        """Any `most` links or fewer that part two nodes."""
        return self._search(ends, most, (), 0, {})

    def critical(self, split: Split) -> set[int]:
        """The links of a weakest split, and each that could take the place of one of them."""
        riders, side = self._riders, split.side
        crossing = 0
        for node in side:
            for route, neighbour in self._routes_at[node].items():
                if neighbour not in side:
                    crossing |= route
        critical = set(split.links)
        for link in split.links:
            left = crossing
            for other in split.links:
                if other != link:
                    left &= ~riders[other]
            critical.update(hop for hop in self.hops[left & -left] if riders[hop] & left == left)
        return critical

    def _search(
        self,
        ends: tuple[int, int],
        most: int,
        failed: tuple[int, ...],
        down: int,
        tried: dict[int, int],
    ) -> Split | None:
        self.searches += 1
        first, side = self._chain(ends, down)
        if not first:
            return Split(failed, frozenset(side))
        riders, spent, chain = self._riders, down, first
        for _ in range(most):
            for hop in chain:
                spent |= riders[hop]
            if not (chain := self._chain(ends, spent)[0]):
                break
        else:
            return None
        # A link that takes down only a part of what another does need not be tried.
        outcomes = {down | riders[hop]: hop for hop in first}
        worse: list[int] = []
        for outcome in sorted(outcomes, key=int.bit_count, reverse=True):
            if tried.get(outcome, 0) < most and all(outcome & ~other for other in worse):
                tried[outcome] = most
                links = (*failed, outcomes[outcome])
                if split := self._search(ends, most - 1, links, outcome, tried):
                    return split
            worse.append(outcome)
        return None

    def _chain(self, ends: tuple[int, int], down: int) -> tuple[Hops, Iterable[int]]:
        """The hops of a short chain of routes between two nodes, or else all that one reaches."""
        routes_at = self._routes_at
        ring, far_ring = [ends[0]], [ends[1]]
        came_by, far_came_by = {ends[0]: 0}, {ends[1]: 0}
        while True:
            further = []
            for node in ring:
                for route, neighbour in routes_at[node].items():
                    if route & down or neighbour in came_by:
                        continue
                    if neighbour in far_came_by:
                        hops = self.hops[route]
                        for here, trail in (node, came_by), (neighbour, far_came_by):
                            while step := trail[here]:
                                hops += self.hops[step]
                                here = routes_at[here][step]
                        return hops, ()
                    came_by[neighbour] = route
                    further.append(neighbour)
            if not further:
                return (), came_by
            ring = further
            if len(far_ring) < len(ring):
                ring, far_ring, came_by, far_came_by = far_ring, ring, far_came_by, came_by


def weakest_split(placement: Placement, most: int) -> Split | None:
    """The fewest substrate links, and at most `most`, whose failure would split a slice.

    A slice that is split already gives a split with no links.
    """
    return min(Mesh.of(placement).splits(most), key=lambda split: len(split.links), default=None)


def survives_now(placement: Placement, substrate: Substrate) -> int:
    """How many more link failures cannot split the slice, up to the `survives` that it asks for.

    It is 0 for a slice that is split already, or rejected.
    """
    if placement.rejected or not placement.slice.survives:
        return 0
    split = weakest_split(placement, min(placement.slice.survives, len(substrate.links)))
    return placement.slice.survives if split is None else max(0, len(split.links) - 1)
