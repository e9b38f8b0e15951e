"""A slice being placed node by node, each where its links cost the least.

This is algorithms 2 and 3 of CoViNE (Shahriar et al., IEEE Transactions on Communications 68(2),
2020).
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import NamedTuple

from ryu_psr.model import SLACK, Hops, Placement, Route, SliceLink
from ryu_psr.planning.embedding import reasons
from ryu_psr.planning.embedding.conflicts import Protection
from ryu_psr.planning.embedding.request import NoFitError, Request
from ryu_psr.planning.paths import nearest_path, outward
from ryu_psr.planning.room import Room

FEW_HOMES = 16
"""Up to this many homes are all tried sooner than they are sorted by distance."""

Ends = Mapping[int, Set[int]]
"""For each route that a node has yet to find, the switches where it may end."""


class Option(NamedTuple):
    """A home for a node, with paths that start there, by route."""

    price: float
    switch: int
    paths: dict[int, Hops]


class Draft:
    """Good for one call of `place`. `routes_at` lists each node's routes in the order tried."""

    def __init__(self, request: Request, protection: Protection, room: Room) -> None:
        self.request, self.protection, self.room = request, protection, room
        self.switches = dict(request.pins.nodes)
        self.paths = dict(request.pins.links)
        self.taken = set(self.switches.values())
        self.routes_at: list[list[int]] = [[] for _ in request.slice.nodes]
        conflicts = protection.conflicts
        for route in sorted(range(len(conflicts)), key=lambda route: -len(conflicts[route])):
            for node in self.link(route).ends:
                self.routes_at[node].append(route)
        self._reason: str | None = None

    def place(self, order: Iterable[int]) -> Placement:
        """The placement that results from settling the nodes in `order`. Books nothing.

        Raises `NoFitError` at the first node that has no home from which its links fit.
        """
        with self.room.trial():
            for node in order:
                self._settle(node)
        slice_ = self.request.slice
        routes = tuple(
            Route(link, self.paths[route], spare=route >= len(slice_.links))
            for route, link in enumerate(self.protection.links)
        )
        switches = tuple(self.switches[node] for node in range(len(slice_.nodes)))
        return Placement(slice_, switches, routes)

    def link(self, route: int) -> SliceLink:
        return self.request.slice.links[self.protection.links[route]]

    def neighbour(self, node: int, route: int) -> int:
        return sum(self.link(route).ends) - node

    def blocked(self, route: int, paths: dict[int, Hops]) -> set[int]:
        """The substrate links that `route` must avoid, given the settled paths and `paths`."""
        return {
            hop
            for other in self.protection.conflicts[route]
            for hop in self.paths.get(other) or paths.get(other, ())
        }

    def homes(self, node: int) -> list[int]:
        """The switches that an unsettled node may take."""
        return [switch for switch in self.request.homes[node] if switch not in self.taken]

    def try_home(self, node: int, switch: int, ends: Ends, limit: float) -> Option | None:
        """`node` on `switch`, or None if its open routes do not fit for less than `limit`."""
        paths: dict[int, Hops] = {}
        price = 0.0
        with self.room.trial():
            for route, goals in ends.items():
                if route not in paths and not self.connect(route, switch, goals, paths):
                    self._explain(node, route, switch, goals)
                    return None
                price = sum(self.room.price(paths[r], self.link(r).bandwidth) for r in paths)
                if price >= limit:
                    return None
        return Option(price, switch, paths)

    def connect(self, route: int, start: int, goals: Set[int], paths: dict[int, Hops]) -> bool:
        """Book a path to the nearest of `goals` and add it to `paths`. False if there is none."""
        room, bandwidth = self.room, self.link(route).bandwidth
        hops = nearest_path(room, start, goals, bandwidth, self.blocked(route, paths))
        if hops is not None:
            room.book(hops, bandwidth)
            paths[route] = hops
        return hops is not None

    def _settle(self, node: int) -> None:
        routes = [route for route in self.routes_at[node] if route not in self.paths]
        goals = {
            other: {self.switches[other]} if other in self.switches else set(self.homes(other))
            for other in {self.neighbour(node, route) for route in routes}
        }
        ends = {route: goals[self.neighbour(node, route)] for route in routes}
        best = Option(math.inf, -1, {})
        self._reason = None
        for switch, floor in self._by_promise(node, routes):
            if floor >= best.price:
                break
            best = self.try_home(node, switch, ends, best.price) or best
        if best.price == math.inf:
            reason = self._reason or reasons.homes_taken(self.request.slice.nodes[node])
            raise NoFitError(reason)
        self.keep(node, best)

    def keep(self, node: int, option: Option) -> None:
        """Settle a node. Paths to unsettled nodes only served as an estimate, and are dropped."""
        self.switches[node] = option.switch
        self.taken.add(option.switch)
        for route, hops in option.paths.items():
            if self.neighbour(node, route) in self.switches:
                link = self.link(route)
                self.paths[route] = hops if link.ends[0] == node else hops[::-1]
                self.room.book(hops, link.bandwidth)

    def _by_promise(self, node: int, routes: Sequence[int]) -> Iterator[tuple[int, float]]:
        """The homes of a node, each with a price below which neither it nor a later one comes."""
        homes = [self.switches[node]] if node in self.switches else self.homes(node)
        if len(homes) <= FEW_HOMES:
            yield from ((switch, 0) for switch in homes)
            return
        anchored = [route for route in routes if self.neighbour(node, route) in self.switches]
        one_hop = min(self.room.substrate.lengths, default=0)
        floor = one_hop * sum(self.link(r).bandwidth or SLACK for r in routes if r not in anchored)
        if not anchored:
            yield from ((switch, floor) for switch in homes)
            return
        bandwidths = [self.link(route).bandwidth for route in anchored]
        anchors = [self.switches[self.neighbour(node, route)] for route in anchored]
        rate, left = sum(bandwidth or SLACK for bandwidth in bandwidths), set(homes)
        for switch, distance in outward(self.room, anchors, min(bandwidths)):
            if switch in left:
                left.remove(switch)
                yield switch, floor + rate * distance
        if len(left) == len(homes):
            yield homes[0], 0  # it cannot work, but trying it tells why

    def _explain(self, node: int, route: int, start: int, goals: Set[int]) -> None:
        if self._reason is not None:
            return
        slice_ = self.request.slice
        if goals <= {start}:
            self._reason = reasons.homes_taken(slice_.nodes[self.neighbour(node, route)])
        else:
            link = self.protection.links[route]
            self._reason = reasons.no_path(slice_, link, start, goals, self.room)
