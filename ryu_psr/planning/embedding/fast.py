"""Our embedding method: CoViNE-fast, and then other attempts that do not share its blind spots.

The other attempts start from different nodes, keep a switch for every node yet to come, and get
out of trap topologies by maximum flow. The last resort protects a spanning tree link by link,
which asks no more of the wiring than `survives` itself does.
"""

from collections.abc import Sequence, Set
from dataclasses import replace
from itertools import islice
from random import Random

import networkx as nx

from ryu_psr.model import Hops, Placement, Slice
from ryu_psr.planning.embedding import covine_fast
from ryu_psr.planning.embedding.admission import admit_by_weight, admitted
from ryu_psr.planning.embedding.draft import FEW_HOMES, Draft, Ends, Option
from ryu_psr.planning.embedding.protection import Expansion, Protection
from ryu_psr.planning.embedding.request import NoFitError, Request
from ryu_psr.planning.embedding.seating import Seating
from ryu_psr.planning.flows import most_paths
from ryu_psr.planning.paths import outward
from ryu_psr.planning.room import Room
from ryu_psr.planning.run import Run

STARTS = 4
"""From how many nodes a slice is grown, in search of a cheaper placement."""

RESCUES = 12
"""How many more attempts a slice gets before it is rejected."""


def embed(slices: Sequence[Slice], room: Room, run: Run) -> list[Placement]:
    """A placement for each slice. By weight, it admits no less than CoViNE-fast."""
    placements = admit_by_weight(slices, room, run, place)
    if len(slices) > 1 and any(placement.rejected for placement in placements) and not run.expired:
        # A cheaper place for one slice can happen to be in the way of the next.
        return max(placements, covine_fast.embed(slices, room, run), key=admitted)
    return placements


def place(request: Request, room: Room, run: Run) -> Placement:
    """The cheapest placement that any attempt finds. Raises `NoFitError` if none finds one."""
    search = _Search(request, room, run)
    nodes = range(len(request.slice.nodes))
    if search.found and not request.protected and len(request.pins.nodes) == len(nodes):
        return search.found[0]
    request = replace(request, homes=request.well_linked(room))
    expansion = Expansion(request, room)
    for first in search.random.sample(nodes, min(STARTS, len(nodes))):
        if not run.expired:
            search.attempt(_Careful(request, expansion.protect(first), room), first)
    for rescue in range(RESCUES):
        if search.found or run.expired:
            break
        draft = _Careful(request, _protect_tree(request, search.random, rescue), room)
        if rescue:
            draft.shuffle(search.stuck_at, search.random)
        search.attempt(draft, search.stuck_at)
    if not search.found:
        raise search.errors[0]
    return min(search.found, key=lambda placement: placement.cost(room.substrate))


class _Search:
    """The outcomes of the attempts at one slice, of which the first is CoViNE-fast."""

    def __init__(self, request: Request, room: Room, run: Run) -> None:
        self.random = Random(run.seed)
        self.found: list[Placement] = []
        self.errors: list[NoFitError] = []
        try:
            self.found.append(covine_fast.place(request, room, run))
        except NoFitError as error:
            self.errors.append(error)

    @property
    def stuck_at(self) -> int:
        return self.errors[-1].node

    def attempt(self, draft: "_Careful", first: int) -> None:
        try:
            self.found.append(draft.place(draft.spreading_from(first)))
        except NoFitError as error:
            self.errors.append(error)


class _Careful(Draft):
    """A draft that never takes the last home of another node, and routes spares by flow."""

    def __init__(self, request: Request, protection: Protection, room: Room) -> None:
        super().__init__(request, protection, room)
        self._seating = Seating(request.homes)
        self._only: dict[int, int] = {}

    def spreading_from(self, first: int) -> list[int]:
        """All nodes, each if possible after a neighbour, so that it has something to steer by."""
        order: dict[int, None] = {}
        for root in (first, *range(len(self.routes_at))):
            queue = [root]
            for node in queue:
                if node not in order:
                    order[node] = None
                    queue += (self.neighbour(node, route) for route in self.routes_at[node])
        return list(order)

    def shuffle(self, first: int, random: Random) -> None:
        """Leave to chance the order of routes and the home of node `first`."""
        for routes in self.routes_at:
            random.shuffle(routes)
        homes = [home for home in self.request.homes[first] if self._seating.allows(first, home)]
        self._only[first] = random.choice(homes)

    def try_home(self, node: int, switch: int, ends: Ends, limit: float) -> Option | None:
        if self._only.get(node, switch) != switch or not self._seating.allows(node, switch):
            return None
        return super().try_home(node, switch, ends, limit)

    def keep(self, node: int, option: Option) -> None:
        self._seating.fix(node, option.switch)
        super().keep(node, option)

    def connect(self, route: int, start: int, goals: Set[int], paths: dict[int, Hops]) -> bool:
        return super().connect(route, start, goals, paths) or self._flow(route, start, goals, paths)

    def _flow(self, route: int, start: int, goals: Set[int], paths: dict[int, Hops]) -> bool:
        """Route a link and its spares afresh, all at once."""
        room, links, bandwidth = self.room, self.protection.links, self.link(route).bandwidth
        bundle = [route] + [
            twin
            for twin in sorted(self.protection.conflicts[route])
            if links[twin] == links[route] and twin not in self.paths
        ]
        if len(bundle) == 1:
            return False
        for twin in bundle:
            room.release(paths.pop(twin, ()), bandwidth)
        blocked = {hop for twin in bundle for hop in self.blocked(twin, paths)}

        def lanes(link: int) -> int:
            return room.carries(link, bandwidth) and link not in blocked

        reached = (switch for switch, _ in outward(room, [start], bandwidth) if switch != start)
        for end in islice(filter(goals.__contains__, reached), min(FEW_HOMES, len(goals))):
            found = most_paths(room.substrate, start, [end] * len(bundle), lanes)
            if all(found):
                for twin, hops in zip(sorted(bundle), filter(None, found), strict=True):
                    room.book(hops, bandwidth)
                    paths[twin] = hops
                return True
        return False


def _protect_tree(request: Request, random: Random, rescue: int) -> Protection:
    """Spares for each link of a spanning tree: the narrowest tree at first, and then any."""
    slice_, pinned = request.slice, request.pins.links
    protection = Protection(len(slice_.links))
    if not request.protected:
        return protection
    links = sorted(protection.links, key=lambda link: slice_.links[link].bandwidth)
    if rescue >= RESCUES // 2:
        random.shuffle(links)
    parts = nx.utils.UnionFind(range(len(slice_.nodes)))
    for link in links:
        a, b = slice_.links[link].ends
        if parts[a] != parts[b]:
            parts.union(a, b)
            bundle = [link] + [protection.add_spare(link) for _ in range(slice_.survives)]
            # A given path may itself be the trap. One more spare then stands in for it.
            if link in pinned and rescue % 2:
                bundle[0] = protection.add_spare(link)
            protection.keep_apart([route] for route in bundle)
    return protection
