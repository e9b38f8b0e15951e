"""Which slices get in: the pins are set aside first, and then weight decides."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ryu_psr.model import SLACK, Placement, Slice
from ryu_psr.planning.embedding import proofs, reasons
from ryu_psr.planning.embedding.request import (
    ImpossibleError,
    NoFitError,
    Pins,
    Request,
    requesting,
)
from ryu_psr.planning.room import Room
from ryu_psr.planning.run import Run


class Outcome(NamedTuple):
    """A placement, perhaps rejected, for each slice, and what the method has proven itself."""

    placements: list[Placement]
    bound: float | None = None
    optimal: bool = False


Method = Callable[[Sequence[Slice], Room, Run], Outcome]
"""Leaves the room as it found it."""

Place = Callable[[Request, Room, Run], Placement]
"""Places one slice whose pins are booked already, or raises `NoFitError`. Books nothing."""


def admit_by_weight(slices: Sequence[Slice], room: Room, run: Run, place: Place) -> Outcome:
    """A placement for each slice, found by calling `place` on one after the other."""
    by_weight = sorted((Pins.of(slice_, room) for slice_ in slices), key=lambda p: -p.slice.weight)
    best = _settle(by_weight, by_weight, room, run, place)
    # A pinned slice has fewer choices, so a heavier one may have taken its only path without need.
    rejected = {placement.slice.name for placement in best if placement.rejected}
    order = sorted(by_weight, key=lambda pins: not (pins.nodes and pins.slice.name in rejected))
    if any(a is not b for a, b in zip(order, by_weight, strict=True)) and not run.expired:
        best = max(best, _settle(order, by_weight, room, run, place), key=admitted)
    if not any(placement.rejected for placement in best):
        return Outcome(best)
    empty = without_slices(room)
    return Outcome([_judged(placement, empty) for placement in best])


def admitted(placements: Iterable[Placement]) -> list[float]:
    """The weights of the slices that got in, heaviest first: a greater list is a better result."""
    return sorted((p.slice.weight for p in placements if not p.rejected), reverse=True)


def without_slices(room: Room) -> Room:
    return Room(room.substrate, None, room.damage, room.closed)


def book(placement: Placement, room: Room) -> bool:
    """Book what a placement takes, and say whether that was free."""
    for node, switch in zip(placement.slice.nodes, placement.switches, strict=True):
        room.book_cpu(switch, node.cpu)
    for link, hops in placement.working():
        room.book(hops, link.bandwidth)
    used = (hop for _, hops in placement.working() for hop in hops)
    return all(map(room.carries, used)) and all(room.cpu[s] >= -SLACK for s in placement.switches)


def release(placement: Placement, room: Room) -> None:
    for node, switch in zip(placement.slice.nodes, placement.switches, strict=True):
        room.release_cpu(switch, node.cpu)
    for link, hops in placement.working():
        room.release(hops, link.bandwidth)


def _settle(
    order: Sequence[Pins], holders: Sequence[Pins], room: Room, run: Run, place: Place
) -> list[Placement]:
    """Admit in `order`, and start over if the pins of a rejected slice kept out an earlier one."""
    while True:
        with room.trial():
            held = {pins.slice.name for pins in holders if _hold(pins, room)}
            placements: list[Placement] = []
            for pins in order:
                run.report(f"placing slice {len(placements) + 1} of {len(order)}")
                placements.append(_admit(pins, pins.slice.name in held, room, run, place))
        rejected = [placement.slice.name for placement in placements if placement.rejected]
        in_vain = held.intersection(rejected[1:])
        if not in_vain or run.expired:
            return placements
        holders = [pins for pins in holders if pins.slice.name not in in_vain]


def _hold(pins: Pins, room: Room) -> bool:
    if not pins.take_room or pins.shortage(room):
        return False
    pins.book(room)
    return True


def _admit(pins: Pins, held: bool, room: Room, run: Run, place: Place) -> Placement:
    if held:
        pins.release(room)
    try:
        with requesting(pins, room) as request:
            placement = _placed(request, room, run, place)
    except NoFitError as error:
        verdict = reasons.CROWDED_OUT if isinstance(error, ImpossibleError) else reasons.NONE_FOUND
        return Placement(pins.slice, reason=error.reason + verdict)
    book(placement, room)
    return placement


def _placed(request: Request, room: Room, run: Run, place: Place) -> Placement:
    try:
        return place(request, room, run)
    except ImpossibleError:
        raise
    except NoFitError:
        proofs.narrowed(request, room)  # a proof, if there is one, is the better reason
        raise


def _judged(placement: Placement, room: Room) -> Placement:
    """`placement`, with a stronger reason if it is proven not to fit even without the others."""
    if placement.reason and placement.reason.endswith(reasons.CROWDED_OUT):
        try:
            with requesting(Pins.of(placement.slice, room), room) as request:
                proofs.narrowed(request, room)
        except ImpossibleError as error:
            return Placement(placement.slice, reason=error.reason + reasons.IMPOSSIBLE)
    return placement
