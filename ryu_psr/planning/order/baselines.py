"""RANDOM and RATIO.

From Ishigaki et al., "DeepPR: Progressive Recovery for Interdependent VNFs With Deep Reinforcement
Learning", IEEE JSAC 38(10), 2020.
"""

from random import Random

from ryu_psr.planning.order.problem import Outcome, Problem, Walk, density
from ryu_psr.planning.run import Run


def at_random(problem: Problem, run: Run) -> Outcome:
    """Any neighbour of what works comes next."""
    walk, rng = Walk(problem), Random(run.seed)
    while walk.frontier:
        walk.join(rng.choice(list(walk.frontier)))
    return Outcome(walk.sequence)


def ratio(problem: Problem, run: Run) -> Outcome:
    """The neighbour of what works with the most utility for its effort comes next."""
    walk = Walk(problem)
    while walk.frontier:
        walk.join(best_ratio(walk))
    return Outcome(walk.sequence)


def best_ratio(walk: Walk) -> int:
    """RATIO's next choice. A failed link on the way adds to the effort.

    A tie goes to the switch listed first, which gives the authors' figure on the IBM map.
    """
    problem = walk.problem

    def rank(place: int) -> tuple[float, int]:
        effort = problem.efforts[place] + walk.frontier[place].effort
        return -density(problem.utilities[place], effort), problem.switches[place] or 0

    return min(walk.frontier, key=rank)
