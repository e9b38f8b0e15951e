"""Which slices get in: the pins are set aside first, and then weight decides."""

from collections.abc import Callable, Iterable, Sequence

from ryu_psr.model import Placement, Slice
from ryu_psr.planning.embedding.request import NoFitError, Pins, Request
from ryu_psr.planning.room import Room
from ryu_psr.planning.run import Run

Method = Callable[[Sequence[Slice], Room, Run], list[Placement]]
"""Returns a placement, perhaps rejected, for each slice. Leaves the room as it found it."""

Place = Callable[[Request, Room, Run], Placement]
"""Places one slice whose pins are booked already, or raises `NoFitError`. Books nothing."""


def admit_by_weight(slices: Sequence[Slice], room: Room, run: Run, place: Place) -> list[Placement]:
    """A placement for each slice, found by calling `place` on one after the other."""
    by_weight = sorted((Pins.of(slice_, room) for slice_ in slices), key=lambda p: -p.slice.weight)
    best = _settle(by_weight, by_weight, room, run, place)
    # A pinned slice has fewer choices, so a heavier one may have taken its only path without need.
    rejected = {placement.slice.name for placement in best if placement.rejected}
    order = sorted(by_weight, key=lambda pins: not (pins.nodes and pins.slice.name in rejected))
    if any(a is not b for a, b in zip(order, by_weight, strict=True)) and not run.expired:
        best = max(best, _settle(order, by_weight, room, run, place), key=admitted)
    return best


def admitted(placements: Iterable[Placement]) -> list[float]:
    """The weights of the slices that got in, heaviest first: a greater list is a better result."""
    return sorted((p.slice.weight for p in placements if not p.rejected), reverse=True)


def _settle(
    order: Sequence[Pins], holders: Sequence[Pins], room: Room, run: Run, place: Place
) -> list[Placement]:
    """Admit in `order`, and start over if the pins of a rejected slice kept out an earlier one."""
    while True:
        with room.trial():
            held = {pins.slice.name for pins in holders if _hold(pins, room)}
            placements = [_admit(pins, pins.slice.name in held, room, run, place) for pins in order]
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
    if reason := pins.shortage(room):
        return Placement(pins.slice, reason=reason)
    try:
        with room.trial():
            pins.book(room)
            placement = place(Request.of(pins, room), room, run)
    except NoFitError as error:
        return Placement(pins.slice, reason=error.reason)
    for node, switch in zip(placement.slice.nodes, placement.switches, strict=True):
        room.book_cpu(switch, node.cpu)
    for link, hops in placement.working():
        room.book(hops, link.bandwidth)
    return placement
