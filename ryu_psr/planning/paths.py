"""The path search under every planner: Dijkstra over the links that have room.

Labels live in dictionaries, so a search takes time for what it explores and none for the rest
of the network.
"""

from collections.abc import Container, Iterable, Iterator, Set
from heapq import heappop, heappush
from math import inf

from ryu_psr.model import SLACK, Hops
from ryu_psr.planning.room import Room

FEW_ENDS = 32
"""With more ends than this, starting a search at each takes longer than it saves."""

Trail = dict[int, tuple[int, int]]
"""For each switch reached, the switch before it and the link between the two."""


def cheapest_path(
    room: Room, start: int, end: int, bandwidth: float, blocked: Container[int] = ()
) -> Hops | None:
    """The cheapest path with `bandwidth` free and no `blocked` link, or None if there is none.

    Among paths of equal cost it has the fewest hops.
    """
    return () if start == end else _meet(room, start, [end], bandwidth, blocked)


def nearest_path(
    room: Room, start: int, ends: Set[int], bandwidth: float, blocked: Container[int] = ()
) -> Hops | None:
    """Like `cheapest_path`, to the nearest switch in `ends` other than `start`."""
    if len(ends) <= FEW_ENDS:
        return _meet(room, start, sorted(ends - {start}), bandwidth, blocked)
    trail: Trail = {}
    for switch, _ in _explore(room, [start], bandwidth, blocked, trail):
        if switch in ends and switch != start:
            return _back(trail, switch)[::-1]
    return None


def outward(room: Room, starts: Iterable[int], bandwidth: float) -> Iterator[tuple[int, float]]:
    """Each switch that `bandwidth` can reach from `starts`, with its distance, nearest first."""
    return _explore(room, starts, bandwidth, (), {})


def _meet(
    room: Room, start: int, ends: list[int], bandwidth: float, blocked: Container[int]
) -> Hops | None:
    """Search from both sides. Growing the smaller frontier ends it early if one is walled in."""
    adjacency, lengths, free = room.substrate.adjacency, room.substrate.lengths, room.bandwidth
    needed = bandwidth - SLACK
    forward: Trail = {}
    backward: Trail = {}
    heap, reached, trail = [(0.0, start)], {start: 0.0}, forward
    far_heap, far_reached, far_trail = (
        [(0.0, end) for end in ends],
        dict.fromkeys(ends, 0.0),
        backward,
    )
    best, meeting = inf, None
    while heap and far_heap and heap[0][0] + far_heap[0][0] < best:
        if len(far_heap) < len(heap):
            heap, far_heap = far_heap, heap
            reached, far_reached = far_reached, reached
            trail, far_trail = far_trail, trail
        distance, switch = heappop(heap)
        if distance > reached[switch]:
            continue
        for neighbour, link in adjacency[switch]:
            if free[link] < needed or link in blocked:
                continue
            further = distance + lengths[link]
            if further < reached.get(neighbour, inf):
                reached[neighbour] = further
                trail[neighbour] = switch, link
                heappush(heap, (further, neighbour))
                if neighbour in far_reached and further + far_reached[neighbour] < best:
                    best, meeting = further + far_reached[neighbour], neighbour
    if meeting is None:
        return None
    return _back(forward, meeting)[::-1] + _back(backward, meeting)


def _explore(
    room: Room, starts: Iterable[int], bandwidth: float, blocked: Container[int], trail: Trail
) -> Iterator[tuple[int, float]]:
    adjacency, lengths, free = room.substrate.adjacency, room.substrate.lengths, room.bandwidth
    needed = bandwidth - SLACK
    reached = dict.fromkeys(starts, 0.0)
    heap = [(0.0, start) for start in sorted(reached)]
    while heap:
        distance, switch = heappop(heap)
        if distance > reached[switch]:
            continue
        yield switch, distance
        for neighbour, link in adjacency[switch]:
            further = distance + lengths[link]
            if (
                free[link] >= needed
                and link not in blocked
                and further < reached.get(neighbour, inf)
            ):
                reached[neighbour] = further
                trail[neighbour] = switch, link
                heappush(heap, (further, neighbour))


def _back(trail: Trail, switch: int) -> Hops:
    hops = []
    while switch in trail:
        switch, link = trail[switch]
        hops.append(link)
    return tuple(hops)
