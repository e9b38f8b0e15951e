"""One stage of a partial repair while a method works on it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

from ryu_psr.model import Damage, Hops, Substrate
from ryu_psr.planning.paths import cheapest_path
from ryu_psr.planning.repairs.draft import Draft
from ryu_psr.planning.repairs.partial.stock import Stock
from ryu_psr.planning.repairs.problem import Seats, mask_of, members_of
from ryu_psr.planning.repairs.terrain import Terrain

DETOUR = 4
"""How many usual links a path goes round rather than draw on the bandwidth that arrives."""


class PartialDraft(Draft):
    """What `before` had running, with these stocks of CPU and bandwidth.

    A node on a switch that is not wholly back is idle until it is given its CPU.
    """

    def __init__(
        self, before: Draft, stage: int, stocks: Sequence[Stock], datacenters: frozenset[int]
    ) -> None:
        problem = before.problem
        self.switches, self.links = (Stock(s.whole, s.given, s.pool) for s in stocks)
        damage = Damage(self.switches.dead(), self.links.dead(), datacenters)
        terrain = Terrain(_priced(problem.substrate, self.links), damage)
        super().__init__(problem, stage, terrain, before.seats, before.paths)
        for link in self.links.unfinished:
            self.room.bandwidth[link] -= max(0, self.links.missing(link) - self.links.pool)
        for index, tenant in enumerate(self.tenants):
            for node in members_of(self.idle[index] & ~before.idle[index]):
                self.start(index, node)
            for wire, hops in zip(tenant.wires, self.paths[index], strict=True):
                if hops:
                    self._draw(hops, wire.bandwidth, 1)

    def copy(self) -> Self:
        twin = super().copy()
        twin.switches, twin.links = self.switches.copy(), self.links.copy()
        return twin

    def homes(self, index: int) -> list[int]:
        masks, stock = super().homes(index), self.switches
        for number, (node, seat) in enumerate(
            zip(self.tenants[index].nodes, self.seats[index], strict=True)
        ):
            dear = mask_of(
                s for s in stock.unfinished if not stock.affords(stock.price(s, node.cpu))
            )
            masks[number] &= ~dear if self.idle[index] >> number & 1 else ~dear | 1 << seat
        return masks

    def fits(self, hops: Hops, bandwidth: float) -> bool:
        links, switches = self.links, self.switches
        return (
            super().fits(hops, bandwidth)
            and links.affords(sum([links.price(hop, bandwidth) for hop in hops]))
            and switches.affords(sum([switches.price(s, 0) for s in self._passed(hops)]))
        )

    def find(self, index: int, wire: int) -> Hops | None:
        a, b, bandwidth, _ = self.tenants[index].wires[wire]
        hops = super().find(index, wire)
        if hops is None or self.fits(hops, bandwidth):
            return hops
        if self.problem.fixed:
            return None
        shut = frozenset(s for s in self.switches.unfinished if self.switches.price(s, 0))
        dear = frozenset(k for k in self.links.unfinished if self.links.price(k, bandwidth) > 0)
        blocked = Damage(shut, dear).dead_links(self.problem.substrate)
        return cheapest_path(
            self.room, self.seats[index][a], self.seats[index][b], bandwidth, blocked
        )

    def start(self, index: int, node: int) -> bool:
        """Give a node its CPU if that is there. Says whether it runs."""
        seat, cpu = self.seats[index][node], self.tenants[index].nodes[node].cpu
        if self.idle[index] >> node & 1:
            if not (
                self.terrain.island[seat] and self.switches.affords(self.switches.price(seat, cpu))
            ):
                return False
            self.switches.use(seat, cpu, 1)
            self._set_idle(index, self.idle[index] & ~(1 << node))
        return True

    def wake(self, index: int) -> None:
        for node in members_of(self.idle[index]):
            self.start(index, node)

    def clear(self, index: int) -> None:
        super().clear(index)
        self._refund(index, self.seats[index], ~self.idle[index])
        self._set_idle(index, self._stranded(self.seats[index]))

    def seat(self, index: int, seats: Seats) -> bool:
        old, idle = self.seats[index], self.idle[index]
        if not super().seat(index, seats):
            return False
        moved = mask_of(node for node, seat in enumerate(seats) if seat != old[node])
        self._refund(index, old, moved & ~idle)
        self._set_idle(index, idle & ~moved | self.idle[index] & moved)
        return True

    def _refund(self, index: int, seats: Seats, nodes: int) -> None:
        for number, node in enumerate(self.tenants[index].nodes):
            if nodes >> number & 1:
                self.switches.use(seats[number], node.cpu, -1)

    def _stranded(self, seats: Seats) -> int:
        return mask_of([n for n, seat in enumerate(seats) if seat in self.switches.unfinished])

    def _use(self, hops: Hops, bandwidth: float, sign: int) -> None:
        super()._use(hops, bandwidth, sign)
        self._draw(hops, bandwidth, sign)

    def _draw(self, hops: Hops, bandwidth: float, sign: int) -> None:
        for hop in hops:
            self.links.use(hop, bandwidth, sign)
        for switch in self._passed(hops):
            self.switches.use(switch, 0, sign)

    def _passed(self, hops: Hops) -> frozenset[int]:
        links = self.problem.substrate.links
        return self.switches.unfinished.intersection([e for hop in hops for e in links[hop].ends])


def _priced(substrate: Substrate, stock: Stock) -> Substrate:
    if not stock.pool or not stock.unfinished:
        return substrate
    toll = DETOUR * (sum(substrate.costs) / len(substrate.costs) or 1)
    links = (
        replace(link, cost=link.cost + toll) if index in stock.unfinished else link
        for index, link in enumerate(substrate.links)
    )
    return replace(substrate, links=tuple(links))
