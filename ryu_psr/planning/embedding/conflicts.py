"""The spare links of a slice, and which of its links must not share a substrate link."""

import math
from collections import deque
from collections.abc import Iterable, Sequence, Set
from itertools import permutations

from ryu_psr.model import Link, Substrate, Switch
from ryu_psr.planning.embedding.request import Request
from ryu_psr.planning.paths import cheapest_path, nearest_path
from ryu_psr.planning.room import Room


class Protection:
    """The routes to find, numbered as in a `Placement`: declared links, and then spares.

    `links` gives the declared link that each route is or runs beside, and `conflicts` the
    routes with which it may share no substrate link.
    """

    def __init__(self, declared: int) -> None:
        self.links = list(range(declared))
        self.conflicts: list[set[int]] = [set() for _ in self.links]

    def add_spare(self, link: int) -> int:
        self.links.append(link)
        self.conflicts.append(set())
        return len(self.links) - 1

    def keep_apart(self, chains: Iterable[Sequence[int]]) -> None:
        """Let no failure of one substrate link break two of these chains of routes."""
        for chain, other in permutations(chains, 2):
            for route in chain:
                self.conflicts[route].update(other)


class Expansion:
    """Algorithm 1 of CoViNE (Shahriar et al., IEEE Transactions on Communications 68(2), 2020).

    A protected part of the slice grows node by node. Each new node gets `survives` + 1 chains of
    links into that part, and spares make up for the chains that the slice lacks.
    """

    def __init__(self, request: Request, room: Room) -> None:
        slice_ = request.slice
        self._request, self._room = request, room
        self._paths = slice_.survives + 1
        self._hops: dict[tuple[int, int, int], float] = {}
        # Seen as a substrate whose costs are its bandwidths, the slice suits the one path search.
        shape = Substrate(
            tuple(Switch(node.name, 0) for node in slice_.nodes),
            tuple(Link("", link.ends, math.inf, link.bandwidth, 0) for link in slice_.links),
        )
        self._shape, self._neighbours = Room(shape), shape.adjacency

    def protect(self) -> Protection:
        """The protection that grows from the first node with enough links."""
        protection = Protection(len(self._request.slice.links))
        if not self._request.protected:
            return protection
        degrees = [min(len(links), self._paths) for links in self._neighbours]
        first = degrees.index(max(degrees))
        part, queue = {first}, deque([first])
        while queue:
            new = [pair for pair in self._neighbours[queue.popleft()] if pair[0] not in part]
            if len(new) > 1:
                new.sort(key=self._score)
            for node, link in new:
                if node not in part:
                    chains = self._chains(node, link, part)
                    spares = range(self._paths - len(chains))
                    protection.keep_apart(chains + [[protection.add_spare(link)] for _ in spares])
                    part.add(node)
                    queue.append(node)
        return protection

    def _chains(self, node: int, link: int, part: Set[int]) -> list[Sequence[int]]:
        """Disjoint chains of declared links from `node` into `part`, starting with `link`."""
        pinned = self._request.pins.links
        chains: list[Sequence[int]] = []
        blocked: set[int] = set()
        chain: Sequence[int] | None = [link]
        while chain is not None:
            chains.append(chain)
            if len(chains) == self._paths:
                break
            blocked.update(chain)
            # Two links whose given paths overlap can never be kept apart.
            if hops := {hop for member in chain for hop in pinned.get(member, ())}:
                blocked.update(other for other in pinned if not hops.isdisjoint(pinned[other]))
            chain = nearest_path(self._shape, node, part, 0, blocked)
        return chains

    def _score(self, pair: tuple[int, int]) -> float:
        """The estimated cost of a link with the spares that the degree of its new node forces."""
        node, index = pair
        spares = self._paths - len(self._neighbours[node])
        if spares <= 0:
            return math.inf
        link = self._request.slice.links[index]
        starts, ends = (self._request.homes[end] for end in link.ends)
        key = id(starts), id(ends), spares  # nodes that are alike share one list of homes
        if key not in self._hops:
            self._hops[key] = _fewest_hops(self._room, starts, ends, spares + 1)
        return self._hops[key] * link.bandwidth if self._hops[key] < math.inf else math.inf


def _fewest_hops(room: Room, starts: Sequence[int], ends: Sequence[int], paths: int) -> float:
    """The fewest hops that `paths` disjoint shortest paths take between any start and end."""
    adjacency = room.substrate.adjacency
    goals = {end for end in ends if len(adjacency[end]) >= paths}
    best = math.inf
    for start in starts:
        if len(adjacency[start]) < paths:
            continue
        # Ends are tried in rings around the start, so that the far ones need no search at all.
        seen, ring, radius = {start}, {start}, 1
        while ring and radius * paths < best:
            ring = {neighbour for switch in ring for neighbour, _ in adjacency[switch]} - seen
            seen |= ring
            radius += 1
            for end in ring & goals:
                best = min(best, _disjoint_hops(room, start, end, paths))
    return best


def _disjoint_hops(room: Room, start: int, end: int, paths: int) -> float:
    used: set[int] = set()
    for _ in range(paths):
        hops = cheapest_path(room, start, end, 0, used)
        if hops is None:
            return math.inf
        used.update(hops)
    return len(used)
