"""Keeps each link on the path that it had, where nothing is lost by that."""

from ryu_psr.model import Hops
from ryu_psr.planning.repairs.draft import Draft
from ryu_psr.planning.repairs.problem import Paths, Seats


def steadied(draft: Draft, seats: list[Seats], paths: list[Paths]) -> Draft:
    """`draft` with the same wires up, and as many as fit on the `paths` that they had before."""
    draft = draft.copy()
    old = {
        (index, wire): hops
        for index, tenant in enumerate(draft.tenants)
        if paths[index] != draft.paths[index]
        for wire, (a, b, _, _) in enumerate(tenant.wires)
        if (hops := paths[index][wire])
        and draft.paths[index][wire] not in (None, hops)
        and (seats[index][a], seats[index][b]) == (draft.seats[index][a], draft.seats[index][b])
        and draft.terrain.dead.isdisjoint(hops)
    }
    # Paths that have traded places can only go back together.
    together = draft.copy()
    for index, wire in old:
        together.lift(index, wire)
    if all(_relay(together, *key, hops) for key, hops in old.items()):
        return together
    while back := [key for key, hops in old.items() if _relay(draft, *key, hops)]:
        for key in back:
            del old[key]
    return draft


def _relay(draft: Draft, index: int, wire: int, hops: Hops) -> bool:
    present = draft.paths[index][wire]
    draft.lift(index, wire)
    fits = draft.fits(hops, draft.tenants[index].wires[wire].bandwidth)
    if chosen := hops if fits else present:
        draft.lay(index, wire, chosen)
    return fits


def reclaim(draft: Draft) -> None:
    """Put each wire that is down on its first path, if that is there. It takes no search."""
    for index, tenant in enumerate(draft.tenants):
        seats = draft.seats[index]
        for wire in draft.joinable(index):
            (a, b, bandwidth, _), hops = tenant.wires[wire], tenant.paths[wire]
            at_home = (seats[a], seats[b]) == (tenant.seats[a], tenant.seats[b])
            if hops and at_home and draft.fits(hops, bandwidth):
                draft.lay(index, wire, hops)
