"""Routes links and spares under the true condition: no `survives` links may split the slice.

A route keeps off only those substrate links that would otherwise part its two nodes, and a spare
is added only where the verifier finds a split.
"""

import math
from collections.abc import Collection, Sequence
from random import Random

from ryu_psr.model import Hops
from ryu_psr.planning.embedding.distances import Distances
from ryu_psr.planning.embedding.layout import Layout
from ryu_psr.planning.embedding.splits import Split
from ryu_psr.planning.flows import most_paths

TIE = 1e-9
"""Prices closer than this are equal."""


class Weaver:
    """Completes and trims a layout.

    After a failure, `stuck_at` is the link that could not be routed or protected.
    """

    def __init__(self, layout: Layout, survives: int, distances: Distances, random: Random) -> None:
        self.layout, self.survives = layout, survives
        self.steps = 0
        self.stuck_at = 0
        self._distances, self._random = distances, random

    @property
    def work(self) -> float:
        """A clock that runs the same each time."""
        return self.steps + self.layout.mesh.searches / 2

    def floor(self, link: int) -> float:
        """The least that a route of `link` can cost between the switches of its nodes."""
        return self.layout.rates[link] * self._distances.between(*self._ends(link))

    def weave(self, links: Sequence[int], limit: float = math.inf, noise: float = 0) -> bool:
        """Route and protect `links`, which must include all that lost a route, or return False.

        It gives up once the price passes `limit`. With `noise`, from 0 to 1, the greedy choices
        are left partly to chance.
        """
        layout = self.layout
        bare = [link for link in links if not layout.bundles[link] and link not in layout.declared]
        bare.sort(key=lambda link: -layout.rates[link] * self._jitter(4 * noise))
        floors = [self.floor(link) if limit < math.inf else 0 for link in bare]
        ahead = sum(floors)
        if layout.price + ahead > limit:
            return False
        for link, floor in zip(bare, floors, strict=True):
            ahead -= floor
            if not self._route(link, limit - layout.price - ahead, noise):
                self.stuck_at = link
                return False
        return all(self._protect(link, limit, noise) for link in links)

    def trim(self, links: Collection[int]) -> None:
        """Drop the spares of `links`, and shorten the detours, that the guarantee does not need."""
        layout = self.layout
        for link in sorted(links, key=lambda link: -layout.rates[link]):
            for hops in sorted(layout.paths(link), key=len, reverse=True):
                price = layout.price_of(link, hops)
                alone = len(layout.bundles[link]) == 1 and link not in layout.declared
                if alone and price <= self.floor(link) + TIE:
                    continue
                layout.lift(link, layout.paths(link).index(hops))
                if split := self._weakest(link):
                    layout.lay(link, self._stronger(link, split, price - TIE) or hops)
                elif alone:
                    layout.lay(link, self._path(link, (), price - TIE) or hops)

    def _route(self, link: int, limit: float, noise: float) -> bool:
        hops = None
        if split := self._weakest(link):
            hops = self._stronger(link, split, limit)
        if hops is None:
            hops = self._path(link, (), limit)
        if hops is None:
            return False
        if (split is None or not split.links) and self._random.random() < noise / 4:
            # The path that the search prefers may be the one that is in the way of the rest.
            hops = self._path(link, [self._random.choice(hops)], limit) or hops
        self.layout.lay(link, hops)
        return True

    def _protect(self, link: int, limit: float, noise: float) -> bool:
        """Add spares, each beside the cheapest link across a split, until `link` is safe."""
        layout = self.layout
        while split := self._weakest(link):
            across = [
                other
                for node in sorted(split.side)
                for neighbour, other in layout.links_at[node]
                if neighbour not in split.side
            ]
            across.sort(key=lambda other: self.floor(other) * self._jitter(noise))
            if not any(self._add_spare(other, limit - layout.price) for other in across) and not (
                limit == math.inf and any(map(self._untrap, across))
            ):
                self.stuck_at = link
                return False
        return True

    def _add_spare(self, link: int, limit: float) -> bool:
        if self.floor(link) > limit:
            return False
        split = self._weakest(link)
        if hops := split and self._stronger(link, split, limit):
            self.layout.lay(link, hops)
        return bool(hops)

    def _untrap(self, link: int) -> bool:
        """Make a bundle safe on its own, by a maximum flow, where its paths wall each other in."""
        layout, room = self.layout, self.layout.room
        before, bandwidth = layout.paths(link), layout.slice.links[link].bandwidth
        layout.replace(link)
        start, end = self._ends(link)
        ends = [end] * (self.survives + 1)
        found = most_paths(room.substrate, start, ends, lambda hop: room.carries(hop, bandwidth))
        self.steps += 4 * len(ends)
        layout.replace(link, filter(None, found) if all(found) else before)
        return all(found)

    def _weakest(self, link: int) -> Split | None:
        if not self.survives:
            return None
        return self.layout.mesh.weakest(self.layout.slice.links[link].ends, self.survives)

    def _stronger(self, link: int, weakest: Split, limit: float) -> Hops | None:
        """The cheapest further path after which it takes one more failure to part the nodes."""
        mesh, ends = self.layout.mesh, self.layout.slice.links[link].ends
        blocked = mesh.critical(weakest)
        while (hops := self._path(link, blocked, limit)) and weakest.links and mesh.overlaps(hops):
            route = mesh.add(ends, hops)
            split = mesh.split(ends, len(weakest.links))
            mesh.remove(route)
            if split is None:
                break
            blocked |= mesh.critical(split)
        return hops

    def _path(self, link: int, blocked: Collection[int], limit: float) -> Hops | None:
        layout = self.layout
        self.steps += 1
        bandwidth, longest = layout.slice.links[link].bandwidth, limit / layout.rates[link]
        return self._distances.path(*self._ends(link), bandwidth, blocked, longest)

    def _ends(self, link: int) -> tuple[int, int]:
        a, b = self.layout.slice.links[link].ends
        return self.layout.switches[a], self.layout.switches[b]

    def _jitter(self, noise: float) -> float:
        return 1 + noise * self._random.random()
