"""What one slice asks of the room that is left, and the plain reasons why it cannot have it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import networkx as nx

from ryu_psr.model import Hops, Node, Slice
from ryu_psr.planning.embedding import reasons
from ryu_psr.planning.embedding.seating import Seating
from ryu_psr.planning.room import Room


class NoFitError(Exception):
    """A slice could not be placed. `node` is where a search got stuck, if one did."""

    def __init__(self, reason: str, node: int = 0) -> None:
        super().__init__(reason)
        self.reason = reason
        self.node = node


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
    """A slice with its pins, and for each node the switches that could hold it now."""

    slice: Slice
    pins: Pins
    homes: Sequence[Sequence[int]]

    @classmethod
    def of(cls, pins: Pins, room: Room) -> Self:
        """Raises `NoFitError` if counting alone shows that no method can place the slice."""
        homes = [
            [pins.nodes[index]] if index in pins.nodes else _homes(node, room)
            for index, node in enumerate(pins.slice.nodes)
        ]
        request = cls(pins.slice, pins, homes)
        if request.protected:
            _check_joined(pins.slice)
        request.well_linked(room)
        return request

    @property
    def protected(self) -> bool:
        return self.slice.survives > 0 and len(self.slice.nodes) > 1

    def well_linked(self, room: Room) -> Sequence[Sequence[int]]:
        """`homes`, less the switches that have too few links for `survives`."""
        homes = list(self.homes)
        if self.protected:
            adjacency = room.substrate.adjacency
            for index, node in enumerate(self.slice.nodes):
                links = {
                    switch: sum(room.carries(link) for _, link in adjacency[switch])
                    for switch in homes[index]
                }
                homes[index] = [switch for switch in links if links[switch] > self.slice.survives]
                if not homes[index]:
                    raise NoFitError(reasons.few_links(self.slice, node, links, room))
        if crowd := Seating(homes).crowd:
            switches = {switch for node in crowd for switch in homes[node]}
            raise NoFitError(reasons.crowded(self.slice, crowd, switches, room))
        return homes


def _homes(node: Node, room: Room) -> list[int]:
    allowed = node.homes(room.substrate)
    if homes := [switch for switch in allowed if room.holds(node, switch)]:
        return homes
    if working := [switch for switch in allowed if room.serves(node, switch)]:
        raise NoFitError(reasons.no_cpu(node, working, room))
    raise NoFitError(reasons.no_switch(node))


def _check_joined(slice_: Slice) -> None:
    parts = nx.utils.UnionFind(range(len(slice_.nodes)))
    for link in slice_.links:
        parts.union(*link.ends)
    for node in range(len(slice_.nodes)):
        if parts[node] != parts[0]:
            raise NoFitError(reasons.not_joined(slice_, 0, node))
