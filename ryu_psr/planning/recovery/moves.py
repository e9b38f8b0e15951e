"""The steps that recovery methods share: the order of nodes, and the merit of a new home."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ryu_psr.planning.paths import nearest_path
from ryu_psr.planning.recovery.outage import HitSlice, Leg, Outage, Paths, Stranded


class Move(NamedTuple):
    switch: int
    paths: Paths


Choose = Callable[[Outage, Stranded, Sequence[Leg]], Move | None]
"""Proposes a node's best move among those that keep the given legs. Books nothing."""


def without_switch(outage: Outage) -> list[Stranded]:
    """The nodes on failed switches, slice by slice in the order of Fast-ReNoVatE.

    Under `fair` the slice whose nodes lost the least bandwidth is first, and under `priority`
    the one whose nodes lost the most penalty. Within a slice, a node that has more neighbours
    to steer by goes before one that has fewer.
    """
    failed = outage.problem.damage.switches
    by_slice: dict[HitSlice, list[Stranded]] = {}
    for stranded in outage.nodes:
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


class Outlook:
    """How well a node could reach the future homes of neighbours that have yet to move."""

    def __init__(
        self, outage: Outage, stranded: Stranded, homes: Callable[[Stranded], Iterable[int]]
    ) -> None:
        self._room = outage.room
        self._waiting = [
            (leg.link.bandwidth, set(homes(other)))
            for other in outage.nodes
            if other.slice is stranded.slice and other.switch in outage.room.closed
            for leg in stranded.legs
            if stranded.neighbour(leg) == other.position
        ]

    def at(self, switch: int) -> tuple[int, float]:
        """How many such legs would find a path from `switch`, and their price."""
        reach, price = 0, 0.0
        for bandwidth, ends in self._waiting:
            hops = nearest_path(self._room, switch, ends, bandwidth)
            if hops is not None:
                reach, price = reach + 1, price + self._room.price(hops, bandwidth)
        return reach, price


def leave_datacenters(outage: Outage, choose: Choose) -> bool:
    """Move nodes out of failed datacenters where no working leg is lost. True if one moved.

    `choose` gets the legs to keep, after their bandwidth has been given back.
    """
    moved = False
    for stranded in outage.stranded():
        if stranded.switch in outage.room.closed:
            continue
        working = {leg: leg.hops for leg in stranded.legs if leg.hops is not None}
        outage.take_down(working)
        if move := choose(outage, stranded, list(working)):
            outage.move(stranded, move.switch)
            moved = True
        outage.bring_up(move.paths if move else working)
    return moved


def make(outage: Outage, stranded: Stranded, move: Move | None) -> None:
    if move:
        outage.move(stranded, move.switch)
        outage.bring_up(move.paths)
