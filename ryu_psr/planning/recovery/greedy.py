"""The first pass of `fast`: each node to its best home, and each leg onto its cheapest path."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import islice
from math import inf
from typing import NamedTuple

from ryu_psr.model import SLACK, Hops
from ryu_psr.planning.paths import Frontier, cheapest_path, outward
from ryu_psr.planning.recovery import moves
from ryu_psr.planning.recovery.moves import Move
from ryu_psr.planning.recovery.outage import Leg, Outage, Paths, Stranded, weight_of

NEAREST_HOMES = 16
"""How many homes a node tries, when it could go to more."""


class _Merit(NamedTuple):
    weight: float
    legs: int
    reach: int
    apart: int  # minus the number of legs that share a substrate link with a spare
    saving: float  # minus the price


_Searches = Callable[[int, float], Frontier]


def _searches(outage: Outage) -> _Searches:
    """One search for each switch and bandwidth, resumed whenever it is asked for again.

    As long as nothing is released, it may promise too much but never too little.
    """
    kept: dict[tuple[int, float], Frontier] = {}

    def search(switch: int, bandwidth: float) -> Frontier:
        if (switch, bandwidth) not in kept:
            kept[switch, bandwidth] = Frontier(outage.room, (switch,), bandwidth)
        return kept[switch, bandwidth]

    return search


def recover_all(outage: Outage) -> None:
    searches = _searches(outage)
    # A move that brings back no link waits, as it may use up the CPU or the last allowed move
    # that another needs. By then a neighbour may also have found a home to steer by.
    for must_gain in (True, False):
        for stranded in moves.without_switch(outage):
            move = best_move(outage, stranded, (), searches)
            if move and (move.paths or not must_gain):
                moves.make(outage, stranded, move)
    for leg in by_yield(outage.routable()):
        (start, end), bandwidth = leg.ends, leg.link.bandwidth
        direct = searches(start, bandwidth).path_to(searches(end, bandwidth))
        if direct and (hops := _confirmed(outage, leg, direct, (start, end), {})):
            outage.bring_up({leg: hops})


def by_yield(legs: Iterable[Leg]) -> list[Leg]:
    """`legs`, with those first that give the objective the most for their bandwidth."""
    return sorted(legs, key=lambda leg: -leg.weight / (leg.link.bandwidth or SLACK))


def path_apart(outage: Outage, leg: Leg, ends: tuple[int, int], proposed: Paths) -> Hops | None:
    """The cheapest path that keeps clear of the leg's spares, or failing that the cheapest."""
    room, bandwidth = outage.room, leg.link.bandwidth
    beside = leg.slice.beside(leg, proposed)
    apart = cheapest_path(room, *ends, bandwidth, beside) if beside else None
    return apart or cheapest_path(room, *ends, bandwidth)


def _confirmed(
    outage: Outage, leg: Leg, direct: Hops, ends: tuple[int, int], proposed: Paths
) -> Hops | None:
    """`direct`, which was the cheapest path, or another if it no longer suits."""
    narrowest = min(direct, key=outage.room.bandwidth.__getitem__)
    if outage.room.carries(narrowest, leg.link.bandwidth) and not leg.slice.has_spares:
        return direct
    return path_apart(outage, leg, ends, proposed)


def shortlist(outage: Outage, stranded: Stranded) -> list[int]:
    """The homes of a node, or if they are many, those nearest to its neighbours."""
    homes = list(islice(outage.homes(stranded), NEAREST_HOMES + 1))
    if len(homes) <= NEAREST_HOMES:
        return homes
    room, legs = outage.room, moves.anchored(outage, stranded)
    starts = [stranded.far_end(leg) for leg in legs]
    starts = starts or [switch for switch, _ in room.substrate.adjacency[stranded.origin]]
    reached = outward(room, starts, min((leg.link.bandwidth for leg in legs), default=0))
    candidates = stranded.node.candidates
    allowed = outage.candidates(stranded) if candidates is None else set(candidates)
    near = outage.homes(stranded, (switch for switch, _ in reached if switch in allowed))
    return list(islice(near, NEAREST_HOMES)) or homes


def best_move(
    outage: Outage, stranded: Stranded, keep: Sequence[Leg], searches: _Searches | None = None
) -> Move | None:
    """The home that brings back the most, all of `keep` among it, or None if there is none.

    One search from each home and one from each neighbour give every distance between them. That
    tells the most that a home could offer, so usually only the best has to be tried.
    """
    legs = by_yield(moves.anchored(outage, stranded))
    outlook = moves.Outlook(outage, stranded, partial(shortlist, outage))
    frontier = searches or _searches(outage)
    targets = {leg: frontier(stranded.far_end(leg), leg.link.bandwidth) for leg in legs}

    def hope(switch: int) -> _Merit:
        reach, price = outlook.at(switch)
        reachable = []
        for leg, target in targets.items():
            length, _ = frontier(switch, leg.link.bandwidth).meet(target)
            if length < inf:
                reachable.append(leg)
                price += length * (leg.link.bandwidth or SLACK)
        return _Merit(weight_of(reachable), len(reachable), reach, 0, -price)

    hopes = {switch: hope(switch) for switch in shortlist(outage, stranded)}
    best, most = None, None
    for switch in sorted(hopes, key=hopes.__getitem__, reverse=True):
        if most and hopes[switch] <= most:
            break
        direct = {
            leg: hops
            for leg, target in targets.items()
            if (hops := frontier(switch, leg.link.bandwidth).path_to(target)) is not None
        }
        paths = _connect(outage, stranded, switch, direct, keep)
        reach, price = outlook.at(switch)
        shared = sum(not leg.slice.beside(leg, paths).isdisjoint(paths[leg]) for leg in paths)
        merit = _Merit(weight_of(paths), len(paths), reach, -shared, -price - outage.price(paths))
        if all(leg in paths for leg in keep) and (not most or merit > most):
            best, most = Move(switch, paths), merit
    return best


def _connect(
    outage: Outage, stranded: Stranded, switch: int, direct: Paths, first: Sequence[Leg]
) -> Paths:
    """Paths that fit together, from the `direct` path that each leg would take alone."""
    room, paths = outage.room, Paths()
    with room.trial():
        for leg in sorted(direct, key=lambda leg: leg not in first):
            ends = switch, stranded.far_end(leg)
            if hops := _confirmed(outage, leg, direct[leg], ends, paths):
                room.book(hops, leg.link.bandwidth)
                paths[leg] = stranded.turned(leg, hops)
    return paths
