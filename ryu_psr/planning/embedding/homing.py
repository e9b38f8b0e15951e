"""Proposes switches for the nodes of a slice, by distance alone. Routing them is the real test."""

from collections.abc import Container, Iterable, Sequence
from itertools import islice
from math import inf
from random import Random

from ryu_psr.planning.embedding.distances import Distances
from ryu_psr.planning.embedding.layout import links_at, spreading
from ryu_psr.planning.embedding.request import Request
from ryu_psr.planning.embedding.seating import Seating
from ryu_psr.planning.paths import outward
from ryu_psr.planning.room import Room
from ryu_psr.planning.run import Run

MANY_HOMES = 32
"""A node with more homes than this considers only those near its neighbours."""

ANCHORS, NEAREST = 3, 10
"""Such a node considers, for so many of its neighbours, so many of the nearest homes."""

LARGEST_GROUP = 5
"""How many nodes one proposal moves, besides those that they oust."""

HEAT = 0.15
"""By how much a step may raise the estimate at first, in estimates of an average link."""

_UNSEATED = -1


class Homing:
    """`weights` says for each link what a unit of distance costs, spares included."""

    def __init__(self, request: Request, room: Room, distances: Distances, random: Random) -> None:
        self._homes, self._links = request.homes, request.slice.links
        self._links_at = links_at(request.slice)
        self._room, self._distances, self._random = room, distances, random
        self._home_sets: dict[int, set[int]] = {}
        self.movable = [node for node, homes in enumerate(self._homes) if len(homes) > 1]

    def seat_all(self, weights: Sequence[float], noise: float) -> list[int]:
        """A switch for each node: the fixed ones first, and then each after a neighbour."""
        seats = [homes[0] if len(homes) == 1 else _UNSEATED for homes in self._homes]
        if not self.movable:
            return seats
        seating = Seating(self._homes)
        roots = sorted(
            range(len(seats)), key=lambda n: (len(self._homes[n]), self._random.random())
        )
        for node in spreading(self._links_at, roots):
            ranked = self._ranked(node, seats, weights, noise) if seats[node] == _UNSEATED else []
            # A matching exists, so one of the homes always leaves a seat for everyone else.
            options = (switch for group in (ranked, self._homes[node]) for switch in group)
            seats[node] = next(switch for switch in options if seating.allows(node, switch))
            seating.fix(node, seats[node])
        return seats

    def improve(
        self, seats: list[int], weights: Sequence[float], proposals: int, run: Run
    ) -> list[int]:
        """`seats` after so many steps of simulated annealing on the estimate."""
        if not (self.movable and self._links):
            return seats
        heat = HEAT * self.estimate(seats, range(len(weights)), weights) / len(weights)
        for left in range(proposals, 0, -1):
            if run.expired:
                break
            if moved := self.propose(seats, weights, noise=0):
                links = self.stretched(seats, moved)
                slack = heat * left / proposals * self._random.expovariate(1) if heat < inf else 0
                before = self.estimate(seats, links, weights)
                if self.estimate(moved, links, weights) <= before + slack:
                    seats = moved
        return seats

    def propose(self, old: list[int], weights: Sequence[float], noise: float) -> list[int] | None:
        """`old` with one node moved at random, and some around it to where they then fit best."""
        random, seats = self._random, old[:]
        first = random.choice(self.movable)
        size = random.randint(1, random.randint(1, LARGEST_GROUP))
        group = [first]
        for node in group:
            if len(group) < size:
                near = {n for n, _ in self._links_at[node] if len(self._homes[n]) > 1} - {*group}
                group += random.sample(sorted(near), min(len(near), size - len(group)))
        home = random.choice(self._options(first, seats, ()))
        if home == old[first]:
            return None
        if home in old and old.index(home) not in group:
            group.append(old.index(home))
        for node in group:
            seats[node] = _UNSEATED
        seats[first] = home
        for node in group[1:]:
            if not (ranked := self._ranked(node, seats, weights, noise)):
                return None
            seats[node] = ranked[0]
        return seats

    def stretched(self, old: list[int], new: list[int]) -> list[int]:
        """The links of the nodes that differ."""
        moved = [node for node, switch in enumerate(old) if switch != new[node]]
        return sorted({link for node in moved for _, link in self._links_at[node]})

    def estimate(self, seats: list[int], links: Iterable[int], weights: Sequence[float]) -> float:
        between, total = self._distances.between, 0.0
        for link in links:
            a, b = self._links[link].ends
            total += weights[link] * between(seats[a], seats[b])
        return total

    def _ranked(
        self, node: int, seats: list[int], weights: Sequence[float], noise: float
    ) -> list[int]:
        """The free homes of `node`, nearest to its seated neighbours first."""
        taken, random = set(seats), self._random.random
        homes = [home for home in self._options(node, seats, taken) if home not in taken]
        prices = [0.0] * len(homes)
        for neighbour, link in self._links_at[node]:
            if seats[neighbour] != _UNSEATED:
                weight, far = weights[link], self._distances.to_each(seats[neighbour], homes)
                prices = [price + weight * far[n] for n, price in enumerate(prices)]
        blurred = [(price * (1 + noise * random()), random()) for price in prices]
        return [home for _, home in sorted(zip(blurred, homes, strict=True))]

    def _options(self, node: int, seats: list[int], taken: Container[int]) -> Sequence[int]:
        homes = self._homes[node]
        if len(homes) <= MANY_HOMES:
            return homes
        if id(homes) not in self._home_sets:  # nodes that are alike share one list
            self._home_sets[id(homes)] = set(homes)
        allowed = self._home_sets[id(homes)]
        anchors = sorted({seats[neighbour] for neighbour, _ in self._links_at[node]} - {_UNSEATED})
        near: dict[int, None] = {}
        for anchor in self._random.sample(anchors, min(len(anchors), ANCHORS)):
            free = [s for s in self._distances.nearby(anchor) if s in allowed and s not in taken]
            if not free:
                reached = (switch for switch, _ in outward(self._room, [anchor], 0))
                free = list(islice((s for s in reached if s in allowed and s not in taken), 2))
            near.update(dict.fromkeys(free[:NEAREST]))
        return list(near) or self._random.sample(homes, NEAREST)
