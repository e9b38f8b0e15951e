"""What is left of the substrate under some damage."""

from functools import cached_property
from math import inf

from ryu_psr.model import Damage, Hops, Substrate
from ryu_psr.planning.paths import cheapest_path, outward
from ryu_psr.planning.room import Room


class Terrain:
    """`islands` are masks of the switches that still reach each other, the largest first.

    `island` has the mask that each switch is in, and 0 for one that has failed.
    """

    def __init__(self, substrate: Substrate, damage: Damage) -> None:
        self.substrate = substrate
        self.damage = damage
        self.island = [0] * len(substrate.switches)
        self.islands: list[int] = []
        self.loops = 0.0  # the links beyond a tree of each island
        for first in range(len(self.island)):
            if not self.island[first] and first not in damage.switches:
                self._add_island(first)
        self.islands.sort(key=int.bit_count, reverse=True)
        self._distances: dict[int, list[float]] = {}
        self._paths: dict[tuple[int, int], Hops | None] = {}

    def _add_island(self, first: int) -> None:
        adjacency, damage = self.substrate.adjacency, self.damage
        members, mask, ends = [first], 1 << first, 0
        for switch in members:
            for neighbour, link in adjacency[switch]:
                if link not in damage.links and neighbour not in damage.switches:
                    ends += 1
                    if not mask >> neighbour & 1:
                        mask |= 1 << neighbour
                        members.append(neighbour)
        for switch in members:
            self.island[switch] = mask
        self.islands.append(mask)
        self.loops += ends / 2 - len(members) + 1

    @cached_property
    def dead(self) -> set[int]:
        return self.damage.dead_links(self.substrate)

    @cached_property
    def empty(self) -> Room:
        """All the bandwidth that works. It is shared: book only on a copy."""
        return Room(self.substrate, damage=self.damage)

    def distances(self, start: int) -> list[float]:
        if (row := self._distances.get(start)) is None:
            row = self._distances[start] = [inf] * len(self.island)
            for switch, distance in outward(self.empty, [start], 0):
                row[switch] = distance
        return row

    def path(self, start: int, end: int) -> Hops | None:
        """The cheapest path, whatever else is on it."""
        if (start, end) not in self._paths:
            self._paths[start, end] = cheapest_path(self.empty, start, end, 0)
        return self._paths[start, end]
