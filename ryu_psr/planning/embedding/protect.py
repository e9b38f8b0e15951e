"""Gives back the `survives` guarantee after a failure, by changing nothing but spares."""

import math
from collections.abc import Set
from dataclasses import replace
from random import Random

from ryu_psr.model import Embedding, Placement, Route
from ryu_psr.planning.embedding.admission import book, release
from ryu_psr.planning.embedding.distances import Distances
from ryu_psr.planning.embedding.layout import Layout
from ryu_psr.planning.embedding.splits import survives_now
from ryu_psr.planning.embedding.weaving import TIE, Weaver
from ryu_psr.planning.room import Room
from ryu_psr.planning.run import Run

FRESH_STARTS = 6
"""How often a slice's spares are laid anew, after the attempt that keeps those it has."""


def protect(
    embedding: Embedding, *, avoid: Set[int] = frozenset(), time_limit: float | None = None
) -> Embedding:
    """`embedding` with each slice as near to its `survives` as new spares can bring it.

    Heavier slices go first. A slice that gains a level keeps only the spares that it needs, and
    one that has its guarantee loses those that are down. Every other slice keeps its `Placement`
    object, as do those that `time_limit` leaves no time for. No path through a switch in `avoid`
    is added or taken away.
    """
    run, substrate = Run(time_limit), embedding.network.substrate
    room = Room(substrate, embedding.load, embedding.damage, avoid)
    distances = Distances(room)
    changed = []
    for old in sorted(embedding.placements.values(), key=lambda each: -each.slice.weight):
        if old.rejected or not old.slice.survives or run.expired:
            continue
        level = survives_now(old, substrate)
        if level == old.slice.survives:
            if any(route.spare and route.hops is None for route in old.routes):
                needed = (route for route in old.routes if route.hops or not route.spare)
                changed.append(_in_order(replace(old, routes=tuple(needed)), old))
        elif new := _raised(old, level, room, distances, run):
            release(old, room)
            book(new, room)
            changed.append(_in_order(new, old))
    return embedding.changed(changed, embedding.damage)


def _raised(
    old: Placement, level: int, room: Room, distances: Distances, run: Run
) -> Placement | None:
    """The slice at the highest level above `level` that is found."""
    if not room.damage.switches.isdisjoint(old.switches):
        return None
    most = min(len(room.substrate.adjacency[switch]) for switch in old.switches) - 1
    for survives in range(min(old.slice.survives, most), level, -1):
        best, price = None, math.inf
        for attempt in range(1 + FRESH_STARTS):
            with room.trial():
                layout = _layout(old, room, keep_spares=not attempt)
                weaver = Weaver(layout, survives, distances, Random(attempt))
                links = list(range(len(old.slice.links)))
                Random(attempt).shuffle(links)
                if weaver.weave(links, noise=attempt > 1):
                    weaver.trim(links)
                    if layout.price < price - TIE:
                        best, price = layout.placement(), layout.price
            if run.expired:
                return best
        if best:
            return best
    return None


def _layout(old: Placement, room: Room, *, keep_spares: bool) -> Layout:
    def movable(route: Route) -> bool:
        return route.spare and all(map(room.carries, route.hops or ()))

    layout = Layout(old.slice, room, old.switches, (r for r in old.routes if not movable(r)))
    for route in filter(movable, old.routes):
        if route.hops is not None:
            room.release(route.hops, old.slice.links[route.link].bandwidth)
            if keep_spares:
                layout.lay(route.link, route.hops)
    return layout


def _in_order(new: Placement, old: Placement) -> Placement:
    """`new` with each route that `old` has too in the same position, as far as the list reaches."""
    left = list(new.routes)
    slots: list[Route | None] = [None] * len(left)
    for position, route in enumerate(old.routes[: len(left)]):
        if route in left:
            slots[position] = left.pop(left.index(route))
    return replace(new, routes=tuple(route or left.pop(0) for route in slots))
