"""The best recovery that there is: Opt-ReNoVatE, started from the outcome of `fast`.

The paper adds cost to the loss with a tiny factor. Here the aims are solved for one after the
other, which needs no such factor and gives the loss a bound of its own.
"""

import math
from typing import TYPE_CHECKING

from ryu_psr.model.result import plain
from ryu_psr.planning.recovery import exchange, fast, greedy
from ryu_psr.planning.recovery.outage import Outage
from ryu_psr.planning.run import Run

if TYPE_CHECKING:
    from ryu_psr.planning.recovery.program import Program, Sum
    from ryu_psr.planning.solver.search import Answer, Describe

_EFFORT = 10  # of the local search, which finds good solutions far sooner than the solver does
_PARAMETERS = {"linearization_level": 2, "exploit_best_solution": True, "use_erwa_heuristic": True}


def recover(outage: Outage, run: Run) -> None:
    fast.recover(outage, run)
    exchange.improve(outage, run, _EFFORT)
    if outage.optimal or run.expired:
        return
    from ryu_psr.planning.recovery.program import Program

    program = Program(outage)
    for count, leg in enumerate(outage.legs):
        run.report(f"building the model: link {count} of {len(outage.legs)}")
        if run.expired:
            return
        program.add_leg(leg)
    program.add_capacity()
    proven = (
        _least_loss(outage, program, run)
        and _fewest_leftovers(outage, program, run)
        and _least_cost(outage, program, run)
    )
    outage.optimal = proven and program.lossless and program.weight.exact and program.price.exact
    if not outage.optimal:
        greedy.recover_all(outage)  # a search that was cut short may have left some that fit


def _least_loss(outage: Outage, program: "Program", run: Run) -> bool:
    loss, unit, known = program.loss(), program.weight, outage.bound or 0
    if not outage.meets_bound():
        noun = "links down" if outage.problem.objective == "fair" else "penalty"

        def describe(best: float, least: float) -> str:
            return f"{noun}: {plain(best * unit.size)}, at least {plain(least * unit.size)}"

        answer = _minimise(outage, program, loss, run, describe)
        if answer and answer.found and program.lossless and unit.exact:
            steps = math.ceil(answer.solver.best_objective_bound - 1e-6)
            outage.bound = min(max(known, steps * unit.size), outage.loss())
        if not (answer and answer.proven):
            return False
    program.model.add(loss <= sum(unit.need(leg.weight) for leg in outage.down()))
    return True


def _fewest_leftovers(outage: Outage, program: "Program", run: Run) -> bool:
    leftovers, least = program.leftovers(), 0
    if outage.stranded() or outage.rank().weightless:
        answer = _minimise(outage, program, leftovers, run, None)
        if not (answer and answer.found and answer.proven):
            return False
        least = answer.solver.value(leftovers)
    program.model.add(leftovers <= least)
    return True


def _least_cost(outage: Outage, program: "Program", run: Run) -> bool:
    def describe(best: float, least: float) -> str:
        size = program.price.size
        return f"cost of the new paths: {plain(best * size)}, at least {plain(least * size)}"

    answer = _minimise(outage, program, program.cost(), run, describe)
    return bool(answer and answer.found and answer.proven)


def _minimise(
    outage: Outage, program: "Program", aim: "Sum", run: Run, describe: "Describe | None"
) -> "Answer | None":
    """Solve for one aim, and let the outage take the solution unless it has a better one."""
    from ryu_psr.planning.solver.search import solve

    if run.expired:
        return None
    program.model.minimize(aim)
    program.suggest()
    answer = solve(program.model, run, describe, **_PARAMETERS)
    if answer.found:
        old, rank = outage.outcome(), outage.rank()
        outage.adopt(program.outcome(answer.solver))
        if outage.rank() > rank:
            outage.adopt(old)
    return answer
