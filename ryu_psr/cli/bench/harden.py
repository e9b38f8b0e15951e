"""`ryu-psr bench harden`."""

from typing import Annotated, Literal

import typer

from ryu_psr.cli.bench.common import CsvFile, Methods, PlotFile, Repeats, chosen_methods, present
from ryu_psr.cli.options import Json, Seed, TimeLimit


def harden(
    scenario: Annotated[
        Literal["sizes", "density", "clusters", "small"],
        typer.Option(
            help="10 to 50 functions under as many or twice as many nodes (sizes), more and more "
            "supporters (density), three models of three clusters, or 15 nodes a layer (small)."
        ),
    ] = "sizes",
    repeats: Repeats = 3,
    methods: Methods = None,
    time_limit: TimeLimit = 5,
    seed: Seed = 0,
    as_json: Json = False,
    csv: CsvFile = None,
    plot: PlotFile = None,
) -> None:
    """Harden the random two-layer graphs of the Delta-H paper.

    Before and After are survivability, as far as it is proven. delta-h-4 is delta-h with cycles of
    four nodes. The time limit holds for each run. Unless it is named, exact runs only on small.
    """
    from ryu_psr.bench import hardening

    usual = [name for name in hardening.METHODS if name != "exact" or scenario == "small"]
    rows = hardening.rows(
        hardening.SCENARIOS[scenario],
        chosen_methods(methods, hardening.METHODS, usual),
        seed=seed,
        repeats=repeats,
        time_limit=time_limit,
    )
    present(hardening.experiment(scenario), rows, seed=seed, as_json=as_json, csv=csv, plot=plot)
