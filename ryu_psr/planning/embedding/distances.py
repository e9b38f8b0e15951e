"""How far apart switches are over working links, whatever bandwidth those have free."""

import math
from collections.abc import Sequence
from heapq import heappop, heappush

from ryu_psr.model import Hops
from ryu_psr.planning.paths import cheapest_path
from ryu_psr.planning.room import Room

TABLE_SWITCHES = 2000
"""On a larger substrate, a search for each pair takes less time and memory than whole rows."""

_ANY_BANDWIDTH = -1.0  # so that a link that rounding has overbooked still counts


class Distances:
    """Measures on demand, by default in `Substrate.lengths`. Bookings change nothing here."""

    def __init__(self, room: Room, lengths: Sequence[float] | None = None) -> None:
        self._room, self._lengths = room, lengths or room.substrate.lengths
        self._rows: dict[int, list[float]] = {}
        self._paths: dict[tuple[int, int], Hops | None] = {}
        self._arcs: list[list[tuple[int, float]]] = []

    def path(self, start: int, end: int) -> Hops | None:
        if (start, end) not in self._paths:
            self._paths[start, end] = cheapest_path(self._room, start, end, _ANY_BANDWIDTH)
        return self._paths[start, end]

    def between(self, start: int, end: int) -> float:
        if start in self._rows:
            return self._rows[start][end]
        if end in self._rows:
            return self._rows[end][start]
        hops, lengths = self.path(start, end), self._lengths
        return math.inf if hops is None else sum([lengths[hop] for hop in hops])

    def to_each(self, start: int, ends: Sequence[int]) -> list[float]:
        if len(self._room.substrate.switches) > TABLE_SWITCHES:
            return [self.between(start, end) for end in ends]
        row = self.row(start)
        return [row[end] for end in ends]

    def row(self, start: int) -> list[float]:
        """The distance to every switch."""
        if start not in self._rows:
            self._rows[start] = self.from_nearest([start])
        return self._rows[start]

    def from_nearest(self, starts: Sequence[int]) -> list[float]:
        """Dijkstra with one bucket for each distance, since most links cost the same."""
        arcs = self._arcs = self._arcs or self._working_arcs()
        row = [math.inf] * len(arcs)
        for start in starts:
            row[start] = 0
        buckets, heap = {0.0: list(starts)}, [0.0]
        while heap:
            distance = heappop(heap)
            for switch in buckets.pop(distance):
                if row[switch] < distance:
                    continue
                for neighbour, length in arcs[switch]:
                    if (
                        row[neighbour] > distance
                        and (further := distance + length) < row[neighbour]
                    ):
                        row[neighbour] = further
                        if further in buckets:
                            buckets[further].append(neighbour)
                        else:
                            buckets[further] = [neighbour]
                            heappush(heap, further)
        return row

    def _working_arcs(self) -> list[list[tuple[int, float]]]:
        room, lengths = self._room, self._lengths
        return [
            [(other, lengths[link]) for other, link in pairs if room.carries(link, _ANY_BANDWIDTH)]
            for pairs in room.substrate.adjacency
        ]
