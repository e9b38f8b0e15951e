"""Tell the crews what to repair first, and the slices where to go meanwhile."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import get_args

from ryu_psr.model import (
    SLACK,
    Connectivity,
    Damage,
    Embedding,
    InputError,
    Plan,
    Strategy,
    Terms,
)
from ryu_psr.model.result import plain
from ryu_psr.planning.repairs.assembly import Outcome
from ryu_psr.planning.repairs.ceilings import ceilings
from ryu_psr.planning.repairs.problem import Problem
from ryu_psr.planning.run import Run, check_choice, check_type, deferred

Method = Callable[[Problem, Run], Outcome]

METHODS: dict[str, Method] = {
    "fast": deferred(f"{__name__}.fast", "plan"),
    "exact": deferred(f"{__name__}.exact", "plan"),
    "two-phase": deferred(f"{__name__}.two_phase", "plan"),
}
PARTIAL_METHODS: dict[str, Method] = {
    "fast": deferred(f"{__name__}.partial.fast", "plan"),
    "random": deferred(f"{__name__}.partial.heuristics", "at_random"),
    "degree-distributed": deferred(f"{__name__}.partial.heuristics", "degree_distributed"),
    "degree-selective": deferred(f"{__name__}.partial.heuristics", "degree_selective"),
    "load-distributed": deferred(f"{__name__}.partial.heuristics", "load_distributed"),
    "load-selective": deferred(f"{__name__}.partial.heuristics", "load_selective"),
    "annealing-distributed": deferred(f"{__name__}.partial.annealing", "distributed"),
    "annealing-selective": deferred(f"{__name__}.partial.annealing", "selective"),
}


def plan_repairs(
    embedding: Embedding,
    damage: Damage,
    *,
    strategy: Strategy | None = None,
    connectivity: Connectivity | None = None,
    max_moves: Sequence[int] | None = None,
    method: str = "fast",
    time_limit: float | None = None,
    seed: int = 0,
) -> Plan:
    """What to repair and what to move in each stage, for the highest score.

    The score adds up, over the stages, the weight of each slice that meets its connectivity and
    `link_weight` for each working declared link. `connectivity` overrides the slices' own.
    `strategy` says what may move: nothing (`fixed`), `links`, `any` node too, or a `limited`
    number of (ordinary nodes, datacenter nodes) a stage, which `max_moves` gives. Both default to
    the network's own settings, except that `max_moves` alone means `limited`.

    `method` is `fast`, `exact` or `two-phase`; a partial repair has methods of its own. `fast`
    improves until `time_limit`, and with none it ends by itself, with the same plan each time.

    Raises `InputError` if an argument is wrong, or if `damage` has no `repair` section.

    From Zhang et al., "Progressive Slice Recovery with Guaranteed Slice Connectivity after Massive
    Failures".

    >>> import ryu_psr as psr
    >>> network = psr.load_network("configs/usnet.yaml")
    >>> quake = psr.load_damage("configs/usnet-quake-damage.yaml", network)
    >>> plan = psr.plan_repairs(psr.embed(network), quake, max_moves=(2, 1)).to_dict()
    >>> plan["score"], plan["stages"][0]["serving"]
    (54.8, ['emergency', 'office'])
    """
    run = Run(time_limit, seed)
    terms = _terms(embedding, strategy, connectivity, max_moves)
    check_type("damage", damage, Damage, "load_damage")
    if damage.repair is None:
        raise InputError(
            "damage: has no repair section; say what effort arrives, as in "
            '"repair: {each_stage: {switches: 1, links: 1, datacenters: 1}}"'
        )
    return _solve(Problem(embedding, damage, terms), method, run)


def replan_repairs(
    embedding: Embedding,
    damage: Damage,
    *,
    stage: int = 0,
    moves_left: tuple[int, int] | None = None,
    strategy: Strategy | None = None,
    max_moves: tuple[int, int] | None = None,
    method: str = "fast",
    time_limit: float | None = None,
    seed: int = 0,
) -> Plan:
    """What `plan_repairs` returns, from the middle of a recovery.

    Stage 0 of the result is the recovery's stage number `stage`, with `moves_left` of its
    `max_moves`. `damage` is all that is down now, and its `repair` the effort still to come; with
    none there is only stage 0. Under `fixed`, a link comes back only on the path that it has in
    `embedding`, so pass one that keeps its dead paths.
    """
    run = Run(time_limit, seed)
    terms = _terms(embedding, strategy or embedding.network.settings.strategy, None, max_moves)
    terms = replace(terms, moves_left=moves_left, first_stage=stage)
    return _solve(Problem(embedding, damage, terms), method, run)


def _terms(
    embedding: Embedding,
    strategy: Strategy | None,
    connectivity: Connectivity | None,
    max_moves: Sequence[int] | None,
) -> Terms:
    check_type("embedding", embedding, Embedding, "embed")
    settings = embedding.network.settings
    if strategy is None:
        strategy = settings.strategy if max_moves is None else "limited"
    check_choice("strategy", strategy, get_args(Strategy))
    if connectivity is not None:
        check_choice("connectivity", connectivity, get_args(Connectivity))
    moves = settings.max_moves if max_moves is None else max_moves
    if not (
        isinstance(moves, tuple | list)
        and len(moves) == 2
        and all(type(count) is int and count >= 0 for count in moves)
    ):
        raise InputError(
            f"max_moves: expected (ordinary nodes, datacenter nodes), such as (2, 1), not {moves!r}"
        )
    return Terms(strategy, connectivity, (moves[0], moves[1]))


def _solve(problem: Problem, method: str, run: Run) -> Plan:
    methods = PARTIAL_METHODS if problem.repair.partial else METHODS
    if isinstance(method, str) and method not in methods and method in METHODS | PARTIAL_METHODS:
        need = "whole repairs" if problem.repair.partial else '"partial: true" under repair'
        raise InputError(f"method: {method} needs {need}; here, use one of {', '.join(methods)}")
    check_choice("method", method, methods)
    ceiling = sum(ceilings(problem))
    outcome = methods[method](problem, run)
    plan = Plan(
        start=problem.start, damage=problem.damage, terms=problem.terms, steps=tuple(outcome.steps)
    )
    score, bound = plan.score, min(ceiling, outcome.bound)
    optimal = abs(bound - score) <= SLACK * min(1, problem.small_gain) + 1e-12 * score
    return replace(
        plan,
        method=method,
        seconds=run.seconds,
        optimal=optimal,
        bound=score if optimal else plain(bound),
    )
