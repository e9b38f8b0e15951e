"""`ryu-psr bench place`."""

from typing import Annotated, Literal

import typer

from ryu_psr.cli.bench.common import (
    CsvFile,
    MapFile,
    Methods,
    PlotFile,
    Repeats,
    chosen_methods,
    present,
)
from ryu_psr.cli.options import Json, Seed, TimeLimit
from ryu_psr.model import InputError


def place(
    scenario: Annotated[
        Literal["small-world", "barbell", "small-barbell"] | None,
        typer.Option(
            help="20 to 100 switches on a ring with shortcuts (small-world, the default), two "
            "cliques of 20 to 60 joined by two paths (barbell), or 16 to 22 switches in all."
        ),
    ] = None,
    map_file: MapFile = None,
    as_published: Annotated[
        bool,
        typer.Option(
            "--as-published", help="On the map, count hops and add a link around each bridge."
        ),
    ] = False,
    repeats: Repeats = 3,
    methods: Methods = None,
    time_limit: TimeLimit = 5,
    seed: Seed = 0,
    as_json: Json = False,
    csv: CsvFile = None,
    plot: PlotFile = None,
) -> None:
    """Place controllers on the graphs of the CLEP paper, or on any map.

    Each repeat draws new clusters. The time limit holds for each placement. The barbell scenario
    runs exact only if it is named.
    """
    from ryu_psr.bench import placement
    from ryu_psr.planning.placement.placing import METHODS

    if map_file and scenario:
        raise InputError("--map: does not go with --scenario; give one or the other")
    if as_published and not map_file:
        raise InputError("--as-published: applies only to a --map")
    if map_file:
        settings = placement.on_map(map_file, as_published=as_published)
    else:
        settings = placement.SCENARIOS[scenario or "small-world"]
    usual = [name for name in METHODS if (name, scenario) != ("exact", "barbell")]
    rows = placement.rows(
        settings,
        chosen_methods(methods, METHODS, usual),
        seed=seed,
        repeats=repeats,
        time_limit=time_limit,
    )
    present(placement.EXPERIMENT, rows, seed=seed, as_json=as_json, csv=csv, plot=plot)
