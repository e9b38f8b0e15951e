"""The physical network."""

import math
from collections.abc import Container
from dataclasses import dataclass, field
from functools import cached_property

from ryu_psr.model.words import link_text

Hops = tuple[int, ...]
"""A path, as the substrate links that it crosses. Switches alone would not tell parallel links."""


@dataclass(frozen=True, slots=True)
class Defaults:
    """What a switch or link has when the file does not say. Bandwidth is in Mbit/s."""

    bandwidth: float = 1000
    cost: float = 1
    delay_ms: float = 1
    cpu: float = math.inf


@dataclass(frozen=True, slots=True)
class Switch:
    name: str
    dpid: int
    cpu: float = math.inf
    datacenter: bool = False
    utility: float = 1
    orchestrator: bool = False
    latitude: float | None = None
    longitude: float | None = None
    utility_given: bool = False  # or else a controller works it out

    @property
    def position(self) -> tuple[float, float] | None:
        if self.latitude is None or self.longitude is None:
            return None
        return self.latitude, self.longitude


@dataclass(frozen=True, slots=True)
class Link:
    name: str
    ends: tuple[int, int]
    bandwidth: float
    cost: float
    delay_ms: float

    def other(self, switch: int) -> int:
        """The end that is not `switch`."""
        return self.ends[0] + self.ends[1] - switch


def link_name(a: str, b: str, taken: Container[str], start: int = 1) -> str:
    """A name for a link that was given none, and is at least number `start` between its ends.

    >>> link_name("s1", "s2", set()), link_name("s1", "s2", {"s1--s2"})
    ('s1--s2', 's1--s2/2')
    """
    stem = link_text((a, b))
    name, count = stem if start == 1 else f"{stem}/{start}", start
    while name in taken:
        count += 1
        name = f"{stem}/{count}"
    return name


@dataclass(frozen=True)
class Substrate:
    switches: tuple[Switch, ...] = ()
    links: tuple[Link, ...] = ()
    defaults: Defaults = field(default_factory=Defaults)

    @cached_property
    def switch_index(self) -> dict[str, int]:
        return {switch.name: index for index, switch in enumerate(self.switches)}

    @cached_property
    def dpid_index(self) -> dict[int, int]:
        return {switch.dpid: index for index, switch in enumerate(self.switches)}

    @cached_property
    def link_index(self) -> dict[str, int]:
        return {link.name: index for index, link in enumerate(self.links)}

    @cached_property
    def adjacency(self) -> list[list[tuple[int, int]]]:
        """For each switch, its (neighbour, link) pairs in the order of the links."""
        adjacency: list[list[tuple[int, int]]] = [[] for _ in self.switches]
        for index, link in enumerate(self.links):
            a, b = link.ends
            adjacency[a].append((b, index))
            adjacency[b].append((a, index))
        return adjacency

    @cached_property
    def costs(self) -> list[float]:
        return [link.cost for link in self.links]

    @cached_property
    def lengths(self) -> list[float]:
        """Each link's cost plus a trifle, so that fewer hops win among paths of equal cost."""
        trifle = min((cost for cost in self.costs if cost > 0), default=1) / 2**30
        # Equal lengths are one object, which spares a search a cache miss at every link.
        shared = {cost: cost + trifle for cost in self.costs}
        return [shared[cost] for cost in self.costs]

    @cached_property
    def least_length(self) -> float:
        return min(self.lengths, default=0)

    def links_between(self, a: int, b: int) -> list[int]:
        return [link for neighbour, link in self.adjacency[a] if neighbour == b]

    def walk(self, start: int, hops: Hops) -> list[int]:
        """The switches along `hops`, `start` included."""
        switches = [start]
        for link in hops:
            switches.append(self.links[link].other(switches[-1]))
        return switches
