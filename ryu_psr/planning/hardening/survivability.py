"""The fewest failures that bring every node down: a smallest set that meets every cycle.

A graph has too many cycles to list. So CP-SAT meets those found so far, which gives a lower bound,
and the cycles that its answer misses are added, until it misses none or the work is used up.
"""

from collections.abc import Collection, Iterator
from itertools import islice

from ryu_psr.model.dependencies import Dependencies
from ryu_psr.model.hardening import Survivability
from ryu_psr.planning.hardening.cycles import paths_to, shortest_path
from ryu_psr.planning.hardening.kernel import Kernel, split
from ryu_psr.planning.run import Run

USUAL_WORK = 1.5
"""In CP-SAT's deterministic seconds, so that a busy machine gives the same answer."""

_CYCLES_PER_NODE = 4
_WORK_PER_CYCLE = 1e-5
"""For building a model, which CP-SAT does not count."""

# The bound comes from the linear relaxation, which by default has no clauses. The rest delay it.
_PARAMETERS = {
    "linearization_level": 2,
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "cut_level": 0,
}


def survivability(
    graph: Dependencies, run: Run, known: Survivability, work: float
) -> Survivability:
    """Bounds at least as close as those `known`. Given enough `work` and time, they meet."""
    if known.proven:
        return known
    fatal, kernels = split(graph.supports)
    at_least = len(fatal)
    searches = [_Search(kernel, run) for kernel in sorted(kernels, key=lambda k: len(k.after))]
    if min(known.at_most, at_least + sum(len(s.fatal) for s in searches)) <= known.at_least:
        work = 0
    for search in searches:
        while work > 0 and search.at_least < len(search.fatal) and not run.expired:
            work -= search.narrow(work)
        at_least += search.at_least
        fatal += search.fatal
    return Survivability(
        max(at_least, known.at_least), min(tuple(sorted(fatal)), known.fatal, key=len)
    )


class _Search:
    """The bounds for one strongly connected kernel."""

    def __init__(self, kernel: Kernel, run: Run) -> None:
        self._kernel, self._run = kernel, run
        self._cycles = dict.fromkeys(self._missed(()))
        self.fatal = self._completed(())
        self.at_least = 0
        used: set[int] = set()
        for cycle in sorted(self._cycles, key=len):
            if used.isdisjoint(cycle):
                used |= cycle
                self.at_least += 1

    def narrow(self, work: float) -> float:
        """One round. Returns the work that it took."""
        from ortools.sat.python import cp_model

        from ryu_psr.planning.solver.search import solve

        self._run.report(f"survivability of a part: {self.at_least} to {len(self.fatal)}")
        model, fatal = cp_model.CpModel(), set(self.fatal)
        fails = {node: model.new_bool_var(f"fails {node}") for node in self._kernel.after}
        for cycle in self._cycles:
            model.add_bool_or(fails[node] for node in cycle)
        for node, variable in fails.items():
            model.add_hint(variable, node in fatal)
        model.minimize(sum(fails.values()))
        answer = solve(model, self._run, None, max_deterministic_time=work, **_PARAMETERS)
        if not answer.found:
            return work
        self.at_least = max(self.at_least, round(answer.solver.best_objective_bound))
        chosen = {node for node, variable in fails.items() if answer.solver.value(variable)}
        self.fatal = min(self.fatal, self._completed(chosen), key=len)
        if not answer.proven:
            return work
        self._cycles |= dict.fromkeys(self._missed(chosen))
        return answer.solver.deterministic_time + _WORK_PER_CYCLE * len(self._cycles)

    def _missed(self, failed: Collection[int]) -> Iterator[frozenset[int]]:
        """Short cycles that outlive the `failed`: every pair, and a few more through each node."""
        after, before = self._kernel.after, self._kernel.before
        for tail, heads in after.items():
            if tail in failed or self._run.expired:
                continue
            working = {head for head in heads if head not in failed}
            yield from (frozenset((tail, head)) for head in working & before[tail])
            paths = paths_to(before, tail, working - before[tail], failed)
            yield from map(frozenset, islice(paths, _CYCLES_PER_NODE))

    def _completed(self, failed: Collection[int]) -> list[int]:
        """A fatal set: `failed`, then the busiest nodes, less those that turn out needless."""
        rest = Kernel(arc for arc in self._kernel.arcs() if not any(n in failed for n in arc))
        while rest.after:
            rest.take(max(rest.after, key=lambda n: len(rest.after[n]) * len(rest.before[n])))
        order = [*failed, *rest.taken]
        fatal = set(order)
        for node in reversed(order):
            if not self._run.expired and not shortest_path(self._kernel.after, node, node, fatal):
                fatal.remove(node)
        return list(fatal)
