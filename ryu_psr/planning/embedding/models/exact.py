"""The true optimum: the most slices by weight, and then the least cost, over all slices at once.

Each slice is first solved as if it were alone. That is the answer if the results fit together,
and otherwise it gives the joint model a bound for each slice and most of its failure cuts.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ryu_psr.model import Placement, Slice
from ryu_psr.planning.embedding import fast, reasons
from ryu_psr.planning.embedding.admission import Outcome, book, release, without_slices
from ryu_psr.planning.embedding.bounds import least_cost
from ryu_psr.planning.embedding.distances import Distances
from ryu_psr.planning.embedding.models.cuts import Cuts
from ryu_psr.planning.embedding.models.joint import Entrant, Joint
from ryu_psr.planning.embedding.models.scope import Survey
from ryu_psr.planning.embedding.request import ImpossibleError, Pins, requesting
from ryu_psr.planning.room import Room
from ryu_psr.planning.run import Run


def embed(slices: Sequence[Slice], room: Room, run: Run) -> Outcome:
    """What `fast` finds, bettered until it is proven optimal or time runs out."""
    first = {each.slice.name: each for each in fast.embed(slices, room, run).placements}
    best = {name: placement for name, placement in first.items() if not placement.rejected}
    distances = Distances(room, room.substrate.costs)
    empty = without_slices(room)
    has_others = (room.bandwidth, room.cpu) != (empty.bandwidth, empty.cpu)
    entrants: list[Entrant] = []
    alone: dict[str, Placement] = {}
    hopeless = set()
    for name, placement in first.items():
        if run.expired:
            break
        if placement.rejected and not reasons.may_fit(placement):
            hopeless.add(name)
            continue
        entrant, found = _alone(placement, room, distances, run)
        if entrant is None:
            hopeless.add(name)
            verdict = reasons.CROWDED_OUT if has_others else reasons.IMPOSSIBLE
            first[name] = _rejected(placement, verdict, outdated=False)
        else:
            entrants.append(entrant)
            alone |= found
    best = _merged(best, alone, room)
    bounds = {entrant.name: entrant.bound for entrant in entrants}
    fullest, cheapest, bound = False, False, 0.0
    if len(entrants) == len(first) - len(hopeless):
        joint = Joint(entrants, best, room, run)
        if len(best) == len(entrants):
            joint.bound = math.fsum(bounds.values())
        fullest = joint.admit_most()
        cheapest = joint.cheapen()
        best, bound = joint.best, joint.bound
    separately = (
        bounds.get(n) or least_cost(Pins.of(p.slice, room), room) for n, p in best.items()
    )
    verdict = reasons.CROWDED_OUT if fullest else reasons.NONE_FOUND
    outdated = any(old.rejected == (name in best) for name, old in first.items())
    placements = [
        old if name in hopeless else best.get(name) or _rejected(old, verdict, outdated=outdated)
        for name, old in first.items()
    ]
    return Outcome(placements, max(bound, math.fsum(separately)), fullest and cheapest)


def _alone(
    placement: Placement, room: Room, distances: Distances, run: Run
) -> tuple[Entrant | None, Mapping[str, Placement]]:
    """What is known of a slice with the room to itself. None if it is proven not to fit."""
    pins = Pins.of(placement.slice, room)
    try:
        with requesting(pins, room) as request:
            required = pins.take_room and not placement.rejected
    except ImpossibleError:
        return None, {}
    survey = Survey(request, room, distances, run)
    entrant = Entrant(request, survey, Cuts(request), 0, required)
    if placement.rejected:
        (placement,) = fast.embed([placement.slice], room, run).placements
        if placement.rejected and not reasons.may_fit(placement):
            return None, {}
    joint = Joint([entrant], {} if placement.rejected else {entrant.name: placement}, room, run)
    if joint.admit_most() and not joint.best:
        return None, {}
    joint.cheapen()
    entrant.bound = joint.bound
    return entrant, joint.best


def _merged(
    best: Mapping[str, Placement], alone: Mapping[str, Placement], room: Room
) -> dict[str, Placement]:
    """`best`, with each placement from `alone` that fits in, or all of them if they fit."""
    merged = dict(best)
    with room.trial():
        if best.keys() <= alone.keys() and all(book(each, room) for each in alone.values()):
            return dict(alone)
    with room.trial():
        for placement in best.values():
            book(placement, room)
        for name, placement in sorted(alone.items(), key=lambda item: -item[1].slice.weight):
            if old := merged.get(name):
                release(old, room)
            if book(placement, room):
                merged[name] = placement
                continue
            release(placement, room)
            if old:
                book(old, room)
    return merged


def _rejected(placement: Placement, verdict: str, *, outdated: bool) -> Placement:
    """A rejection with the solver's verdict, and with the shortage that `fast` met if it stands."""
    if outdated or placement.reason is None:
        return Placement(placement.slice, reason=reasons.GAVE_WAY + verdict)
    if not reasons.may_fit(placement):
        return placement
    return replace(placement, reason=reasons.without_verdict(placement.reason) + verdict)
