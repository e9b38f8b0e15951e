"""Where the nodes of one slice could go to be served, bandwidth aside."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ryu_psr.planning.repairs.problem import Seats, Tenant, mask_of, members_of
from ryu_psr.planning.repairs.terrain import Terrain

MOST_ISLANDS = 3
"""A slice tries to gather on so many islands: those that have a home for most of its nodes."""


class Option(NamedTuple):
    seats: Seats
    served: bool
    worth: float  # of its links
    moves: tuple[int, int]


class Seating:
    """`homes` has, for each node, the mask of the switches that it may take."""

    def __init__(self, tenant: Tenant, terrain: Terrain, seats: Seats, homes: Sequence[int]):
        self._tenant = tenant
        self._terrain = terrain
        self._seats = seats
        self._homes = homes
        self._lost_sites = mask_of(terrain.damage.datacenters)

    def options(self) -> list[Option]:
        """Staying, which comes first, and the seats that are worth a move."""
        found = {self._seats: None}
        for island in self._best_islands():
            found.update(dict.fromkeys(self._gathered(island)))
        options = [self.judge(seats) for seats in found]
        if self._tenant.content and not options[0].served:
            options += [self.judge(self._fed(seats)) for seats in found]
        return list(dict.fromkeys(options))

    def judge(self, seats: Seats) -> Option:
        tenant = self._tenant
        up, sources = self._up(seats), tenant.sources(seats, self._terrain.damage)
        served = self._running(seats) and tenant.meets(up, sources)
        moves = [0, 0]
        for node, was, now in zip(tenant.nodes, self._seats, seats, strict=True):
            moves[node.datacenter] += was != now
        return Option(seats, served, tenant.joined(up)[1], (moves[0], moves[1]))

    def _running(self, seats: Seats) -> bool:
        island = self._terrain.island
        return all((island[s] & self._homes[n]) >> s & 1 for n, s in enumerate(seats))

    def _up(self, seats: Sequence[int]) -> int:
        island, up = self._terrain.island, 0
        for index, (a, b, _, _) in enumerate(self._tenant.wires):
            if island[seats[a]] & island[seats[b]]:
                up |= 1 << index
        return up

    def _best_islands(self) -> list[int]:
        def rank(island: int) -> tuple[int, int]:
            could = sum(bool(homes & island) for homes in self._homes)
            return could, sum(island >> seat & 1 for seat in self._seats)

        ranked = sorted(((rank(island), island) for island in self._terrain.islands), reverse=True)
        return [island for (could, _), island in ranked[:MOST_ISLANDS] if could]

    def _gathered(self, island: int) -> Iterator[Seats]:
        """As many nodes as possible on `island`, with each way to have a working datacenter."""
        tenant, seats = self._tenant, list(self._seats)
        wanted = [homes & island for homes in self._homes]
        for node in range(len(seats)):
            if not wanted[node] >> seats[node] & 1:
                self._bring(node, seats, wanted, [0])
        working = island & ~self._lost_sites
        if not tenant.datacenters or any(working >> seats[n] & 1 for n in tenant.datacenters):
            yield tuple(seats)
            return
        for node in tenant.datacenters:
            tried, narrowed = seats[:], wanted[:]
            narrowed[node] &= working
            self._bring(node, tried, narrowed, [0])
            yield tuple(tried)

    def _bring(self, node: int, seats: list[int], wanted: list[int], seen: list[int]) -> bool:
        """Seat `node` in `wanted`, pushing others along an augmenting path if need be."""
        if free := wanted[node] & ~mask_of(seats) & ~seen[0]:
            if self._tenant.nodes[node].datacenter:
                free = free & ~self._lost_sites or free
            seats[node] = free.bit_length() - 1
            return True
        taken = wanted[node] & ~seen[0] & ~(1 << seats[node])
        seen[0] |= taken | 1 << seats[node]
        for switch in members_of(taken):
            if self._bring(seats.index(switch), seats, wanted, seen):
                seats[node] = switch
                return True
        return False

    def _fed(self, start: Seats) -> Seats:
        """Single moves, for as long as one leaves fewer nodes cut off from content."""
        seats, hungry = start, self._hungry(start)
        while hungry:
            tried = ((self._hungry(other), other) for other in self._one_move_from(seats))
            fewest, best = min(tried, default=(hungry, seats))
            if fewest >= hungry:
                break
            seats, hungry = best, fewest
        return seats

    def _one_move_from(self, seats: Seats) -> Iterator[Seats]:
        taken = mask_of(seats)
        for node, homes in enumerate(self._homes):
            free = homes & ~taken
            if self._tenant.nodes[node].datacenter:
                free = free & ~self._lost_sites or free
            reached = [free & island for island in self._terrain.islands if free & island]
            for there in reached[:MOST_ISLANDS]:
                yield (*seats[:node], there.bit_length() - 1, *seats[node + 1 :])

    def _hungry(self, seats: Seats) -> int:
        tenant, island = self._tenant, self._terrain.island
        sources = tenant.sources(seats, self._terrain.damage)
        parts = tenant.joined(self._up(seats))[0]
        return sum([not (part & sources and island[seats[n]]) for n, part in enumerate(parts)])
