"""What a failure hit, as the working state of a recovery method."""

import math
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ryu_psr.model import Damage, Embedding, Hops, Node, Objective, Placement, Route, SliceLink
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

    link: SliceLink
    hops: Hops | None
    switches: list[int]  # of the slice's nodes, shared by all its legs
    bundle: list["Leg"] = field(repr=False)  # the declared link and its spares

    @property
    def ends(self) -> tuple[int, int]:
        return self.switches[self.link.ends[0]], self.switches[self.link.ends[1]]


Paths = dict[Leg, Hops]
"""Paths that are proposed, each from the first end of its link."""


class HitSlice:
    """A placement that can be changed."""

    def __init__(self, before: Placement) -> None:
        self.before = before
        self.switches = list(before.switches)
        self.legs: list[Leg] = []
        bundles: list[list[Leg]] = [[] for _ in before.slice.links]
        for link, hops, _ in before.routes:
            leg = Leg(before.slice.links[link], hops, self.switches, bundles[link])
            leg.bundle.append(leg)
            self.legs.append(leg)

    def placement(self) -> Placement:
        routes = tuple(
            Route(route.link, leg.hops, route.spare)
            for route, leg in zip(self.before.routes, self.legs, strict=True)
        )
        return replace(self.before, switches=tuple(self.switches), routes=routes)


class Stranded(NamedTuple):
    """A node on a failed switch or in a failed datacenter, with the legs that end on it."""

    slice: HitSlice
    position: int
    legs: list[Leg]

    @property
    def node(self) -> Node:
        return self.slice.before.slice.nodes[self.position]

    @property
    def switch(self) -> int:
        return self.slice.switches[self.position]

    def neighbour(self, leg: Leg) -> int:
        """The node at the other end of `leg`."""
        return sum(leg.link.ends) - self.position

    def far_end(self, leg: Leg) -> int:
        """The switch at the other end of `leg`."""
        return leg.switches[self.neighbour(leg)]

    def turned(self, leg: Leg, hops: Hops) -> Hops:
        """A path that starts at this node, in the direction of `leg`."""
        return hops if leg.link.ends[0] == self.position else hops[::-1]


class Outage:
    """The slices that were hit, with the bandwidth of their broken paths given back.

    `hit` lists the legs that were down at the start, and `stranded` the nodes yet to move.
    """

    def __init__(self, problem: Problem) -> None:
        embedding, damage = problem.embedding, problem.damage
        substrate = embedding.network.substrate
        self.problem = problem
        self.room = Room(substrate, embedding.load, damage, problem.avoid)
        names = sorted(embedding.load.broken.union(embedding.touched_by(damage)))
        self.slices = [HitSlice(embedding.placements[name]) for name in names]
        self.hit: list[Leg] = []
        self.stranded: list[Stranded] = []
        self._moves_left: list[float] = list(problem.max_moves or (math.inf, math.inf))
        dead = damage.dead_links(substrate)
        for hit in self.slices:
            broken = [leg for leg in hit.legs if leg.hops is None or not dead.isdisjoint(leg.hops)]
            self.take_down(broken)
            self.hit += broken
            for node in hit.before.stranded(damage):
                legs = [leg for leg in hit.legs if node in leg.link.ends]
                self.stranded.append(Stranded(hit, node, legs))

    def down(self) -> list[Leg]:
        return [leg for leg in self.hit if leg.hops is None]

    def routable(self) -> list[Leg]:
        """The legs that are down although both their nodes could take a path."""
        return [leg for leg in self.down() if self.room.closed.isdisjoint(leg.ends)]

    def worth(self, legs: Iterable[Leg]) -> tuple[float, int]:
        """What `legs` mean to the objective, and then their number."""
        penalties = [leg.link.penalty for leg in legs]
        fair = self.problem.objective == "fair"
        return (len(penalties) if fair else math.fsum(penalties)), len(penalties)

    def price(self, paths: Mapping[Leg, Hops]) -> float:
        return sum(self.room.price(hops, leg.link.bandwidth) for leg, hops in paths.items())

    def homes(self, stranded: Stranded) -> list[int]:
        """The switches to which a node may move now."""
        node, room = stranded.node, self.room
        if self._moves_left[node.datacenter] <= 0:
            return []
        taken = set(stranded.slice.switches)
        homes = node.homes(room.substrate)
        return [switch for switch in homes if switch not in taken and room.holds(node, switch)]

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
        """Put a node on `switch`. Its legs must be down."""
        node = stranded.node
        self.room.release_cpu(stranded.switch, node.cpu)
        self.room.book_cpu(switch, node.cpu)
        stranded.slice.switches[stranded.position] = switch
        self._moves_left[node.datacenter] -= 1
        self.stranded.remove(stranded)

    def placements(self) -> Iterator[Placement]:
        """The placements that differ from before."""
        for hit in self.slices:
            if (placement := hit.placement()) != hit.before:
                yield placement
