"""`ryu-psr bench share`."""

from typing import Annotated, Literal

import typer

from ryu_psr.cli.bench.common import CsvFile, Methods, PlotFile, chosen_methods, present
from ryu_psr.cli.options import Json, Seed
from ryu_psr.cli.share import Cycles


def share(
    scenario: Annotated[
        Literal["latency", "priority", "regret", "shifting"],
        typer.Option(
            help="Vary the capacity and the part of a cycle that goes unreported (latency), one "
            "slice's weight (priority), the length of the run (regret), or how often the load "
            "moves to other units (shifting)."
        ),
    ] = "latency",
    cycles: Cycles = None,
    repeats: Annotated[
        int, typer.Option(metavar="N", min=1, help="How many traces to draw for each setting.")
    ] = 3,
    methods: Methods = None,
    seed: Seed = 0,
    as_json: Json = False,
    csv: CsvFile = None,
    plot: PlotFile = None,
) -> None:
    """Share a PON among ten units, as in the thesis. Latencies are in cycles."""
    from ryu_psr.bench import sharing
    from ryu_psr.planning.sharing.replay import METHODS

    experiment, settings = sharing.scenario(scenario, cycles or sharing.CYCLES)
    rows = sharing.rows(settings, chosen_methods(methods, METHODS), seed=seed, repeats=repeats)
    present(experiment, rows, seed=seed, as_json=as_json, csv=csv, plot=plot)
