"""What no plan exceeds in each stage."""

from functools import reduce
from math import inf
from operator import or_

from ryu_psr.model import SLACK, Damage
from ryu_psr.planning.repairs.problem import Problem, Tenant, mask_of
from ryu_psr.planning.repairs.terrain import Terrain


def ceilings(problem: Problem) -> list[float]:
    """As if each repair within a stage's budget were made, and bandwidth and CPU were plenty."""
    found, terrain, hopes = [], None, []
    for stage in problem.stages:
        damage = _beyond_reach(problem, stage)
        if terrain is None or damage != terrain.damage:
            terrain = Terrain(problem.substrate, damage)
            hope = _on_fixed_paths if problem.fixed else _hope
            hopes = [hope(tenant, terrain) for tenant in problem.tenants]
        pairs = zip(problem.tenants, hopes, strict=True)
        found.append(sum(t.weights[stage] * served + worth for t, (served, worth) in pairs))
    return found


def score_on_fixed_paths(problem: Problem, stage: int, terrain: Terrain) -> float:
    """This is the true score, since the paths fitted before."""
    total = 0.0
    for tenant in problem.tenants:
        served, worth = _on_fixed_paths(tenant, terrain)
        total += tenant.weights[stage] * served + worth
    return total


def _beyond_reach(problem: Problem, stage: int) -> Damage:
    budget, left = problem.budgets[stage], []
    for kind, efforts in enumerate(problem.efforts):
        # A little of everything can come back at once.
        reach = inf if problem.repair.partial and kind < 2 and budget[kind] else budget[kind]
        left.append(frozenset(e for e in efforts if not stage or efforts[e] > reach + SLACK))
    return Damage(left[0], left[1], left[2])


def _on_fixed_paths(tenant: Tenant, terrain: Terrain) -> tuple[bool, float]:
    dead, damage = terrain.dead, terrain.damage
    up = mask_of([wire for wire, hops in enumerate(tenant.paths) if hops and dead.isdisjoint(hops)])
    running = damage.switches.isdisjoint(tenant.seats)
    return running and tenant.meets(up, tenant.sources(tenant.seats, damage)), tenant.joined(up)[1]


def _hope(tenant: Tenant, terrain: Terrain) -> tuple[bool, float]:
    """Service and the worth of the links, if each node could be in all its homes at once."""
    islands, lost = terrain.islands, mask_of(terrain.damage.datacenters)
    reach = [mask_of(i for i, mask in enumerate(islands) if mask & h) for h in tenant.home_masks]
    sites = reduce(or_, (tenant.home_masks[node] & ~lost for node in tenant.datacenters), 0)
    fed = mask_of(i for i, mask in enumerate(islands) if mask & sites)
    up = mask_of(i for i, wire in enumerate(tenant.wires) if reach[wire.a] & reach[wire.b])
    if tenant.content:
        served = all(found & fed for found in reach)
    else:
        served = bool(reduce(int.__and__, reach, fed if tenant.datacenters else -1))
    return served and tenant.meets(up, mask_of(tenant.datacenters)), tenant.joined(up)[1]
