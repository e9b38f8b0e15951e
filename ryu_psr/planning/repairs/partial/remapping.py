"""The paper's second step in a stage: map again what has failed of each slice, all or nothing."""

from math import inf

from ryu_psr.planning.repairs.partial.draft import PartialDraft
from ryu_psr.planning.repairs.problem import mask_of, members_of

MOST_HOMES = 5
"""A node tries so many switches: its own, and then those that are nearest to its neighbours."""


def remapped(draft: PartialDraft) -> PartialDraft:
    """`draft` with as many slices wholly back as one greedy pass finds, heavier ones first."""
    allowance = draft.problem.allowances[draft.stage]
    moves: list[float] = list(allowance or (inf, inf))
    weights = [tenant.weights[draft.stage] for tenant in draft.tenants]
    for index in sorted(range(len(weights)), key=weights.__getitem__, reverse=True):
        left = moves[:]
        if not is_whole(draft, index) and (mapped := _restored(draft, index, left)):
            draft, moves = mapped, left
    return draft


def is_whole(draft: PartialDraft, index: int) -> bool:
    return draft.up[index] == draft.tenants[index].all_up and not _failed_nodes(draft, index)


def _failed_nodes(draft: PartialDraft, index: int) -> int:
    tenant = draft.tenants[index]
    sources = tenant.sources(draft.seats[index], draft.terrain.damage)
    return draft.idle[index] | mask_of(tenant.datacenters) & ~sources


def _restored(draft: PartialDraft, index: int, moves: list[float]) -> PartialDraft | None:
    """Each failed node is mapped together with its links, and then the links that are left."""
    draft, tenant = draft.copy(), draft.tenants[index]
    for node in members_of(_failed_nodes(draft, index)):
        seats, kind = draft.seats[index], tenant.nodes[node].datacenter
        for home in _homes(draft, index, node, may_move=moves[kind] > 0):
            tried = draft.copy()
            if (
                tried.seat(index, (*seats[:node], home, *seats[node + 1 :]))
                and tried.start(index, node)
                and _route(tried, index, node)
            ):
                draft = tried
                moves[kind] -= home != seats[node]
                break
        else:
            return None
    return draft if _route(draft, index, None) else None


def _homes(draft: PartialDraft, index: int, node: int, *, may_move: bool) -> list[int]:
    tenant, seats, terrain = draft.tenants[index], draft.seats[index], draft.terrain
    own = 1 << seats[node]
    homes = draft.homes(index)[node] & (~mask_of(seats) | own if may_move else own)
    if tenant.nodes[node].datacenter:
        homes &= ~mask_of(terrain.damage.datacenters)
    failed = _failed_nodes(draft, index)
    pulls = [
        (terrain.distances(seats[other]), bandwidth)
        for other, bandwidth in tenant.neighbours[node]
        if not failed >> other & 1
    ]
    costs = (
        (home != seats[node], sum([row[home] * bandwidth for row, bandwidth in pulls]), home)
        for home in members_of(homes)
        if terrain.island[home] and all(row[home] < inf for row, _ in pulls)
    )
    return [home for *_, home in sorted(costs)[:MOST_HOMES]]


def _route(draft: PartialDraft, index: int, node: int | None) -> bool:
    """Route the wires that are down: those between `node` and working nodes, or else all."""
    failed = _failed_nodes(draft, index)
    for wire, (a, b, _, _) in enumerate(draft.tenants[index].wires):
        if draft.paths[index][wire] or node not in (a, b, None) or (failed >> a | failed >> b) & 1:
            continue
        if not (hops := draft.find(index, wire)):
            return False
        draft.lay(index, wire, hops)
    return True
