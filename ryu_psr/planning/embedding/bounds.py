"""A cost below which a slice cannot be placed, from distances alone."""

import math
from collections.abc import Sequence

from ryu_psr.planning.embedding.layout import links_at
from ryu_psr.planning.embedding.request import Pins
from ryu_psr.planning.paths import Frontier, nearest_path
from ryu_psr.planning.room import Room

MANY_STARTS = 8
"""Between larger sets of homes than this, a path is taken to need only the cheapest link."""


def least_cost(pins: Pins, room: Room) -> float:
    """The given paths, each other link at its shortest, and the spares that degrees force."""
    slice_, substrate = pins.slice, room.substrate
    homes = [
        [pins.nodes[index]] if index in pins.nodes else node.homes(substrate)
        for index, node in enumerate(slice_.nodes)
    ]
    total, shortest = 0.0, []
    for index, link in enumerate(slice_.links):
        given = pins.links.get(index)
        if given is None or slice_.survives:
            a, b = link.ends
            shortest.append(link.bandwidth * _distance(homes[a], homes[b], room))
        total += shortest[-1] if given is None else link.bandwidth * _cost(given, room)
    return total + forced_spares(slice_.survives, links_at(slice_), shortest)[0]


def forced_spares(
    survives: int, links_at: Sequence[Sequence[tuple[int, int]]], prices: Sequence[float]
) -> tuple[float, list[float]]:
    """The least cost of giving each node `survives` + 1 routes, if spares cost `prices`.

    Also returns what a spare beside each link adds to that at least. This is a greedy solution of
    the dual linear program.

    >>> forced_spares(2, [[(1, 0)], [(0, 0), (2, 1)], [(1, 1)]], [10, 30])
    (80.0, [0, 0])
    """
    total, left = 0.0, list(prices)
    for pairs in sorted(links_at, key=len):
        if 0 < len(pairs) <= survives:
            share = min(left[link] for _, link in pairs)
            total += (survives + 1 - len(pairs)) * share
            for _, link in pairs:
                left[link] -= share
    return total, left


def _distance(some: Sequence[int], others: Sequence[int], room: Room) -> float:
    starts, ends = sorted((some, others), key=len)
    if len(starts) > MANY_STARTS:
        return min(room.substrate.costs, default=0)
    goals = set(ends)
    if goals.isdisjoint(starts):
        paths = [Frontier(room, starts, 0).path_to(Frontier(room, goals, 0))]
    else:
        paths = [nearest_path(room, start, goals, 0) for start in starts]
    return min((_cost(hops, room) for hops in paths if hops), default=math.inf)


def _cost(hops: Sequence[int], room: Room) -> float:
    return sum(room.substrate.costs[hop] for hop in hops)
