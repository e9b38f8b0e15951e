"""Runs CP-SAT under a planner's time limit and seed."""

import math
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model

from ryu_psr.planning.run import Run

Describe = Callable[[float, float], str]
"""Puts the best objective value so far, and its bound, into a line of progress."""


@dataclass(frozen=True, slots=True)
class Answer:
    """`proven` says that the solution is optimal or, if none was `found`, that there is none."""

    solver: cp_model.CpSolver
    found: bool
    proven: bool


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, run: Run, describe: Describe) -> None:
        super().__init__()
        self._run, self._describe = run, describe

    def on_solution_callback(self) -> None:
        self._run.report(self._describe(self.objective_value, self.best_objective_bound))


def _stop(solver: cp_model.CpSolver, search: Future[Any]) -> None:
    while not search.done():
        solver.stop_search()
        wait([search], timeout=0.01)


def solve(
    model: cp_model.CpModel, run: Run, describe: Describe | None = None, **parameters: object
) -> Answer:
    """Search until the proof, the time limit or Ctrl-C. `parameters` go to CP-SAT.

    Workers that race each other give a different answer each time, so there is only one. More are
    repeatable only with `interleave_search`.
    """
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = run.seed % 2**31
    solver.parameters.catch_sigint_signal = False
    if run.left < math.inf:
        solver.parameters.max_time_in_seconds = run.left
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    # Python takes signals only between its own instructions, so the search gets another thread.
    threads = ThreadPoolExecutor(2)
    search = threads.submit(solver.solve, model, describe and _Reporter(run, describe))
    try:
        # A signal that reaches another thread does not wake this one, so it wakes itself.
        while not search.done():
            wait([search], timeout=0.05)
        status = search.result()
    finally:
        # In presolve CP-SAT may take seconds to stop, and the caller need not wait for that.
        threads.submit(_stop, solver, search)
        threads.shutdown(wait=False)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(f"CP-SAT refused the model: {model.validate()}")
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return Answer(solver, found, proven=status in (cp_model.OPTIMAL, cp_model.INFEASIBLE))
