"""One order, from the damage to the result."""

import math
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

from ryu_psr.model import Damage, InputError, Order, Substrate
from ryu_psr.model.result import plain
from ryu_psr.planning.order import baselines, exact, fast
from ryu_psr.planning.order.problem import Outcome, Problem
from ryu_psr.planning.order.sweep import whole_sweep
from ryu_psr.planning.order.timeline import timeline
from ryu_psr.planning.run import Run, check_choice

Method = Callable[[Problem, Run], Outcome]

_UNTRAINED: dict[str, Method] = {
    "fast": fast.order,
    "exact": exact.order,
    "ratio": baselines.ratio,
    "random": baselines.at_random,
}
METHODS = (*_UNTRAINED, "deeppr")


def method_named(name: str, episodes: int | None = None) -> Method:
    """Raises `InputError` if there is no such method, or it cannot run."""
    check_choice("method", name, METHODS)
    if name != "deeppr":
        if episodes is not None:
            raise InputError(f"episodes: applies only to the method deeppr, not to {name}")
        return _UNTRAINED[name]
    if episodes is not None and (type(episodes) is not int or episodes < 1):
        raise InputError(f"episodes: expected a whole number above 0, not {episodes!r}")
    if find_spec("torch") is None:
        raise InputError("the method deeppr needs PyTorch: run pip install '.[deeppr]' in a clone")
    from ryu_psr.planning.order import deeppr

    return partial(deeppr.order, episodes=episodes or deeppr.EPISODES)


def find_order(
    substrate: Substrate, damage: Damage, method: str, episodes: int | None, run: Run
) -> Order:
    solve, problem = method_named(method, episodes), Problem(substrate, damage)
    outcome = solve(problem, run) if problem.places else Outcome([])
    steps = timeline(problem, outcome.sequence)
    utility = math.fsum(step.utility for step in steps)
    bound = min(outcome.bound, whole_sweep(problem).ceiling) if problem.places else 0
    optimal = bound <= utility + problem.least_gain
    return Order(
        substrate=substrate,
        damage=damage,
        steps=steps,
        utility=plain(utility),
        episodes=outcome.episodes,
        method=method,
        optimal=optimal,
        bound=plain(utility) if optimal else problem.rounded_down(bound),
        seconds=run.seconds,
    )
