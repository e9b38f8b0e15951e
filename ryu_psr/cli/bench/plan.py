"""`ryu-psr bench plan`."""

from typing import Annotated, Literal, get_args

import typer

from ryu_psr.cli.bench.common import CsvFile, Methods, PlotFile, Repeats, chosen_methods, present
from ryu_psr.cli.options import Json, Seed, TimeLimit
from ryu_psr.model import Connectivity, Strategy


def plan(
    scenario: Annotated[
        Literal["usnet", "small", "large", "partial"],
        typer.Option(
            help="20 slices on the USnet, 10 on 7 switches (small), 100 on 200 switches (large), "
            "or the USnet coming back bit by bit (partial)."
        ),
    ] = "usnet",
    failed: Annotated[
        list[int] | None,
        typer.Option(
            metavar="PERCENT",
            min=0,
            max=100,
            help="How much fails; give it again for more. By default 20, 30 and 40 on the USnet, "
            "20 for partial, and else 30.",
        ),
    ] = None,
    strategy: Annotated[
        Strategy | None, typer.Option(help="Only this strategy. For partial the default is any.")
    ] = None,
    connectivity: Annotated[
        Connectivity | None, typer.Option(help="Only this kind. For partial it is network.")
    ] = None,
    repeats: Repeats = 1,
    methods: Methods = None,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    as_json: Json = False,
    csv: CsvFile = None,
    plot: PlotFile = None,
) -> None:
    """Plan repairs after a disaster, as in the papers on progressive recovery.

    A time limit holds for each plan. With none the results repeat exactly, but two-phase takes
    many minutes on the USnet. Unless they are named, exact runs only in the small
    scenario, and two-phase not in the large one.
    """
    from ryu_psr.bench import repairs
    from ryu_psr.planning.repairs import METHODS, PARTIAL_METHODS

    partial = scenario == "partial"
    usual = {"usnet": ["fast", "two-phase"], "large": ["fast"]}.get(scenario)
    strategies: tuple[Strategy, ...] = ("any",) if partial else get_args(Strategy)
    kinds: tuple[Connectivity, ...] = ("network",) if partial else get_args(Connectivity)
    rows = repairs.rows(
        scenario,
        chosen_methods(methods, PARTIAL_METHODS if partial else METHODS, usual),
        [strategy] if strategy else strategies,
        [connectivity] if connectivity else kinds,
        percentages=failed or repairs.SCENARIOS[scenario].percentages,
        seed=seed,
        repeats=repeats,
        time_limit=time_limit,
    )
    present(repairs.experiment(scenario), rows, seed=seed, as_json=as_json, csv=csv, plot=plot)
