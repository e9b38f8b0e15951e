"""Searches the orders of repair: first by the outlook alone, and then on a sketch."""

from collections.abc import Callable
from random import Random

from ryu_psr.model import Damage
from ryu_psr.planning.repairs.annealing import Annealer, accepts
from ryu_psr.planning.repairs.changes import advance
from ryu_psr.planning.repairs.outlook import Outlook
from ryu_psr.planning.repairs.pacing import pace, portion
from ryu_psr.planning.repairs.problem import Problem
from ryu_psr.planning.repairs.schedule import Order, damages_of, first_orders, order_of, shuffled
from ryu_psr.planning.repairs.sketch import Sketch
from ryu_psr.planning.repairs.terrain import Terrain
from ryu_psr.planning.run import Run

FEW_REPAIRS = 120
"""Searches times repairs. Long orders get one long search, since short ones would not settle."""

MOST_SEARCHES = 6

DOUBT = 0.3
"""By how many usual weights the outlook may misjudge an order."""


def promising_orders(
    problem: Problem, outlook: Outlook, run: Run, rng: Random, rounds: float
) -> list[Order]:
    """The best order of each of a few annealing runs, the most promising first."""
    first, second = first_orders(problem)
    if len(problem.stages) == 1 or all(len(kind) < 2 for kind in first):
        return [first]
    searches = min(max(1, FEW_REPAIRS // sum(map(len, first))), MOST_SEARCHES)
    if not run.expired:
        first = max(first, second, key=lambda order: outlook.promise(damages_of(order, problem)))
    # A long order gets few rounds for its length, too few to recover from a hot start.
    hot = problem.usual_weight * min(1, FEW_REPAIRS / 4 / sum(map(len, first))) ** 2
    found = {}
    for search in range(searches):
        if run.expired:
            break
        order, promise = first, outlook.promise(damages_of(first, problem))
        best = promise, order
        for progress in pace(portion(run, 1 / (searches - search)), rounds / searches):
            other = shuffled(order, rng)
            theirs = outlook.promise(damages_of(other, problem))
            if accepts(theirs - promise, hot * 0.03**progress, rng):
                order, promise = other, theirs
                best = max(best, (promise, order))
        found[tuple(damages_of(best[1], problem))] = best
    return [order for _, order in sorted(found.values(), reverse=True)] or [first]


class Reordering:
    """Tries other orders on a sketch, now and then.

    Each stage that an order changes must be routed anew, which takes as long as many other
    changes. So many of those come between one order and the next.
    """

    def __init__(
        self,
        sketch: Sketch,
        outlook: Outlook,
        terrain: Callable[[Damage], Terrain],
        run: Run,
        rng: Random,
    ) -> None:
        self._order = order_of([draft.terrain.damage for draft in sketch.drafts])
        self._outlook, self._terrain, self._run, self._rng = outlook, terrain, run, rng
        self._price = 1 + len(sketch.problem.substrate.switches) / 8
        self._owed = self._price

    def is_due(self) -> bool:
        self._owed -= 1
        return self._owed < 0

    def step(self, annealer: Annealer, progress: float) -> None:
        """Offer `annealer` another order, unless the outlook is clearly against it."""
        rng, trial = self._rng, annealer.current.fork()
        other, problem = shuffled(self._order, rng), trial.problem
        old, new = [draft.terrain.damage for draft in trial.drafts], damages_of(other, problem)
        self._owed = 1
        if old == new:
            self._order = other
            return
        gain = self._outlook.promise(new) - self._outlook.promise(old)
        if not accepts(gain, DOUBT * problem.usual_weight, rng):
            return
        for at, damage in enumerate(new):
            if self._run.expired:
                return
            if damage != old[at]:
                self._owed += self._price
                trial.replace(at, trial.drafts[at].carried(at, self._terrain(damage)))
                advance(trial, at, rng, self._run)
        if trial.balance(None, rng) and annealer.offer(trial, progress):
            self._order = other
