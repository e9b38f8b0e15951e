"""The optimum, by ever wider sweeps: the thesis's DP-OPT, with bounds to prune it."""

from ryu_psr.model.result import plain
from ryu_psr.planning.order import fast
from ryu_psr.planning.order.problem import Outcome, Problem
from ryu_psr.planning.order.sweep import swept
from ryu_psr.planning.run import Run

_MOST_CELLS = 12_000_000  # width, times places, times the words that a set of them takes


def order(problem: Problem, run: Run) -> Outcome:
    """Ends without a proof at the time limit, or where a wider sweep would take gigabytes."""
    count, best = len(problem.places), fast.order(problem, run)
    width, widest = 0, max(1, _MOST_CELLS // (count * (count // 64 + 1)))
    while width < widest and not run.expired:
        utility = problem.utility(best.sequence)
        if best.bound <= utility + problem.least_gain:
            break
        width = min(widest, 8 * width or widest // 512 + 1)
        run.report(f"utility {plain(utility)}; following up to {width:,} orders at once")
        best = swept(problem, best, width, run)
    return best
