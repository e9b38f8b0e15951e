"""Proves how much must stay down, from the walls that keep legs from coming back.

Whatever the recovery, some legs have to cross a wall, and what does not fit through it is lost.
A node that could sit on either side is taken to choose the side that loses less.
"""

import math
from collections.abc import Iterator, Sequence, Set
from itertools import islice
from typing import NamedTuple

from ryu_psr.model import SLACK
from ryu_psr.planning.paths import Wall, path_or_wall
from ryu_psr.planning.recovery.freedom import Freedom
from ryu_psr.planning.recovery.outage import HitSlice, Leg, Outage, weight_of
from ryu_psr.planning.solver.units import Unit

_MOST_SEARCHES = 64  # or after a disaster the bound would take longer than the recovery
_MANY_PLACES = 64  # a node with more is taken to have some on both sides of any wall

_End = tuple[HitSlice, int]
_Choice = list[list[Leg]]
"""For each side on which a node could sit, its legs that would then have to cross."""


class Bound(NamedTuple):
    """No recovery loses less than `loss`. Among the `settled` legs, none loses less than now."""

    loss: float
    settled: set[Leg]


def least_loss(outage: Outage) -> Bound:
    if not (down := outage.down()):
        return Bound(0, set())
    freedom = Freedom(outage)
    places = {end: list(islice(freedom.places(*end), _MANY_PLACES)) for end in _ends(outage.hit)}
    settled = {leg for leg in down if not all(places[leg.slice, end] for end in leg.link.ends)}
    loss = weight_of(settled)
    slices_at: dict[int, set[HitSlice]] = {}
    for (hit, _), switches in places.items():
        for switch in switches:
            slices_at.setdefault(switch, set()).add(hit)
    counted = set(settled)  # the losses at two walls add up only if no leg counts at both
    for wall in _walls(outage, counted):
        near = set[HitSlice]().union(*[slices_at[at] for at in slices_at.keys() & wall.inside])
        legs = [leg for leg in outage.hit if leg.slice in near and leg not in counted]
        sides = {end: _sides(places[end], wall.inside) for end in _ends(legs)}
        choices = _choices(legs, sides)
        crossing = {leg for choice in choices for side in choice for leg in side}
        if lost := _lost(choices, crossing, [freedom.bandwidth(link) for link in wall.links]):
            loss += lost
            counted |= crossing
            if lost >= weight_of(crossing.intersection(down)) - SLACK:
                settled |= crossing
    return Bound(min(round(loss, 9), weight_of(down)), settled)


def _ends(legs: Sequence[Leg]) -> set[_End]:
    return {(leg.slice, end) for leg in legs for end in leg.link.ends}


def _walls(outage: Outage, skipped: Set[Leg]) -> Iterator[Wall]:
    """The different walls in the way of the legs that are down."""
    seen = set()
    for leg in islice((leg for leg in outage.routable() if leg not in skipped), _MOST_SEARCHES):
        wall = path_or_wall(outage.room, *leg.ends, leg.link.bandwidth)
        if isinstance(wall, Wall) and (inside := frozenset(wall.inside)) not in seen:
            seen.add(inside)
            yield wall


def _sides(switches: Sequence[int], inside: Set[int]) -> set[bool]:
    if len(switches) == _MANY_PLACES:
        return {False, True}
    return {switch in inside for switch in switches}


def _choices(legs: Sequence[Leg], sides: dict[_End, set[bool]]) -> list[_Choice]:
    """The choices that make some leg cross, whichever way they go."""
    by_node: dict[_End, dict[bool, list[Leg]]] = {}
    for leg in legs:
        near, far = ((leg.slice, end) for end in leg.link.ends)
        if len(sides[far]) > len(sides[near]):
            near, far = far, near
        for side in sides[near]:
            if side not in sides[far]:
                by_node.setdefault(near, {}).setdefault(side, []).append(leg)
    return [
        list(crossing.values())
        for node, crossing in by_node.items()
        if len(crossing) == len(sides[node])
    ]


def _lost(choices: Sequence[_Choice], crossing: Set[Leg], gates: Sequence[float]) -> float:
    """The least weight that cannot pass links with `gates` free.

    This is a Lagrangian bound. Put a toll on bandwidth, so that each leg either pays it or is
    lost, and refund the toll for all that the gates can carry. Any toll gives a bound.
    """
    widths = {leg.link.bandwidth for leg in crossing} - {0}
    widest_gate = max(gates, default=-math.inf) + SLACK
    usable = [gate for gate in gates if gate + SLACK >= min(widths, default=0)]
    step = Unit.of(widths)
    capacity = sum(step.have(gate) * step.size if step.exact else gate + SLACK for gate in usable)

    def bound(toll: float) -> float:
        def paid(leg: Leg) -> float:
            width = leg.link.bandwidth
            return leg.weight if width > widest_gate else min(leg.weight, toll * width)

        least = (min([sum(map(paid, legs)) for legs in choice]) for choice in choices)
        return sum(least) - toll * capacity

    tolls = {leg.weight / leg.link.bandwidth for leg in crossing if leg.link.bandwidth}
    best, unit = max(map(bound, {0.0, *tolls})), Unit.of(leg.weight for leg in crossing)
    return math.ceil(best / unit.size - 1e-4) * unit.size if unit.exact else best
