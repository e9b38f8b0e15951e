"""`ryu-psr bench recover`."""

from typing import Annotated, Literal

import typer

from ryu_psr.cli.bench.common import CsvFile, Methods, PlotFile, Repeats, chosen_methods, present
from ryu_psr.cli.options import Json, Seed, TimeLimit
from ryu_psr.model import Objective


def recover(
    scenario: Annotated[
        Literal["small", "sizes", "large", "mixed"],
        typer.Option(
            help="50 switches at rising load (small), 20 to 65 switches (sizes), 1,000 switches "
            "(large), or 50 switches at 70% load with mixed bandwidths (mixed)."
        ),
    ] = "small",
    objective: Annotated[Objective, typer.Option(help="What the methods aim for.")] = "fair",
    failures: Annotated[
        int, typer.Option(metavar="N", min=1, help="How many switches fail, one at a time.")
    ] = 20,
    repeats: Repeats = 1,
    methods: Methods = None,
    time_limit: TimeLimit = 5,
    seed: Seed = 0,
    as_json: Json = False,
    csv: CsvFile = None,
    plot: PlotFile = None,
) -> None:
    """Recover from switch failures, as in ReNoVatE's table II.

    The time limit holds for each recovery. The large scenario runs exact only if it is named.
    """
    from ryu_psr.bench import recovery
    from ryu_psr.planning.recovery import METHODS

    usual = [name for name in METHODS if (name, scenario) != ("exact", "large")]
    rows = recovery.rows(
        scenario,
        chosen_methods(methods, METHODS, usual),
        objective,
        seed=seed,
        repeats=repeats,
        failures=failures,
        time_limit=time_limit,
    )
    present(recovery.experiment(scenario), rows, seed=seed, as_json=as_json, csv=csv, plot=plot)
