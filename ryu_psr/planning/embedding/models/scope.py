"""What a placement can use at all if it is to cost no more than a ceiling.

A good first placement leaves little slack over the shortest paths, so most homes, links and
spares need no variable. Often nothing is left, which is a proof without a solver.
"""

import math
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass

from ryu_psr.planning.embedding.bounds import forced_spares
from ryu_psr.planning.embedding.distances import Distances
from ryu_psr.planning.embedding.layout import links_at, spreading
from ryu_psr.planning.embedding.request import Request
from ryu_psr.planning.room import Room
from ryu_psr.planning.run import Run

MOST_PAIRS = 150
"""With more pairs of homes than this, a link is bounded only by its nearest pair."""

MOST_STEPS = 200_000
"""Listing the seatings is given up after trying so many homes."""

Pair = tuple[int, int]
Way = tuple[int, int]
"""A switch, and a link by which a path leaves it."""


@dataclass(frozen=True, slots=True)
class LinkScope:
    """`pairs` has the least cost of a route for each two homes, or is None if those are many."""

    pairs: dict[Pair, float] | None
    ways: Set[Way]
    spare_ways: Set[Way]
    spares: float


@dataclass(frozen=True, slots=True)
class Scope:
    """`bound` is a cost below which no placement comes."""

    homes: Sequence[Sequence[int]]
    links: Sequence[LinkScope]
    bound: float


class GivenUpError(Exception):
    """A model was not built to its end: the time limit passed, or it grew too large."""


class TooManyError(Exception):
    """There are too many seatings to list."""


class Survey:
    """The distances between the homes of one slice, from which scopes are cut."""

    def __init__(self, request: Request, room: Room, distances: Distances, run: Run) -> None:
        self._request, self._room, self._distances, self._run = request, room, distances, run
        self._homes, self._links = request.well_linked, request.slice.links
        self._links_at = links_at(request.slice)
        self._away = [distances.from_nearest(homes) for homes in self._homes]
        self._pairs = [self._priced_pairs(link) for link in range(len(self._links))]
        self._floors = [self._floor(link) for link in range(len(self._links))]
        costs = room.substrate.costs
        self._given = {
            link: self._links[link].bandwidth * sum(costs[hop] for hop in hops)
            for link, hops in request.pins.links.items()
        }
        self._steps = 0

    def scope(self, ceiling: float) -> Scope | None:
        """None if no placement can cost as little as `ceiling`. Raises `GivenUpError`."""
        ceiling *= 1 + 1e-11
        if ceiling < math.inf and None not in self._pairs:
            try:
                return self._by_seatings(ceiling)
            except TooManyError:
                pass
        bound, extra = self._bound(self._floors)
        if bound > ceiling or bound == math.inf:
            return None
        slack, links = ceiling - bound, []
        for link, wanted in enumerate(self._links):
            if self._run.expired:
                raise GivenUpError
            rows = self._away[wanted.ends[0]], self._away[wanted.ends[1]]
            most = self._floors[link] + slack
            ways, spare_ways = (self._ways(link, *rows, m) for m in (most, most - extra[link]))
            spares = self._spares(link, self._floors, slack, extra)
            links.append(LinkScope(self._pairs[link], ways, spare_ways, spares))
        return Scope(self._homes, links, bound)

    def _by_seatings(self, ceiling: float) -> Scope | None:
        homes: list[set[int]] = [set() for _ in self._homes]
        # For each link and pair of homes: the most that its route, and that a spare, may cost.
        most: list[dict[Pair, tuple[float, float]]] = [{} for _ in self._links]
        spares, lowest = [0.0] * len(self._links), math.inf
        order = list(spreading(self._links_at, range(len(homes))))
        start = sum(self._given.get(link, floor) for link, floor in enumerate(self._floors))
        self._steps = 0
        for seats in self._seatings(order, {}, ceiling - start):
            pairs = [(seats[link.ends[0]], seats[link.ends[1]]) for link in self._links]
            prices = [(self._pairs[link] or {})[pair] for link, pair in enumerate(pairs)]
            bound, extra = self._bound(prices)
            self._steps += len(pairs)
            if (slack := ceiling - bound) < 0:
                continue
            lowest = min(lowest, bound)
            for node, switch in seats.items():
                homes[node].add(switch)
            for link, pair in enumerate(pairs):
                route, spare = most[link].get(pair, (-1, -1))
                price = prices[link] + slack
                most[link][pair] = max(route, price), max(spare, price - extra[link])
                spares[link] = max(spares[link], self._spares(link, prices, slack, extra))
        if lowest == math.inf:
            return None
        links = [self._link_scope(link, most[link], spares[link]) for link in range(len(most))]
        return Scope([sorted(each) for each in homes], links, lowest)

    def _seatings(
        self, order: Sequence[int], seats: dict[int, int], slack: float
    ) -> Iterator[dict[int, int]]:
        """Each way to seat the remaining nodes that keeps links within `slack` of their floors."""
        if len(seats) == len(order):
            yield seats
            return
        node = order[len(seats)]
        self._steps += len(self._homes[node])
        if self._steps > MOST_STEPS or len(seats) > 500 or self._run.expired:
            raise TooManyError
        for switch in self._homes[node]:
            if switch not in seats.values():
                left = slack - self._rise(node, switch, seats)
                if left >= 0:
                    yield from self._seatings(order, seats | {node: switch}, left)

    def _rise(self, node: int, switch: int, seats: dict[int, int]) -> float:
        """By how much seating `node` raises the least cost of its links."""
        rise = 0.0
        for other, link in self._links_at[node]:
            if link in self._given:
                continue
            if other not in seats:
                rise += max(self._price(link, self._away[other][switch]) - self._floors[link], 0)
                continue
            so_far = max(self._price(link, self._away[node][seats[other]]), self._floors[link])
            rise += self._price(link, self._distances.row(switch)[seats[other]]) - so_far
        return rise

    def _bound(self, prices: Sequence[float]) -> tuple[float, list[float]]:
        spares, extra = forced_spares(self._request.slice.survives, self._links_at, prices)
        return spares + sum(self._given.get(n, price) for n, price in enumerate(prices)), extra

    def _spares(
        self, link: int, prices: Sequence[float], slack: float, extra: list[float]
    ) -> float:
        """The most spares that `link` can have."""
        if not self._request.protected:
            return 0
        if not prices[link] or slack == math.inf:
            return math.inf
        # The bound has paid for the spares that degrees force, and any more cost their full price.
        paid = sum(
            max(0, self._request.slice.survives + 1 - len(self._links_at[node]))
            for node in self._links[link].ends
        )
        most = (slack + paid * (prices[link] - extra[link])) // prices[link]
        return min(most, slack // extra[link]) if extra[link] else most

    def _link_scope(
        self, link: int, most: dict[Pair, tuple[float, float]], spares: float
    ) -> LinkScope:
        ways: set[Way] = set()
        spare_ways: set[Way] = set()
        for pair, (route, spare) in most.items():
            rows = self._distances.row(pair[0]), self._distances.row(pair[1])
            ways |= self._ways(link, *rows, route)
            spare_ways |= self._ways(link, *rows, spare) if spares else set()
        pairs = {pair: price for pair, price in (self._pairs[link] or {}).items() if pair in most}
        return LinkScope(pairs, ways, spare_ways, spares)

    def _ways(
        self, link: int, here: Sequence[float], there: Sequence[float], most: float
    ) -> set[Way]:
        """The steps of any route that costs `most` or less."""
        room, bandwidth = self._room, self._links[link].bandwidth
        reach = most / bandwidth if bandwidth else math.inf
        return {
            (switch, hop)
            for switch, pairs in enumerate(room.substrate.adjacency)
            if here[switch] + there[switch] <= reach and here[switch] < math.inf
            for other, hop in pairs
            if here[switch] + room.substrate.costs[hop] + there[other] <= reach
            and room.carries(hop, bandwidth)
        }

    def _priced_pairs(self, link: int) -> dict[Pair, float] | None:
        starts, ends = (self._homes[node] for node in self._links[link].ends)
        if len(starts) * len(ends) > MOST_PAIRS:
            return None
        row = self._distances.row
        far = {(start, end): row(start)[end] for start in starts for end in ends if start != end}
        return {pair: self._price(link, far[pair]) for pair in far if far[pair] < math.inf}

    def _floor(self, link: int) -> float:
        if (pairs := self._pairs[link]) is not None:
            return min(pairs.values(), default=math.inf)
        a, b = self._links[link].ends
        nearest = min(self._away[a][end] for end in self._homes[b])
        return self._price(link, max(nearest, min(self._room.substrate.costs, default=0)))

    def _price(self, link: int, distance: float) -> float:
        return self._links[link].bandwidth * distance if distance < math.inf else math.inf
