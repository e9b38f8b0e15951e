"""`ryu-psr bench order`."""

from typing import Annotated

import typer

from ryu_psr.cli.bench.common import CsvFile, Methods, PlotFile, Repeats, chosen_methods, present
from ryu_psr.cli.options import Json, Seed, TimeLimit
from ryu_psr.model import InputError

_SIZES = (5, 10, 15, 20)


def order(
    switches: Annotated[
        list[int] | None,
        typer.Option(
            metavar="N",
            min=2,
            max=200,
            help="The size of the random graphs. May be repeated; 5, 10, 15 and 20 by default.",
        ),
    ] = None,
    map_file: Annotated[
        str | None,
        typer.Option("--map", metavar="MAP", help="A map's file, or topohub:NAME, instead."),
    ] = None,
    effort: Annotated[
        int, typer.Option(metavar="N", min=1, max=10**6, help="What arrives in each stage.")
    ] = 1,
    episodes: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="How long deeppr trains; 500 by default."),
    ] = None,
    repeats: Repeats = 3,
    methods: Methods = None,
    time_limit: TimeLimit = 30,
    seed: Seed = 0,
    as_json: Json = False,
    csv: CsvFile = None,
    plot: PlotFile = None,
) -> None:
    """Order repairs on the graphs of the DeepPR paper, or on any map.

    Each graph gets random damage, and damage that misleads ratio. The time limit holds for each
    order. deeppr takes seconds for each, so it runs only if it is named.
    """
    from ryu_psr.bench import order as experiment
    from ryu_psr.bench.networks import network_file
    from ryu_psr.files import load_network
    from ryu_psr.planning.order.ordering import METHODS

    chosen = chosen_methods(methods, METHODS, [name for name in METHODS if name != "deeppr"])
    if map_file and switches:
        raise InputError("--map: does not go with --switches; give one or the other")
    if episodes and "deeppr" not in chosen:
        raise InputError("--episodes: applies only if --methods names deeppr")
    maps = [load_network(network_file({"file": map_file})).substrate] if map_file else []
    rows = experiment.rows(
        maps or switches or _SIZES,
        chosen,
        effort=effort,
        episodes=episodes,
        seed=seed,
        repeats=repeats,
        time_limit=time_limit,
    )
    present(experiment.EXPERIMENT, rows, seed=seed, as_json=as_json, csv=csv, plot=plot)
