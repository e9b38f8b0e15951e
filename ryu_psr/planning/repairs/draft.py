"""One stage of a plan while a method works on it."""

from collections.abc import Sequence
from copy import copy
from typing import Self

from ryu_psr.model import SLACK, Hops
from ryu_psr.planning.paths import cheapest_path
from ryu_psr.planning.repairs.problem import Paths, Problem, Seats, mask_of
from ryu_psr.planning.repairs.terrain import Terrain


class Draft:
    """Seats and paths for each tenant, by its position, and what they leave free.

    `up` is the mask of its wires that have a path, and `idle` that of its nodes that do not run.
    Of the paths given at the start, those that the damage has cut are dropped.
    """

    def __init__(
        self,
        problem: Problem,
        stage: int,
        terrain: Terrain,
        seats: Sequence[Seats],
        paths: Sequence[Paths],
    ) -> None:
        self.problem = problem
        self.tenants = problem.tenants
        self.stage = stage
        self.terrain = terrain
        self.seats = list(seats)
        self.paths = list(paths)
        self.room = copy(terrain.empty)
        self.room.bandwidth = free = terrain.empty.bandwidth[:]
        self.cpu = [switch.cpu for switch in problem.substrate.switches]
        self.up = [0] * len(seats)
        self.idle = [self._stranded(own) for own in seats]
        self.traffic = 0.0  # bandwidth times hops
        self._values: list[float | None] = [None] * len(seats)
        for index, tenant in enumerate(self.tenants):
            for node, seat in zip(tenant.nodes, seats[index], strict=True):
                self.cpu[seat] -= node.cpu
            kept = [
                hops if hops and terrain.dead.isdisjoint(hops) else None for hops in paths[index]
            ]
            self.paths[index] = tuple(kept)
            for wire, hops in enumerate(kept):
                if hops:
                    bandwidth = tenant.wires[wire].bandwidth
                    self.up[index] |= 1 << wire
                    self.traffic += bandwidth * len(hops)
                    for hop in hops:
                        free[hop] -= bandwidth

    @staticmethod
    def first(problem: Problem, terrain: Terrain) -> "Draft":
        """Stage 0, before anything moves."""
        tenants = problem.tenants
        return Draft(problem, 0, terrain, [t.seats for t in tenants], [t.paths for t in tenants])

    def carried(self, stage: int, terrain: Terrain) -> "Draft":
        """The same seats and paths in another stage, or under other damage."""
        return Draft(self.problem, stage, terrain, self.seats, self.paths)

    def copy(self) -> Self:
        twin = copy(self)
        twin.room = copy(self.room)
        twin.room.bandwidth = self.room.bandwidth[:]
        twin.seats, twin.paths, twin.cpu = self.seats[:], self.paths[:], self.cpu[:]
        twin.up, twin.idle, twin._values = self.up[:], self.idle[:], self._values[:]
        return twin

    def served(self, index: int, up: int | None = None) -> bool:
        """Whether a tenant meets its connectivity, or would with the wires in `up`."""
        tenant = self.tenants[index]
        return not self.idle[index] and tenant.meets(
            self.up[index] if up is None else up,
            tenant.sources(self.seats[index], self.terrain.damage),
        )

    def value(self, index: int) -> float:
        if (value := self._values[index]) is None:
            tenant = self.tenants[index]
            weight = tenant.weights[self.stage] if self.served(index) else 0
            value = self._values[index] = weight + tenant.joined(self.up[index])[1]
        return value

    @property
    def score(self) -> float:
        return sum([self.value(index) for index in range(len(self.seats))])

    def lacking(self) -> list[int]:
        """The tenants that are not served, or have a link down."""
        return [
            index
            for index, tenant in enumerate(self.tenants)
            if self.up[index] != tenant.all_up
            or self.value(index) < tenant.weights[self.stage] + tenant.joined(tenant.all_up)[1]
        ]

    def crossing(self, link: int) -> list[tuple[int, int]]:
        """Each tenant and wire whose path is over `link`."""
        return [
            (index, wire)
            for index, paths in enumerate(self.paths)
            for wire, hops in enumerate(paths)
            if hops and link in hops
        ]

    def joinable(self, index: int) -> list[int]:
        """A tenant's wires that are down, though their nodes run on one island."""
        paths, seats, idle = self.paths[index], self.seats[index], self.idle[index]
        island = self.terrain.island
        return [
            wire
            for wire, (a, b, _, _) in enumerate(self.tenants[index].wires)
            if paths[wire] is None
            and island[seats[a]] == island[seats[b]]
            and not (idle >> a | idle >> b) & 1
        ]

    def homes(self, index: int) -> list[int]:
        """For each of a tenant's nodes, the mask of the homes that would have CPU for it."""
        tenant, cpu = self.tenants[index], self.cpu[:]
        for node, seat in zip(tenant.nodes, self.seats[index], strict=True):
            cpu[seat] += node.cpu
        least = min(cpu) + SLACK
        return [
            mask if node.cpu <= least else mask_of(h for h in homes if cpu[h] >= node.cpu - SLACK)
            for node, homes, mask in zip(tenant.nodes, tenant.homes, tenant.home_masks, strict=True)
        ]

    def fits(self, hops: Hops, bandwidth: float) -> bool:
        free, needed = self.room.bandwidth, bandwidth - SLACK
        return all([free[hop] >= needed for hop in hops])  # noqa: C419 (twice as quick)

    def find(self, index: int, wire: int) -> Hops | None:
        """A path with room for a wire."""
        tenant, seats = self.tenants[index], self.seats[index]
        a, b, bandwidth, _ = tenant.wires[wire]
        fixed = self.problem.fixed
        hops = tenant.paths[wire] if fixed else self.terrain.path(seats[a], seats[b])
        if hops is None or self.fits(hops, bandwidth):
            return hops
        return None if fixed else cheapest_path(self.room, seats[a], seats[b], bandwidth)

    def reserve(self, hops: Hops, bandwidth: float) -> bool:
        """Take bandwidth for something that is not a wire, if it fits."""
        if fits := self.fits(hops, bandwidth):
            self._use(hops, bandwidth, 1)
        return fits

    def lay(self, index: int, wire: int, hops: Hops) -> None:
        self._book(index, wire, hops, 1)

    def lift(self, index: int, wire: int) -> None:
        if hops := self.paths[index][wire]:
            self._book(index, wire, hops, -1)

    def clear(self, index: int) -> None:
        """Give back all that a tenant holds, except its seats."""
        for wire in range(len(self.paths[index])):
            self.lift(index, wire)

    def wake(self, index: int) -> None:
        """Start those of a tenant's nodes that can run. After whole repairs they all do."""

    def seat(self, index: int, seats: Seats) -> bool:
        """Move a tenant's nodes and lift their wires, unless a switch would be overbooked."""
        tenant, old, cpu = self.tenants[index], self.seats[index], self.cpu[:]
        for node, was, now in zip(tenant.nodes, old, seats, strict=True):
            if was != now:
                cpu[was] += node.cpu
                cpu[now] -= node.cpu
        if len(set(seats)) < len(seats) or any(cpu[seat] < -SLACK for seat in seats):
            return False
        for wire, (a, b, _, _) in enumerate(tenant.wires):
            if old[a] != seats[a] or old[b] != seats[b]:
                self.lift(index, wire)
        self.cpu, self.seats[index] = cpu, seats
        self._set_idle(index, self._stranded(seats))
        return True

    def _set_idle(self, index: int, idle: int) -> None:
        self.idle[index], self._values[index] = idle, None

    def _stranded(self, seats: Seats) -> int:
        island = self.terrain.island
        return mask_of([node for node, seat in enumerate(seats) if not island[seat]])

    def _book(self, index: int, wire: int, hops: Hops, sign: int) -> None:
        paths = self.paths[index]
        self._use(hops, self.tenants[index].wires[wire].bandwidth, sign)
        self.paths[index] = (*paths[:wire], hops if sign > 0 else None, *paths[wire + 1 :])
        self.up[index] ^= 1 << wire
        self._values[index] = None

    def _use(self, hops: Hops, bandwidth: float, sign: int) -> None:
        free, amount = self.room.bandwidth, sign * bandwidth
        for hop in hops:
            free[hop] -= amount
        self.traffic += amount * len(hops)
