"""The paper's simulated annealing of where the CPU and the bandwidth go (section 5)."""

from collections.abc import Callable
from functools import partial
from random import Random

from ryu_psr.planning.repairs.annealing import accepts
from ryu_psr.planning.repairs.assembly import Outcome
from ryu_psr.planning.repairs.pacing import pace
from ryu_psr.planning.repairs.partial import heuristics
from ryu_psr.planning.repairs.partial.draft import PartialDraft
from ryu_psr.planning.repairs.partial.heuristics import Weights
from ryu_psr.planning.repairs.partial.remapping import is_whole
from ryu_psr.planning.repairs.partial.stages import Delivery, staged
from ryu_psr.planning.repairs.problem import Problem
from ryu_psr.planning.run import Run

ROUNDS = 200
HOT, COLD = 1, 0.05  # in slices


def distributed(problem: Problem, run: Run) -> Outcome:
    """The shares start as those by degree, and trade places."""
    return staged(
        problem, run, partial(_anneal, lambda: heuristics.degrees(problem), Random(run.seed))
    )


def selective(problem: Problem, run: Run) -> Outcome:
    """A random half of the elements share equally, and trade places with the others."""
    rng = Random(run.seed)

    def chosen() -> Weights:
        return [{e: rng.getrandbits(1) for e in efforts} for efforts in problem.efforts[:2]]

    return staged(problem, run, partial(_anneal, chosen, rng))


def _anneal(first: Callable[[], Weights], rng: Random, delivery: Delivery) -> PartialDraft:
    """The objective is the paper's: how many slices are wholly back in this stage."""
    problem = delivery.before.problem

    def judged(weights: Weights) -> tuple[int, PartialDraft]:
        draft = heuristics.tried(
            delivery, heuristics.distributed(problem, delivery.stocks, weights)
        )
        return sum(is_whole(draft, index) for index in range(len(draft.tenants))), draft

    weights = first()
    restored, _ = best = judged(weights)
    for progress in pace(delivery.run, ROUNDS):
        if best[0] == len(problem.tenants) or not (other := _swapped(weights, delivery, rng)):
            break
        theirs = judged(other)
        if accepts(theirs[0] - restored, HOT * (COLD / HOT) ** progress, rng):
            weights, restored = other, theirs[0]
        if theirs[0] > best[0]:
            best = theirs
    return best[1]


def _swapped(weights: Weights, delivery: Delivery, rng: Random) -> Weights | None:
    """`weights` after two switches or two links trade theirs, or None if that changes nothing."""
    problem = delivery.before.problem
    given = heuristics.distributed(problem, delivery.stocks, weights)
    # Which links are candidates depends on which switches get something.
    stocks = delivery.stocks, [given[0], delivery.stocks[1]]
    choices = [
        (kind, among)
        for kind in (0, 1)
        if delivery.stocks[kind].pool
        for among in [heuristics.candidates(problem, stocks[kind], kind)]
        if len({weights[kind][element] for element in among}) > 1
    ]
    if not choices:
        return None
    kind, among = rng.choice(choices)
    changed = [dict(weights[0]), dict(weights[1])]
    own, a = changed[kind], rng.choice(among)
    b = rng.choice([element for element in among if own[element] != own[a]])
    own[a], own[b] = own[b], own[a]
    return changed
