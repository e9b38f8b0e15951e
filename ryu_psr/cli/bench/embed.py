"""`ryu-psr bench embed`."""

from typing import Annotated, Literal

import typer

from ryu_psr.cli.bench.common import CsvFile, Methods, PlotFile, Repeats, chosen_methods, present
from ryu_psr.cli.options import Json, Seed, TimeLimit


def embed(
    scenario: Annotated[
        Literal[
            "switches",
            "nodes",
            "links",
            "slice-links",
            "large-nodes",
            "large-links",
            "large-slice-links",
            "restoration",
        ],
        typer.Option(
            metavar="NAME",
            help="What grows: switches, links, nodes or slice-links; on 500 and 1,000 switches, "
            "large-links, large-nodes or large-slice-links. Or restoration, for the bandwidth "
            "that each class of traffic keeps.",
        ),
    ] = "switches",
    survives: Annotated[
        list[int] | None,
        typer.Option(
            metavar="K",
            min=0,
            help="Link failures to survive; 1 and 2 by default. May be repeated.",
        ),
    ] = None,
    repeats: Repeats = 3,
    methods: Methods = None,
    time_limit: TimeLimit = 5,
    seed: Seed = 0,
    as_json: Json = False,
    csv: CsvFile = None,
    plot: PlotFile = None,
) -> None:
    """Embed slices that survive link failures, as in CoViNE's table III.

    The time limit holds for each embedding. The large scenarios and restoration run the solvers
    only if they are named.
    """
    from ryu_psr.bench import embedding
    from ryu_psr.planning.embedding import METHODS

    usual = list(METHODS) if embedding.SCENARIOS[scenario].solvers else ["fast", "covine-fast"]
    if scenario == "restoration":
        usual.append(embedding.UNPROTECTED)
    rows = embedding.rows(
        scenario,
        chosen_methods(methods, [*METHODS, embedding.UNPROTECTED], usual),
        list(dict.fromkeys(survives or [1, 2])),
        seed=seed,
        repeats=repeats,
        time_limit=time_limit,
    )
    present(embedding.experiment(scenario), rows, seed=seed, as_json=as_json, csv=csv, plot=plot)
