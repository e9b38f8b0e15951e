"""Move supports between two dependent layers, so that it takes more failures to stop them both.

Some node works for as long as a cycle of supports is whole, so `survivability` is the size of a
smallest feedback vertex set. A method makes its relocations on a `draft`, and `prospects` says what
they could reach at best. Those modules need OR-Tools, so only the commands import this package.
"""

from collections.abc import Collection

from ryu_psr.model import InputError
from ryu_psr.model.dependencies import Dependencies
from ryu_psr.model.hardening import Assessment, Hardening, Survivability
from ryu_psr.planning.hardening import delta_h, exact, fast
from ryu_psr.planning.hardening.cascade import cascade
from ryu_psr.planning.hardening.problem import Problem
from ryu_psr.planning.run import Run, check_choice

METHODS = {
    "fast": fast.harden,
    "exact": exact.harden,
    "delta-h": delta_h.harden,
    "random": delta_h.harden_at_random,
}


def harden(
    graph: Dependencies,
    *,
    failed: Collection[int] = (),
    cycle_length: int = 2,
    method: str = "fast",
    time_limit: float | None = None,
    seed: int = 0,
) -> Hardening:
    """Single relocations that raise the survivability of `graph`, whose nodes all have support.

    No support moves twice, and no step leaves a node without one. The result also has the cascade
    from the nodes that `failed`, before and after. `delta-h` closes cycles of up to `cycle_length`
    nodes. Raises `InputError` if an argument is wrong.

    >>> from ryu_psr.files import load_dependencies
    >>> harden(load_dependencies({
    ...     "version": 1,
    ...     "functions": {"c1": {"supported_by": ["s1"]}, "c2": {"supported_by": ["s2"]}},
    ...     "infrastructure": {
    ...         "s1": {"supported_by": ["c1", "c2"]}, "s2": {"supported_by": ["c1"]}
    ...     },
    ... }))
    <Hardening: 1 relocations, survivability 1 to 2>
    """
    run = Run(time_limit, seed)
    check_choice("method", method, METHODS)
    if cycle_length not in delta_h.CYCLE_LENGTHS:
        lengths = ", ".join(map(str, delta_h.CYCLE_LENGTHS))
        raise InputError(f"cycle_length: expected one of {lengths}, not {cycle_length!r}")
    problem = Problem(graph, run, cycle_length)
    outcome = METHODS[method](problem)
    before = _assess(graph, problem.before, failed)
    after = _assess(outcome.draft.graph(), outcome.survivability, failed)
    bound = len(problem.cover) if outcome.bound is None else outcome.bound
    return Hardening(
        method=method,
        seconds=run.seconds,
        optimal=outcome.survivability.at_least == bound,
        bound=bound,
        before=before,
        after=after,
        relocations=tuple(outcome.draft.relocations),
    )


def _assess(
    graph: Dependencies, survivability: Survivability, failed: Collection[int]
) -> Assessment:
    losses = (sum(map(len, cascade(graph, [node]))) for node in range(len(graph.nodes)))
    return Assessment(graph, survivability, tuple(losses), cascade(graph, failed))
