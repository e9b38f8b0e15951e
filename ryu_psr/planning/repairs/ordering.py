"""Searches for orders of repair that promise much, by the outlook alone."""

from random import Random

from ryu_psr.planning.repairs.annealing import accepts
from ryu_psr.planning.repairs.outlook import Outlook
from ryu_psr.planning.repairs.pacing import pace, portion
from ryu_psr.planning.repairs.problem import Problem
from ryu_psr.planning.repairs.schedule import Order, damages_of, first_order, shuffled
from ryu_psr.planning.run import Run

FEW_REPAIRS = 120
"""Searches times repairs. Long orders get one long search, since short ones would not settle."""

MOST_SEARCHES = 6


def promising_orders(
    problem: Problem, outlook: Outlook, run: Run, rng: Random, rounds: float
) -> list[Order]:
    """The best order of each of a few annealing runs, the most promising first."""
    first = first_order(problem)
    if len(problem.stages) == 1 or all(len(kind) < 2 for kind in first):
        return [first]
    searches = min(max(1, FEW_REPAIRS // sum(map(len, first))), MOST_SEARCHES)
    found = {}
    for search in range(searches):
        if run.expired:
            break
        order, promise = first, outlook.promise(damages_of(first, problem))
        best = promise, order
        for progress in pace(portion(run, 1 / (searches - search)), rounds / searches):
            other = shuffled(order, rng)
            theirs = outlook.promise(damages_of(other, problem))
            if accepts(theirs - promise, problem.usual_weight * 1 * 0.03**progress, rng):
                order, promise = other, theirs
                best = max(best, (promise, order))
        found[tuple(damages_of(best[1], problem))] = best
    return [order for _, order in sorted(found.values(), reverse=True)] or [first]
