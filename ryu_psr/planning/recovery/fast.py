"""Our recovery method: the outline of Fast-ReNoVatE, with less waste.

Each link is routed at its own bandwidth and by cost, and keeps clear of its spares where it can.
If links stay down, they all compete again for the bandwidth, whichever node they belong to.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import combinations, islice

from ryu_psr.model import SLACK, Hops
from ryu_psr.planning.paths import cheapest_path, outward
from ryu_psr.planning.recovery import moves, renovate
from ryu_psr.planning.recovery.outage import Leg, Outage, Paths, Problem, Stranded
from ryu_psr.planning.run import Run

NEAREST_HOMES = 16
"""How many homes a node tries, when it could go to more."""


def recover(problem: Problem, run: Run) -> Outage:
    """The best outcome of up to three passes. It brings back no less than Fast-ReNoVatE."""
    best = _pass(problem, run, links_first=False)
    for attempt in (partial(_pass, links_first=True), renovate.recover):
        if not best.down() or run.expired:
            break
        best = min(best, attempt(problem, run), key=lambda outage: outage.worth(outage.down()))
    return best


def _pass(problem: Problem, run: Run, links_first: bool) -> Outage:
    outage = Outage(problem)
    if links_first:
        _recover_links(outage)
    while True:
        _recover_nodes(outage)
        _recover_links(outage)
        _reorder(outage, run)
        if not moves.leave_datacenters(outage, _best_move):
            return outage


def _recover_links(outage: Outage) -> None:
    outage.bring_up(_route(outage, _by_yield(outage, outage.routable())))


def _recover_nodes(outage: Outage) -> None:
    # A move that brings back no link waits, as it may use up the CPU or the last allowed move
    # that another needs. By then a neighbour may also have found a home to steer by.
    for must_gain in (True, False):
        for stranded in moves.without_switch(outage):
            move = _best_move(outage, stranded)
            if move and (move.paths or not must_gain):
                outage.move(stranded, move.switch)
                outage.bring_up(move.paths)


def _best_move(outage: Outage, stranded: Stranded, keep: Sequence[Leg] = ()) -> moves.Move | None:
    homes, legs = outage.homes(stranded), moves.anchored(outage, stranded)
    if len(homes) > NEAREST_HOMES and legs:
        allowed, narrowest = set(homes), min(leg.link.bandwidth for leg in legs)
        reached = outward(outage.room, map(stranded.far_end, legs), narrowest)
        nearest = islice((switch for switch, _ in reached if switch in allowed), NEAREST_HOMES)
        homes = list(nearest) or homes
    return moves.best_move(outage, stranded, homes, _connect, keep, _overlaps)


def _connect(outage: Outage, stranded: Stranded, switch: int, legs: Sequence[Leg]) -> Paths:
    def ends(leg: Leg) -> tuple[int, int]:
        far = stranded.far_end(leg)
        return (switch, far) if leg.link.ends[0] == stranded.position else (far, switch)

    legs = _by_yield(outage, legs)
    greedy = _route(outage, legs, ends)
    if len(greedy) == len(legs) or not greedy:
        return greedy
    by_flow = _route(outage, legs, ends, moves.max_paths(outage, stranded, switch, legs))
    return max(greedy, by_flow, key=outage.worth)


def _route(
    outage: Outage,
    legs: Iterable[Leg],
    ends: Callable[[Leg], tuple[int, int]] = lambda leg: leg.ends,
    given: Paths | None = None,
    apart: bool = True,
) -> Paths:
    """The `given` paths, and one for each further leg that fits, in turn. Books nothing."""
    room, paths = outage.room, dict(given or {})
    with room.trial():
        for leg, path in paths.items():
            room.book(path, leg.link.bandwidth)
        for leg in legs:
            if leg in paths:
                continue
            twins = _twins_hops(leg, paths) if apart else set()
            hops = cheapest_path(room, *ends(leg), leg.link.bandwidth, twins)
            if hops is None and twins:
                hops = cheapest_path(room, *ends(leg), leg.link.bandwidth)
            if hops is not None:
                room.book(hops, leg.link.bandwidth)
                paths[leg] = hops
    return paths


def _reorder(outage: Outage, run: Run) -> None:
    """Route all the legs that were hit afresh, and keep the result if it brings back more."""
    if not (missed := outage.routable()) or run.expired:
        return
    best = {leg: leg.hops for leg in outage.hit if leg.hops is not None}
    outage.take_down(best)
    legs = _by_yield(outage, outage.routable())
    for order in (legs, _by_yield(outage, missed) + legs):
        if len(best) < len(legs) and not run.expired:
            best = max(best, _route(outage, order, apart=False), key=outage.worth)
    outage.bring_up(best)


def _by_yield(outage: Outage, legs: Iterable[Leg]) -> list[Leg]:
    """`legs`, with those first that give the objective the most for their bandwidth."""
    return sorted(legs, key=lambda leg: -outage.worth([leg])[0] / (leg.link.bandwidth or SLACK))


def _twins_hops(leg: Leg, paths: Paths) -> set[int]:
    return {hop for twin in leg.bundle for hop in paths.get(twin) or twin.hops or ()}


def _overlaps(paths: Paths) -> int:
    """How many pairs of a link and its spares share a substrate link."""
    twinned: list[tuple[Leg, Hops]] = [item for item in paths.items() if len(item[0].bundle) > 1]
    return sum(
        leg.bundle is other.bundle and not set(hops).isdisjoint(other_hops)
        for (leg, hops), (other, other_hops) in combinations(twinned, 2)
    )
