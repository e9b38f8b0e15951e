"""Dyn-Recovery, the greedy baseline of Shahriar et al., IEEE TNSM 14(2), 2017, section VI-A.

It follows their account of it: one slice at a time, one link after another, with no flow and no
regard for cost, and without the last resort of embedding the whole slice anew.
"""

from collections.abc import Sequence
from functools import partial

from ryu_psr.model import Hops
from ryu_psr.planning.flows import most_paths
from ryu_psr.planning.recovery import moves
from ryu_psr.planning.recovery.moves import Move
from ryu_psr.planning.recovery.outage import Leg, Outage, Paths, Stranded, weight_of
from ryu_psr.planning.room import Room
from ryu_psr.planning.run import Run


def recover(outage: Outage, run: Run) -> None:
    """Slices go by name under `fair`, and by the penalty that they lost under `priority`."""
    slices = outage.slices
    if outage.problem.objective == "priority":
        slices = sorted(slices, key=lambda hit: -weight_of(_down(list(hit.legs.values()))))
    while True:
        homeless = moves.without_switch(outage)
        for hit in slices:
            for stranded in homeless:
                if stranded.slice is hit:
                    moves.make(outage, stranded, _first_best_move(outage, stranded))
            for leg in _down(list(hit.legs.values())):
                if (hops := _any_path(outage.room, *leg.ends, leg)) is not None:
                    outage.bring_up({leg: hops})
        if not moves.leave_datacenters(outage, _first_best_move):
            return


def _down(legs: Sequence[Leg]) -> list[Leg]:
    return sorted((leg for leg in legs if leg.hops is None), key=lambda leg: -leg.weight)


def _first_best_move(outage: Outage, stranded: Stranded, keep: Sequence[Leg] = ()) -> Move | None:
    """The first candidate from which all legs come back, or else the one that loses least."""
    room, legs = outage.room, _down(moves.anchored(outage, stranded))
    outlook = moves.Outlook(outage, stranded, outage.homes)
    best, most = None, (-1.0, 0, 0)
    for switch in outage.homes(stranded):
        paths: Paths = {}
        with room.trial():
            for leg in legs:
                if (hops := _any_path(room, switch, stranded.far_end(leg), leg)) is not None:
                    room.book(hops, leg.link.bandwidth)
                    paths[leg] = stranded.turned(leg, hops)
        merit = weight_of(paths), len(paths), outlook.at(switch)[0]
        if merit > most and all(leg in paths for leg in keep):
            best, most = Move(switch, paths), merit
        if len(paths) == len(stranded.legs):
            break
    return best


def _any_path(room: Room, start: int, end: int, leg: Leg) -> Hops | None:
    """The first path with room that a breadth-first search comes upon."""
    carries = partial(room.carries, bandwidth=leg.link.bandwidth)
    return most_paths(room.substrate, start, [end], carries)[0]
