"""What a failure hit, as the working state of a recovery method."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import NamedTuple

from ryu_psr.model import SLACK, Damage, Embedding, Hops, Objective, Placement, Route, SliceLink
from ryu_psr.planning.room import Room


@dataclass(frozen=True)
class Problem:
    embedding: Embedding
    damage: Damage
    objective: Objective
    max_moves: tuple[int, int] | None = None
    avoid: Set[int] = frozenset()


@dataclass(eq=False, slots=True)
class Leg:
    """A declared link or a spare, of a slice that was hit. `hops` is None while it is down."""

    slice: "HitSlice"
    route: int  # its position among the routes of the placement
    link: SliceLink
    hops: Hops | None
    weight: float  # what it means to the objective

    @property
    def ends(self) -> tuple[int, int]:
        switches, (a, b) = self.slice.switches, self.link.ends
        return switches[a], switches[b]


Paths = dict[Leg, Hops]
"""Paths that are proposed, each from the first end of its link."""


class HitSlice:
    """A placement that can be changed. `legs` has only the routes that may, by position."""

    __slots__ = ("before", "has_spares", "legs", "switches")

    def __init__(self, before: Placement) -> None:
        self.before = before
        self.switches = list(before.switches)
        self.legs: dict[int, Leg] = {}
        self.has_spares = len(before.routes) > len(before.slice.links)

    def beside(self, leg: Leg, proposed: Paths) -> set[int]:
        """The substrate links under the other routes of the same declared link."""
        crossed: set[int] = set()
        routes = self.before.routes
        for index, route in enumerate(routes if self.has_spares else ()):
            if index != leg.route and route.link == routes[leg.route].link:
                twin = self.legs.get(index)
                crossed.update((proposed.get(twin, twin.hops) if twin else route.hops) or ())
        return crossed

    def placement(self) -> Placement:
        """The placement as it is now: the very same as before, if nothing has changed."""
        before = self.before
        routes = list(before.routes)
        for index, leg in self.legs.items():
            link, hops, spare = routes[index]
            if hops != leg.hops:
                routes[index] = Route(link, leg.hops, spare)
        now = tuple(self.switches), tuple(routes)
        return before if now == (before.switches, before.routes) else Placement(before.slice, *now)


class Stranded:
    """A node on a failed switch or in a failed datacenter, with the legs that end on it."""

    __slots__ = ("legs", "node", "origin", "position", "slice")

    def __init__(self, hit: HitSlice, position: int) -> None:
        self.slice, self.position = hit, position
        self.node = hit.before.slice.nodes[position]
        self.origin = hit.switches[position]
        self.legs = [leg for leg in hit.legs.values() if position in leg.link.ends]

    @property
    def switch(self) -> int:
        return self.slice.switches[self.position]

    def neighbour(self, leg: Leg) -> int:
        """The node at the other end of `leg`."""
        a, b = leg.link.ends
        return a + b - self.position

    def far_end(self, leg: Leg) -> int:
        """The switch at the other end of `leg`."""
        return self.slice.switches[self.neighbour(leg)]

    def turned(self, leg: Leg, hops: Hops) -> Hops:
        """A path that starts at this node, in the direction of `leg`."""
        return hops if leg.link.ends[0] == self.position else hops[::-1]


class Outcome(NamedTuple):
    """A switch for each of an outage's `nodes`, and a path for each of its `legs`."""

    switches: Sequence[int]
    hops: Sequence[Hops | None]


class Rank(NamedTuple):
    """All that the objective minimises, in order."""

    loss: float
    weightless: int  # links down that have no penalty, and that the loss therefore leaves out
    stranded: int
    price: float


class Outage:
    """The slices that were hit, with the bandwidth of their broken paths given back.

    `hit` lists the legs that were down at the start. `legs` adds those that work but would have
    to follow a node out of a failed datacenter. `nodes` are all that were stranded at the start.
    A method may leave a `bound` on the `loss`, and say that its outcome is `optimal`.
    """

    def __init__(self, problem: Problem) -> None:
        embedding, damage = problem.embedding, problem.damage
        substrate = embedding.network.substrate
        self.problem = problem
        self.room = Room(substrate, embedding.load, damage, problem.avoid)
        names = sorted(embedding.load.broken.union(embedding.touched_by(damage)))
        self.slices = [HitSlice(embedding.placements[name]) for name in names]
        self.hit: list[Leg] = []
        self.legs: list[Leg] = []
        self.nodes: list[Stranded] = []
        self.moves_left: list[float] = list(problem.max_moves or (math.inf, math.inf))
        self.bound: float | None = None
        self.optimal = not names
        dead = damage.dead_links(substrate)
        for hit in self.slices:
            self._enter(hit, dead)
        self.take_down(self.hit)

    def _enter(self, hit: HitSlice, dead: set[int]) -> None:
        damage, links = self.problem.damage, hit.before.slice.links
        fair = self.problem.objective == "fair"
        stranded = []
        if damage.datacenters or not damage.switches.isdisjoint(hit.switches):
            stranded = hit.before.stranded(damage)
        leaving = {node for node in stranded if hit.switches[node] not in damage.switches}
        for index, (link, hops, _) in enumerate(hit.before.routes):
            broken = hops is None or not dead.isdisjoint(hops)
            if broken or (leaving and not leaving.isdisjoint(links[link].ends)):
                weight = 1 if fair else links[link].penalty
                leg = hit.legs[index] = Leg(hit, index, links[link], hops, weight)
                self.legs.append(leg)
                if broken:
                    self.hit.append(leg)
        self.nodes += [Stranded(hit, node) for node in stranded]

    def stranded(self) -> list[Stranded]:
        """The nodes that have yet to move."""
        return [each for each in self.nodes if each.switch == each.origin]

    def down(self) -> list[Leg]:
        return [leg for leg in self.hit if leg.hops is None]

    def routable(self) -> list[Leg]:
        """The legs that are down although both their nodes could take a path."""
        return [leg for leg in self.down() if self.room.closed.isdisjoint(leg.ends)]

    def loss(self) -> float:
        """What the objective minimises first: the links that are down, or their penalty."""
        return weight_of(self.down())

    def meets_bound(self) -> bool:
        return self.loss() <= (self.bound or 0) + SLACK

    def rank(self) -> Rank:
        down, room = self.down(), self.room
        price = sum([room.price(leg.hops, leg.link.bandwidth) for leg in self.legs if leg.hops])
        weightless = sum([not leg.weight for leg in down])
        return Rank(weight_of(down), weightless, len(self.stranded()), price)

    def price(self, paths: Mapping[Leg, Hops]) -> float:
        return sum([self.room.price(hops, leg.link.bandwidth) for leg, hops in paths.items()])

    def candidates(self, stranded: Stranded) -> Sequence[int]:
        given = stranded.node.candidates
        return range(len(self.room.substrate.switches)) if given is None else given

    def homes(self, stranded: Stranded, among: Iterable[int] | None = None) -> Iterator[int]:
        """The candidates, or those `among` them, to which a node may move now."""
        node, taken, holds = stranded.node, stranded.slice.switches, self.room.holds
        if self.moves_left[node.datacenter] > 0:
            for switch in self.candidates(stranded) if among is None else among:
                if switch not in taken and holds(node, switch):
                    yield switch

    def take_down(self, legs: Iterable[Leg]) -> None:
        for leg in legs:
            if leg.hops is not None:
                self.room.release(leg.hops, leg.link.bandwidth)
                leg.hops = None

    def bring_up(self, paths: Mapping[Leg, Hops]) -> None:
        for leg, hops in paths.items():
            self.room.book(hops, leg.link.bandwidth)
            leg.hops = hops

    def move(self, stranded: Stranded, switch: int) -> None:
        """Put a node on `switch`. Its legs must be down. Going back returns the move."""
        node, was, origin = stranded.node, stranded.switch, stranded.origin
        self.room.release_cpu(was, node.cpu)
        self.room.book_cpu(switch, node.cpu)
        stranded.slice.switches[stranded.position] = switch
        self.moves_left[node.datacenter] += (switch == origin) - (was == origin)

    def outcome(self) -> Outcome:
        return Outcome([each.switch for each in self.nodes], [leg.hops for leg in self.legs])

    def adopt(self, outcome: Outcome) -> None:
        changed = {
            leg: hops for leg, hops in zip(self.legs, outcome.hops, strict=True) if hops != leg.hops
        }
        self.take_down(changed)
        for stranded, switch in zip(self.nodes, outcome.switches, strict=True):
            if switch != stranded.switch:
                self.move(stranded, switch)
        self.bring_up({leg: hops for leg, hops in changed.items() if hops is not None})

    def placements(self) -> Iterator[Placement]:
        """The placements that differ from before."""
        for hit in self.slices:
            if (placement := hit.placement()) is not hit.before:
                yield placement


def weight_of(legs: Iterable[Leg]) -> float:
    """The sum without its rounding noise, which must not decide between equal outcomes."""
    return round(math.fsum([leg.weight for leg in legs]), 9)
