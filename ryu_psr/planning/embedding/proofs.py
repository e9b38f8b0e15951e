"""Cuts of the substrate that rule a slice out, whatever the method.

They take searches, so they are looked for only once a method has failed.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice

from ryu_psr.planning.embedding import reasons
from ryu_psr.planning.embedding.homing import MANY_HOMES
from ryu_psr.planning.embedding.layout import links_at
from ryu_psr.planning.embedding.request import ImpossibleError, Request
from ryu_psr.planning.embedding.seating import Seating
from ryu_psr.planning.flows import most_paths
from ryu_psr.planning.paths import cheapest_path, nearest_path, outward
from ryu_psr.planning.room import Room


def narrowed(request: Request, room: Room) -> Request:
    """`request` with some homes that pass every test here, enough to seat all its nodes.

    Raises `ImpossibleError` if there are none.
    """
    request = replace(request, homes=request.well_linked)
    for link in range(len(request.slice.links)):
        if link not in request.pins.links:
            _check_reach(request, link, room)
    _check_ports(request, room)
    return replace(request, homes=_firmly_joined(request, room)) if request.protected else request


def _check_reach(request: Request, link: int, room: Room) -> None:
    """Some path must have the bandwidth of a link."""
    wanted = request.slice.links[link]
    starts, ends = sorted((request.homes[node] for node in wanted.ends), key=len)
    goals = set(ends)
    if any(nearest_path(room, start, goals, wanted.bandwidth) for start in starts):
        return
    # The smaller side makes the better message, and is the one that a search exhausts first.
    sides: tuple[set[int], set[int]] = set(), set()
    searches = [outward(room, homes, wanted.bandwidth) for homes in (starts, ends)]
    while True:
        for side, search in zip(sides, searches, strict=True):
            if (reached := next(search, None)) is None:
                raise ImpossibleError(reasons.walled_in(request.slice, link, side, room))
            side.add(reached[0])


def _check_ports(request: Request, room: Room) -> None:
    """The links of some home must, between them, have the bandwidth of all a node's links."""
    slice_, adjacency = request.slice, room.substrate.adjacency

    def free(switch: int) -> float:
        return sum(max(0, room.bandwidth[link]) for _, link in adjacency[switch])

    for node, pairs in enumerate(links_at(slice_)):
        needed = sum(slice_.links[n].bandwidth for _, n in pairs if n not in request.pins.links)
        if all(free(home) < needed * (1 - 1e-6) - 1e-6 for home in request.homes[node]):
            ports = {home: free(home) for home in request.homes[node]}
            raise ImpossibleError(reasons.narrow_ports(slice_.nodes[node], needed, ports, room))


def _firmly_joined(request: Request, room: Room) -> Sequence[Sequence[int]]:
    """Homes of which no `survives` usable links can part any two."""
    homes = request.homes
    first = min(range(len(homes)), key=lambda node: len(homes[node]))
    groups: list[_Group] = []
    reason = ""
    for centre in homes[first]:
        if any(centre in group.members for group in groups):
            continue
        groups.append(group := _Group(centre, request, room))
        # With as many homes as there are nodes, a node is sure of a seat.
        most = max(len(homes), MANY_HOMES)
        near = [list(islice(filter(group.admits, each), most)) for each in homes]
        if not Seating(near).crowd:
            return near
        reason = reason or reasons.thin_cut(request.slice, first, centre, group.cut, room)
    raise ImpossibleError(reason)


class _Group:
    """The switches that have more disjoint paths to `centre` than may fail, found on demand."""

    def __init__(self, centre: int, request: Request, room: Room) -> None:
        self._centre, self._room = centre, room
        self._paths, self._bandwidth = request.slice.survives + 1, request.narrowest
        self._usable: Callable[[int], bool] = request.usable(room)
        self._within: set[int] | None = None
        self.members = {centre}
        self.cut: list[int] = []

    def admits(self, switch: int) -> bool:
        if switch not in self.members:
            if self._within is not None and switch not in self._within:
                return False
            if not self._plainly_joined(switch) and not self._joined(switch):
                return False
            self.members.add(switch)
        return True

    def _plainly_joined(self, switch: int) -> bool:
        used: set[int] = set()
        for _ in range(self._paths):
            if not (hops := cheapest_path(self._room, self._centre, switch, self._bandwidth, used)):
                return False
            used.update(hops)
        return True

    def _joined(self, switch: int) -> bool:
        substrate, usable = self._room.substrate, self._usable
        paths = most_paths(substrate, self._centre, [switch] * self._paths, usable)
        if all(paths):
            return True
        full = {
            step
            for hops in filter(None, paths)
            for step in zip(substrate.walk(self._centre, hops), hops, strict=False)
        }
        side, queue = {self._centre}, [self._centre]
        for here in queue:
            for there, link in substrate.adjacency[here]:
                if there not in side and usable(link) and (here, link) not in full:
                    side.add(there)
                    queue.append(there)
        if self._within is None:
            self.cut = sorted(
                link
                for here, link in full
                if here in side and substrate.links[link].other(here) not in side
            )
        self._within = side if self._within is None else self._within & side
        return False
