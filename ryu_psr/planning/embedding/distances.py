"""How far apart switches are over working links, and the path search that this speeds up."""

import math
from collections.abc import Container, Sequence
from heapq import heappop, heappush
from itertools import islice
from typing import cast

from ryu_psr.model import SLACK, Hops
from ryu_psr.planning.paths import cheapest_path, outward
from ryu_psr.planning.room import Room

TABLE_SWITCHES = 2500
"""On a larger substrate, a search for each pair takes less time and memory than whole rows."""

TABLE_WORTH = 250_000
"""Once single rows have looked at this many links, filling the whole table is the quicker way."""

PATIENCE = 40
"""A guided search that takes more steps is walled in somewhere, and gives way to a plain one."""

NEARBY = 24

_ANY_BANDWIDTH = -1.0  # so that a link that rounding has overbooked still counts


class Distances:
    """Measures on demand, by default in `Substrate.lengths`. Bookings change no distance."""

    def __init__(self, room: Room, lengths: Sequence[float] | None = None) -> None:
        self._room, self._lengths = room, lengths or room.substrate.lengths
        self._tabled = len(room.substrate.switches) <= TABLE_SWITCHES
        self._rows: dict[int, Sequence[float]] = {}
        self._pairs: dict[tuple[int, int], float] = {}
        self._nearby: dict[int, list[int]] = {}
        self._arcs: list[list[tuple[int, float]]] = []

    def between(self, start: int, end: int) -> float:
        if start in self._rows:
            return self._rows[start][end]
        if end in self._rows:
            return self._rows[end][start]
        if (start, end) not in self._pairs:
            hops = cheapest_path(self._room, start, end, _ANY_BANDWIDTH)
            self._pairs[start, end] = math.inf if hops is None else self._length(hops)
        return self._pairs[start, end]

    def to_each(self, start: int, ends: Sequence[int]) -> list[float]:
        if not self._tabled:
            return [self.between(start, end) for end in ends]
        row = self.row(start)
        return [row[end] for end in ends]

    def nearby(self, start: int) -> list[int]:
        """Some of the nearest switches, in order, beginning with `start`."""
        if start not in self._nearby:
            reached = islice(outward(self._room, [start], _ANY_BANDWIDTH), NEARBY)
            self._nearby[start] = [switch for switch, _ in reached]
        return self._nearby[start]

    def row(self, start: int) -> Sequence[float]:
        """The distance to every switch."""
        if start not in self._rows:
            if self._tabled and len(self._rows) * len(self._lengths) > TABLE_WORTH:
                self._fill_table()
            else:
                self._rows[start] = self.from_nearest([start])
        return self._rows[start]

    def path(
        self, start: int, end: int, bandwidth: float, blocked: Container[int], longest: float
    ) -> Hops | None:
        """What `cheapest_path` finds, if it is no longer than `longest`, by A* where possible."""
        if end not in self._rows:
            if start not in self._rows:
                return self._unguided(start, end, bandwidth, blocked, longest)
            back = self.path(end, start, bandwidth, blocked, longest)
            return back and back[::-1]
        adjacency, lengths, ahead = self._room.substrate.adjacency, self._lengths, self._rows[end]
        free, needed = self._room.bandwidth, bandwidth - SLACK
        heap: list[tuple[float, float, int, Hops]] = [(0, 0, start, ())]
        done: set[int] = set()
        while heap:
            _, behind, switch, hops = heappop(heap)  # negative, so that the furthest wins a tie
            if switch == end:
                return hops
            if switch in done:
                continue
            if len(done) > PATIENCE:
                return self._unguided(start, end, bandwidth, blocked, longest)
            done.add(switch)
            for neighbour, link in adjacency[switch]:
                if neighbour not in done and free[link] >= needed and link not in blocked:
                    further = lengths[link] - behind
                    if (least := further + ahead[neighbour]) <= longest:
                        heappush(heap, (least, -further, neighbour, (*hops, link)))
        return None

    def from_nearest(self, starts: Sequence[int]) -> list[float]:
        """Dijkstra with one bucket for each distance, since most links cost the same."""
        arcs = self._working_arcs()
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

    def _unguided(
        self, start: int, end: int, bandwidth: float, blocked: Container[int], longest: float
    ) -> Hops | None:
        hops = cheapest_path(self._room, start, end, bandwidth, blocked)
        return hops if hops and self._length(hops) <= longest else None

    def _length(self, hops: Hops) -> float:
        return sum([self._lengths[hop] for hop in hops])

    def _fill_table(self) -> None:
        """Bellman-Ford from all switches at once. Sweeps outward and back end after a few."""
        import numpy as np

        arcs = self._working_arcs()
        table = np.full((len(arcs), len(arcs)), np.inf)
        np.fill_diagonal(table, 0)
        order = sorted(range(len(arcs)), key=self.from_nearest([0]).__getitem__)
        rows, stale = list(table), set(order)
        while stale:
            order.reverse()
            for switch in filter(stale.__contains__, order):
                stale.remove(switch)
                row, before = rows[switch], rows[switch].copy()
                for neighbour, length in arcs[switch]:
                    np.minimum(row, rows[neighbour] + length, out=row)
                if (row < before).any():
                    stale.update(neighbour for neighbour, _ in arcs[switch])
        self._rows = {switch: cast(Sequence[float], row.data) for switch, row in enumerate(rows)}

    def _working_arcs(self) -> list[list[tuple[int, float]]]:
        room, lengths = self._room, self._lengths
        self._arcs = self._arcs or [
            [(other, lengths[link]) for other, link in pairs if room.carries(link, _ANY_BANDWIDTH)]
            for pairs in room.substrate.adjacency
        ]
        return self._arcs
