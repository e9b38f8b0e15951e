"""The path search under every planner: Dijkstra over the links that have room.

Labels live in dictionaries, so a search takes time for what it explores and none for the rest
of the network. All switches at one distance form a ring, and share one entry in the heap. Where
links cost the same, that makes the search breadth-first.
"""

from collections.abc import Container, Iterable, Iterator, Mapping, Set
from heapq import heappop, heappush
from math import inf

from ryu_psr.model import SLACK, Hops
from ryu_psr.planning.room import Room

FEW_ENDS = 32
"""With more ends than this, starting a search at each takes longer than it saves."""


class Frontier:
    """A search from `starts` that goes only as far as it is asked to, and can be resumed.

    `reached` has the least distance known for each switch. It is final up to `radius`.
    """

    __slots__ = (
        *("_blocked", "_needed", "_radii", "_ring", "_rings", "_room", "_trail"),
        *("radius", "reached"),
    )

    def __init__(
        self, room: Room, starts: Iterable[int], bandwidth: float, blocked: Container[int] = ()
    ) -> None:
        self._room, self._needed, self._blocked = room, bandwidth - SLACK, blocked
        self.reached = dict.fromkeys(starts, 0.0)
        self.radius = 0.0
        self._ring = list(self.reached)
        self._rings: dict[float, list[int]] = {}
        self._radii: list[float] = []
        self._trail: dict[int, int] = {}  # the link by which each switch was reached

    def meet(self, other: "Frontier") -> tuple[float, int]:
        """The length of the shortest path between the two, or infinity, and a switch on it.

        Growing the smaller frontier ends the search early if one side is walled in.
        """
        best, meeting = inf, -1
        for switch in self.reached.keys() & other.reached.keys():
            if (length := self.reached[switch] + other.reached[switch]) < best:
                best, meeting = length, switch
        # A path that has not been seen yet needs at least one link between the two frontiers.
        one_hop = self._room.substrate.least_length
        while (unseen := self.radius + other.radius + one_hop) < best:
            if len(self._ring) <= len(other._ring):
                length, switch = self._grow(other.reached, unseen)
            else:
                length, switch = other._grow(self.reached, unseen)
            if length < best:
                best, meeting = length, switch
        return best, meeting

    def path_to(self, other: "Frontier") -> Hops | None:
        length, meeting = self.meet(other)
        if length == inf:
            return None
        if length > self._room.substrate.least_length * 2**40:
            meeting = self._first_meeting(other, meeting, length)
        return self.back(meeting)[::-1] + other.back(meeting)

    def _first_meeting(self, other: "Frontier", meeting: int, length: float) -> int:
        """Beside a huge cost a tiny one rounds away, so a later meeting may close a loop."""
        for switch in self._room.substrate.walk(meeting, self.back(meeting)):
            if self.reached[switch] + other.reached.get(switch, inf) <= length:
                meeting = switch
        return meeting

    def back(self, switch: int) -> Hops:
        """The path from a switch that was reached to its start."""
        trail, links, hops = self._trail, self._room.substrate.links, []
        while switch in trail:
            hops.append(link := trail[switch])
            a, b = links[link].ends
            switch = a + b - switch
        return tuple(hops)

    def __iter__(self) -> Iterator[tuple[int, float]]:
        """The switches yet to be explored, with their distances, nearest first."""
        while (radius := self.radius) < inf:
            self._ring.sort(reverse=True)
            for switch in reversed(self._ring):
                if self.reached[switch] == radius:
                    yield switch, radius
            self._grow({}, 0)

    def _grow(self, goals: Mapping[int, float], enough: float) -> tuple[float, int]:
        """Explore one ring, or less if that finds a way to `goals` no longer than `enough`."""
        room, needed, blocked = self._room, self._needed, self._blocked
        adjacency, lengths, free = room.substrate.adjacency, room.substrate.lengths, room.bandwidth
        reached, trail, radius = self.reached, self._trail, self.radius
        ring, rings = self._ring, self._rings
        best, meeting, length = inf, -1, -1.0
        while ring and best > enough:
            if reached[switch := ring.pop()] < radius:
                continue
            for neighbour, link in adjacency[switch]:
                if lengths[link] is not length:
                    length = lengths[link]
                    if (further := radius + length) not in rings:
                        rings[further] = []
                        heappush(self._radii, further)
                    outer = rings[further]
                if neighbour in reached and reached[neighbour] <= further:
                    continue
                if free[link] >= needed and link not in blocked:
                    reached[neighbour] = further
                    trail[neighbour] = link
                    outer.append(neighbour)
                    if neighbour in goals and further + goals[neighbour] < best:
                        best, meeting = further + goals[neighbour], neighbour
        while not self._ring and self.radius < inf:
            self.radius = heappop(self._radii) if rings else inf
            self._ring = rings.pop(self.radius, ring)
        return best, meeting


def cheapest_path(
    room: Room, start: int, end: int, bandwidth: float, blocked: Container[int] = ()
) -> Hops | None:
    """The cheapest path with `bandwidth` free and no `blocked` link, or None if there is none.

    Among paths of equal cost it has the fewest hops.
    """
    near = Frontier(room, (start,), bandwidth, blocked)
    return near.path_to(Frontier(room, (end,), bandwidth, blocked))


def nearest_path(
    room: Room, start: int, ends: Set[int], bandwidth: float, blocked: Container[int] = ()
) -> Hops | None:
    """Like `cheapest_path`, to the nearest switch in `ends` other than `start`."""
    near = Frontier(room, (start,), bandwidth, blocked)
    if len(ends) <= FEW_ENDS:
        return near.path_to(Frontier(room, sorted(ends - {start}), bandwidth, blocked))
    for switch, _ in near:
        if switch in ends and switch != start:
            return near.back(switch)[::-1]
    return None


def outward(room: Room, starts: Iterable[int], bandwidth: float) -> Iterator[tuple[int, float]]:
    """Each switch that `bandwidth` can reach from `starts`, with its distance, nearest first."""
    return iter(Frontier(room, starts, bandwidth))


class Wall:
    """The links around `inside`, none of which had room for a path that was searched for."""

    __slots__ = ("inside", "links")

    def __init__(self, room: Room, inside: Set[int]) -> None:
        adjacency = room.substrate.adjacency
        self.inside = inside
        self.links = [
            link
            for switch in inside
            for neighbour, link in adjacency[switch]
            if neighbour not in inside and room.bandwidth[link] > -inf
        ]


def path_or_wall(room: Room, start: int, end: int, bandwidth: float) -> Hops | Wall:
    """The cheapest path, or else the wall around one of its ends."""
    near, far = Frontier(room, (start,), bandwidth), Frontier(room, (end,), bandwidth)
    hops = near.path_to(far)
    if hops is None:
        return Wall(room, (near if near.radius == inf else far).reached.keys())
    return hops
