"""The steps that recovery methods share: choosing homes for nodes, and Max-Paths."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ryu_psr.model import SLACK
from ryu_psr.planning.flows import most_paths
from ryu_psr.planning.paths import nearest_path
from ryu_psr.planning.recovery.outage import HitSlice, Leg, Outage, Paths, Stranded

Connect = Callable[[Outage, Stranded, int, Sequence[Leg]], Paths]
"""Proposes paths for some of a node's legs, were it on the given switch. Books nothing."""


class Move(NamedTuple):
    switch: int
    paths: Paths


def without_switch(outage: Outage) -> list[Stranded]:
    """The nodes on failed switches, slice by slice in the order of Fast-ReNoVatE.

    Under `fair` the slice whose nodes lost the least bandwidth is first, and under `priority`
    the one whose nodes lost the most penalty. Within a slice, a node that has more neighbours
    to steer by goes before one that has fewer.
    """
    failed = outage.problem.damage.switches
    by_slice: dict[HitSlice, list[Stranded]] = {}
    for stranded in outage.stranded:
        if stranded.switch in failed:
            by_slice.setdefault(stranded.slice, []).append(stranded)

    def loss(nodes: list[Stranded]) -> float:
        legs = dict.fromkeys(leg for stranded in nodes for leg in stranded.legs)
        if outage.problem.objective == "fair":
            return sum(leg.link.bandwidth for leg in legs)
        return -sum(leg.link.penalty for leg in legs)

    return [
        stranded
        for nodes in sorted(by_slice.values(), key=loss)
        for stranded in sorted(nodes, key=lambda node: -len(anchored(outage, node)))
    ]


def anchored(outage: Outage, stranded: Stranded) -> list[Leg]:
    """The legs of a node whose other end could take a path now."""
    return [leg for leg in stranded.legs if stranded.far_end(leg) not in outage.room.closed]


def best_move(
    outage: Outage,
    stranded: Stranded,
    homes: Iterable[int],
    connect: Connect,
    keep: Sequence[Leg] = (),
    flaws: Callable[[Paths], int] = lambda paths: 0,
) -> Move | None:
    """The home that brings back the most, all of `keep` among it, or None if there is none.

    Ties go to the home that can reach the future homes of stranded neighbours, then to the one
    with the fewest `flaws`, and then to the cheapest.
    """
    room, legs = outage.room, anchored(outage, stranded)
    waiting = [
        (leg.link.bandwidth, set(outage.homes(other)))
        for other in outage.stranded
        if other.slice is stranded.slice and other.switch in room.closed
        for leg in stranded.legs
        if stranded.neighbour(leg) == other.position
    ]

    def merit(move: Move) -> tuple[tuple[float, int], int, int, float]:
        reach, price = 0, outage.price(move.paths)
        for bandwidth, ends in waiting:
            hops = nearest_path(room, move.switch, ends, bandwidth)
            if hops is not None:
                reach, price = reach + 1, price + room.price(hops, bandwidth)
        return outage.worth(move.paths), reach, -flaws(move.paths), -price

    moves = (Move(switch, connect(outage, stranded, switch, legs)) for switch in homes)
    whole = (move for move in moves if all(leg in move.paths for leg in keep))
    return max(whole, key=merit, default=None)


def leave_datacenters(
    outage: Outage, choose: Callable[[Outage, Stranded, Sequence[Leg]], Move | None]
) -> bool:
    """Move nodes out of failed datacenters where no working leg is lost. True if one moved.

    `choose` gets the legs to keep, after their bandwidth has been given back.
    """
    moved = False
    for stranded in list(outage.stranded):
        if stranded.switch in outage.room.closed:
            continue
        working = {leg: leg.hops for leg in stranded.legs if leg.hops is not None}
        outage.take_down(working)
        if move := choose(outage, stranded, list(working)):
            outage.move(stranded, move.switch)
            moved = True
        outage.bring_up(move.paths if move else working)
    return moved


def max_paths(outage: Outage, stranded: Stranded, switch: int, legs: Sequence[Leg]) -> Paths:
    """Paths from `switch` for as many of `legs` as a maximum flow finds.

    Every leg counts as wide as the widest, which is what makes it a plain flow. This is
    Max-Paths, algorithm 2 of Shahriar et al., IEEE TNSM 14(2), 2017.
    """
    room = outage.room
    widest = max((leg.link.bandwidth for leg in legs), default=0)

    def lanes(link: int) -> int:
        if not room.carries(link, widest):
            return 0
        if room.carries(link, widest * len(legs)):
            return len(legs)
        return int((room.bandwidth[link] + SLACK) / widest)

    legs = sorted(legs, key=lambda leg: outage.worth([leg]), reverse=True)
    found = most_paths(room.substrate, switch, [stranded.far_end(leg) for leg in legs], lanes)
    return {
        leg: stranded.turned(leg, hops)
        for leg, hops in zip(legs, found, strict=True)
        if hops is not None
    }
