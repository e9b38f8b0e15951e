"""What one slice asks of the room that is left, and the plain reasons why it cannot have it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Self

import networkx as nx

from ryu_psr.model import SLACK, Hops, Node, Slice
from ryu_psr.planning.embedding import reasons
from ryu_psr.planning.embedding.seating import Seating
from ryu_psr.planning.room import Room


class NoFitError(Exception):
    """A search gave up on a slice."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


class ImpossibleError(NoFitError):
    """No method can place the slice in the room that it was offered."""


@dataclass(frozen=True)
class Pins:
    """The switches that `at` gives, by node, and the paths that `path` gives, by link."""

    slice: Slice
    nodes: Mapping[int, int]
    links: Mapping[int, Hops]

    @classmethod
    def of(cls, slice_: Slice, room: Room) -> Self:
        """The pins of a slice, less those that lie on something that has failed."""
        nodes = {
            index: node.at
            for index, node in enumerate(slice_.nodes)
            if node.at is not None and room.serves(node, node.at)
        }
        links = {
            index: link.path
            for index, link in enumerate(slice_.links)
            if link.path is not None
            and all(end in nodes for end in link.ends)
            and all(map(room.carries, link.path))
        }
        return cls(slice_, nodes, links)

    @property
    def take_room(self) -> bool:
        return bool(self.links) or any(self.slice.nodes[node].cpu for node in self.nodes)

    def shortage(self, room: Room) -> str | None:
        """Why the pins do not fit, or None if they do."""
        for index, switch in self.nodes.items():
            if not room.holds(self.slice.nodes[index], switch):
                return reasons.no_cpu(self.slice.nodes[index], [switch], room)
        with room.trial():
            for index, hops in self.links.items():
                bandwidth = self.slice.links[index].bandwidth
                if not all(room.carries(hop, bandwidth) for hop in hops):
                    return reasons.path_full(self.slice, index, hops, room)
                room.book(hops, bandwidth)
        return None

    def book(self, room: Room) -> None:
        for index, switch in self.nodes.items():
            room.book_cpu(switch, self.slice.nodes[index].cpu)
        for index, hops in self.links.items():
            room.book(hops, self.slice.links[index].bandwidth)

    def release(self, room: Room) -> None:
        for index, switch in self.nodes.items():
            room.release_cpu(switch, self.slice.nodes[index].cpu)
        for index, hops in self.links.items():
            room.release(hops, self.slice.links[index].bandwidth)


@dataclass(frozen=True)
class Request:
    """A slice with its pins, and for each node the switches that could hold it now.

    `well_linked` is `homes` less the switches that have too few links for `survives`.
    """

    slice: Slice
    pins: Pins
    homes: Sequence[Sequence[int]]
    well_linked: Sequence[Sequence[int]]

    @classmethod
    def of(cls, pins: Pins, room: Room) -> Self:
        """Raises `ImpossibleError` if counting alone shows that no method can place the slice."""
        alike: dict[object, list[int]] = {}
        homes = []
        for index, node in enumerate(pins.slice.nodes):
            kind = node.candidates, node.cpu, node.datacenter
            if index not in pins.nodes and kind not in alike:
                alike[kind] = _homes(node, room)
            homes.append([pins.nodes[index]] if index in pins.nodes else alike[kind])
        request = cls(pins.slice, pins, homes, homes)
        if request.protected:
            _check_joined(pins.slice)
            request = replace(request, well_linked=request._well_linked(room))
        if crowd := Seating(request.well_linked).crowd:
            switches = {switch for node in crowd for switch in request.well_linked[node]}
            raise ImpossibleError(reasons.crowded(pins.slice, crowd, switches, room))
        return request

    @property
    def protected(self) -> bool:
        return self.slice.survives > 0 and len(self.slice.nodes) > 1

    @property
    def narrowest(self) -> float:
        return min(link.bandwidth for link in self.slice.links)

    def usable(self, room: Room) -> Callable[[int], bool]:
        """The test of whether a substrate link could carry any route of the slice."""
        given = {hop for hops in self.pins.links.values() for hop in hops}
        free, needed = room.bandwidth, self.narrowest - SLACK
        return lambda link: free[link] >= needed or link in given

    def _well_linked(self, room: Room) -> list[list[int]]:
        adjacency, usable, survives = (
            room.substrate.adjacency,
            self.usable(room),
            self.slice.survives,
        )

        def enough(switch: int) -> bool:
            lacking = survives + 1
            for _, link in adjacency[switch]:
                lacking -= usable(link)
                if not lacking:
                    return True
            return False

        kept: dict[int, list[int]] = {}
        for node, homes in zip(self.slice.nodes, self.homes, strict=True):
            if id(homes) not in kept:  # nodes that are alike share one list
                kept[id(homes)] = list(filter(enough, homes))
            if not kept[id(homes)]:
                links = {home: sum(usable(link) for _, link in adjacency[home]) for home in homes}
                raise ImpossibleError(reasons.few_links(self.slice, node, links, room))
        return [kept[id(homes)] for homes in self.homes]


@contextmanager
def requesting(pins: Pins, room: Room) -> Iterator[Request]:
    """A slice's request, with its pins booked meanwhile. Raises `ImpossibleError`."""
    if reason := pins.shortage(room):
        raise ImpossibleError(reason)
    with room.trial():
        pins.book(room)
        yield Request.of(pins, room)


def _homes(node: Node, room: Room) -> list[int]:
    allowed = node.homes(room.substrate)
    if homes := [switch for switch in allowed if room.holds(node, switch)]:
        return homes
    if working := [switch for switch in allowed if room.serves(node, switch)]:
        raise ImpossibleError(reasons.no_cpu(node, working, room))
    raise ImpossibleError(reasons.no_switch(node))


def _check_joined(slice_: Slice) -> None:
    parts = nx.utils.UnionFind(range(len(slice_.nodes)))
    for link in slice_.links:
        parts.union(*link.ends)
    for node in range(len(slice_.nodes)):
        if parts[node] != parts[0]:
            raise ImpossibleError(reasons.not_joined(slice_, 0, node))
