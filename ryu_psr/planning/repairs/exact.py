"""The full model on CP-SAT, after a short search whose plan stands if time runs out."""

from ryu_psr.planning.repairs.assembly import Outcome
from ryu_psr.planning.repairs.fast import Search
from ryu_psr.planning.repairs.full_model import solved
from ryu_psr.planning.repairs.problem import Problem
from ryu_psr.planning.run import Run


def plan(problem: Problem, run: Run) -> Outcome:
    search = Search(problem, run)
    search.improve(share=0.2, effort=0.3)
    if not search.proven:
        search.adopt(*solved(problem, search.best, search.run))
    return search.outcome()
