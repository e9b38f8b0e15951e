"""Progressive recovery after a disaster, with whole repairs and with partial ones."""

from collections.abc import Iterator, Sequence
from itertools import product
from statistics import fmean

from ryu_psr.bench import disasters
from ryu_psr.bench.experiment import (
    PROVEN,
    TIME,
    Experiment,
    Measure,
    Row,
    instance_seed,
    load_solver,
    mean,
)
from ryu_psr.model import Connectivity, Plan, Strategy
from ryu_psr.model.result import plain
from ryu_psr.planning import plan_repairs

SCENARIOS = {
    "usnet": disasters.USNET,
    "small": disasters.SMALL,
    "large": disasters.LARGE,
    "partial": disasters.PARTIAL,
}

_SCORE = Measure("score", "Score", mean("score"))
_WHOLE = (
    _SCORE,
    Measure("first_score", "Stage 0", mean("first_score")),
    Measure("moves", "Moves", mean("moves")),
    PROVEN,
    TIME,
)
_PARTIAL = (
    _SCORE,
    Measure("restored_percent", "Restored %", mean("restoration_rate", 100)),
    Measure("overhead", "Overhead", mean("overhead"), digits=0),
    Measure("penalty", "Penalty", mean("penalty"), digits=0),
    TIME,
)


def experiment(scenario: str) -> Experiment:
    settings = ("strategy", "connectivity", "failed_percent")
    return Experiment("plan", settings, _PARTIAL if scenario == "partial" else _WHOLE)


def rows(
    scenario: str,
    methods: Sequence[str],
    strategies: Sequence[Strategy],
    connectivities: Sequence[Connectivity],
    *,
    percentages: Sequence[int],
    seed: int,
    repeats: int,
    time_limit: float | None,
) -> Iterator[Row]:
    """A row for each plan. On one network, a higher percentage fails the same things and more."""
    load_solver()
    setting = SCENARIOS[scenario]
    for repeat in range(repeats):
        network_seed = instance_seed(seed, scenario, repeat)
        start = setting.embedding(network_seed)
        for strategy, connectivity, percent, method in product(
            strategies, connectivities, percentages, methods
        ):
            plan = plan_repairs(
                start,
                setting.damage(start, network_seed, percent),
                strategy=strategy,
                connectivity=connectivity,
                max_moves=setting.max_moves,
                method=method,
                time_limit=time_limit,
            )
            case = {"strategy": strategy, "connectivity": connectivity, "failed_percent": percent}
            yield case | {"network_seed": network_seed, "method": method} | _results(plan)


def _results(plan: Plan) -> dict[str, object]:
    """The restoration rate and the penalty are means over the stages, and the overhead a sum."""
    stages = plan.stages
    return {
        "stages": len(stages),
        "score": plan.score,
        "bound": plan.bound,
        "first_score": stages[0]["score"],
        "moves": plan.moves,
        "restoration_rate": plain(fmean(stage["restoration_rate"] for stage in stages)),
        "overhead": sum(stage["overhead"] for stage in stages),
        "penalty": plain(fmean(stage["penalty"] for stage in stages)),
        "optimal": plan.optimal,
        "seconds": plan.seconds,
    }
