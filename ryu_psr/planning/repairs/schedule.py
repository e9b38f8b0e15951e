"""The order of the repairs, and the stages that it falls into."""

from collections import Counter
from collections.abc import Sequence
from random import Random

from ryu_psr.model import SLACK, Damage
from ryu_psr.planning.repairs.problem import Problem
from ryu_psr.planning.repairs.terrain import Terrain

Order = tuple[tuple[int, ...], ...]
"""The failed switches, links and datacenters, each in the order of their repair."""


def damages_of(order: Order, problem: Problem) -> list[Damage]:
    """What is still down in each stage, if each repair is made as soon as it is paid for.

    A repair never harms, so some order gives a best plan.
    """
    kinds = []
    for kind, elements in enumerate(order):
        efforts, done, spent = problem.efforts[kind], 0, 0.0
        left = [frozenset(elements)]
        for budget in problem.budgets[1:]:
            while done < len(elements) and spent + efforts[elements[done]] <= budget[kind] + SLACK:
                spent += efforts[elements[done]]
                done += 1
            left.append(frozenset(elements[done:]))
        kinds.append(left)
    return [Damage(switches, links, sites) for switches, links, sites in zip(*kinds, strict=True)]


def order_of(damages: Sequence[Damage]) -> Order:
    """An order in which no repair comes later than in `damages`."""
    return tuple(
        tuple(sorted(failed, key=lambda e: (sum(e in d.kinds[kind] for d in damages), e)))
        for kind, failed in enumerate(damages[0].kinds)
    )


def hastened(damages: Sequence[Damage], problem: Problem) -> list[Damage]:
    """`damages` with every repair as early as the effort allows without delaying another."""
    kinds = []
    for kind, efforts in enumerate(problem.efforts):
        left = [set(damage.kinds[kind]) for damage in damages]
        spare = [
            budget[kind] + SLACK - sum(efforts[e] for e in efforts if e not in down)
            for budget, down in zip(problem.budgets, left, strict=True)
        ]
        for element in sorted(efforts, key=lambda e: sum(e in down for down in left)):
            for stage in reversed(problem.stages[1:]):
                if element in left[stage]:
                    if efforts[element] > spare[stage]:
                        break
                    spare[stage] -= efforts[element]
                    left[stage].remove(element)
        kinds.append([frozenset(down) for down in left])
    return [Damage(switches, links, sites) for switches, links, sites in zip(*kinds, strict=True)]


def by_weight_carried(problem: Problem) -> Order:
    """What carried the most weight for its effort comes first."""
    carried: list[Counter[int]] = [Counter(), Counter(), Counter()]
    for tenant in problem.tenants:
        weight = round(100 * sum(tenant.weights) / problem.usual_weight)
        carried[0].update(dict.fromkeys(tenant.seats, weight))
        carried[1].update(dict.fromkeys((h for hops in tenant.paths for h in hops or ()), weight))
        carried[2].update({tenant.seats[node]: weight for node in tenant.datacenters})
    switches, links, sites = (
        tuple(sorted(efforts, key=lambda e: -(load[e] + 1) / (efforts[e] + SLACK)))
        for efforts, load in zip(problem.efforts, carried, strict=True)
    )
    return switches, links, sites


def first_orders(problem: Problem) -> list[Order]:
    """Two greedy orders. Where paths may change, links go first if they join large islands."""
    carried = by_weight_carried(problem)
    orders = [carried, _slice_by_slice(carried, problem)]
    if problem.fixed:
        return orders
    return [(order[0], _joining_first(order, problem), order[2]) for order in orders]


def _slice_by_slice(rest: Order, problem: Problem) -> Order:
    """All that one slice stood on, for the slice with the most weight for the effort it lacks."""
    total = problem.budgets[-1]
    prices = {
        (kind, element): effort / (total[kind] + SLACK)
        for kind, efforts in enumerate(problem.efforts)
        for element, effort in efforts.items()
    }
    lacking = {}
    for index, tenant in enumerate(problem.tenants):
        hops = [hop for path in tenant.paths for hop in path or ()] if problem.fixed else []
        ends = [end for hop in hops for end in problem.substrate.links[hop].ends]
        stood_on = [(0, s) for s in (*tenant.seats, *ends)] + [(1, hop) for hop in hops]
        lacking[index] = prices.keys() & stood_on
    weights = [sum(tenant.weights) for tenant in problem.tenants]
    chosen: list[tuple[int, int]] = []
    while lacking := {index: needs for index, needs in lacking.items() if needs}:
        best = max(
            lacking, key=lambda n: weights[n] / (sum(map(prices.__getitem__, lacking[n])) + SLACK)
        )
        chosen += (bought := sorted(lacking[best]))
        for needs in lacking.values():
            needs.difference_update(bought)
    return tuple(
        tuple(dict.fromkeys([*(e for k, e in chosen if k == kind), *elements]))
        for kind, elements in enumerate(rest)
    )


def _joining_first(order: Order, problem: Problem) -> tuple[int, ...]:
    waiting, chosen = list(order[1]), []
    for damage in damages_of(order, problem)[1:]:
        while len(waiting) > len(damage.links):
            island = Terrain(problem.substrate, Damage(damage.switches, frozenset(waiting))).island
            gains = []
            for link in waiting:
                a, b = (island[end] for end in problem.substrate.links[link].ends)
                gains.append(0.5 if a and a == b else a.bit_count() * b.bit_count())
            chosen.append(waiting.pop(gains.index(max(gains))))
    return (*chosen, *waiting)


def shuffled(order: Order, rng: Random) -> Order:
    """`order` with a repair or two in another place, usually near the front and not far away."""
    changed = [list(elements) for elements in order]
    sizes = [len(elements) - 1 if elements else 0 for elements in order]
    if not any(sizes):
        return order
    for elements in rng.choices(changed, sizes, k=rng.choice((1, 1, 2))):
        early = int((len(elements) - 1) * rng.random() ** 1.5)
        late = early + 1 + int((len(elements) - early - 1) * rng.random() ** 1.5)
        if (how := rng.random()) < 0.5:
            elements[early], elements[late] = elements[late], elements[early]
        elif how < 0.8:
            elements.insert(early, elements.pop(late))
        else:
            elements.insert(late, elements.pop(early))
    return tuple(map(tuple, changed))
