"""The best relocations, by CP-SAT.

The model proposes relocations that outlive every set of failures seen so far. If some set of no
more than the best survivability is still fatal, the model is told of it and proposes again. When it
has nothing left to propose, the best is proven.
"""

import math

from ryu_psr.planning.hardening import fast
from ryu_psr.planning.hardening.problem import Outcome, Problem

MOST_CHOICES = 5000
"""Of a support and a node for it. Beyond that the answer of `fast` stands, proven or not."""


def harden(problem: Problem) -> Outcome:
    """On a large graph, a time limit is spent on bringing the bounds on survivability together."""
    graph, run = problem.graph, problem.run
    small = len(graph.supports) * len(graph.nodes) // 2 <= MOST_CHOICES
    if small or run.left < math.inf:
        problem.work = math.inf
    best = fast.harden(problem)
    if not small or best.survivability.at_least == len(problem.cover) or run.expired:
        return best
    from ryu_psr.planning.hardening.program import Program

    program, latest = Program(graph), best
    while best.survivability.at_least < len(problem.cover) and not run.expired:
        reached = best.survivability.at_least
        run.report(f"survivability {reached}, of at most {len(problem.cover)}")
        program.outlive(latest.survivability.fatal)
        draft, proven = program.propose(run)
        if draft is None:
            return best._replace(bound=reached) if proven else best
        latest = problem.outcome(draft, 1)
        if not latest.survivability.proven:
            break
        if latest.survivability.at_least > reached:
            best = latest
    return best
