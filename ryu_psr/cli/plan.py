"""`ryu-psr plan`."""

from functools import partial
from pathlib import Path
from typing import Annotated, get_args

import typer

from ryu_psr.cli.options import Json, Method, NetworkFile, Seed, TimeLimit, naming, read_network
from ryu_psr.cli.output import print_json, print_warnings
from ryu_psr.cli.plan_output import print_comparison, print_plan
from ryu_psr.cli.progress import showing_progress
from ryu_psr.cli.saving import Report, check_writable, write_text
from ryu_psr.model import Connectivity, Strategy


def plan(
    network_file: NetworkFile,
    damage_file: Annotated[
        Path, typer.Argument(metavar="DAMAGE", help="The damage file, with its repair section.")
    ],
    strategy: Annotated[
        Strategy | None,
        typer.Option(
            help="What may move: nothing (fixed), links, a limited number of nodes, or any. "
            "By default, as the network file says."
        ),
    ] = None,
    connectivity: Annotated[
        Connectivity | None,
        typer.Option(help="What counts as service. By default, what each slice asks for."),
    ] = None,
    max_moves: Annotated[
        tuple[int, int] | None,
        typer.Option(
            metavar="NODES DATACENTER_NODES",
            help="How many of each may move in a stage, if the strategy is limited, "
            "which this makes the default.",
        ),
    ] = None,
    compare: Annotated[
        bool, typer.Option("--compare", help="Set all eight strategies side by side.")
    ] = False,
    report: Report = None,
    method: Method = "fast",
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Tell the crews what to repair first, and show when each slice is back.

    It starts from what embed gives with no options. With --compare, the time limit holds for
    each plan. Exits with 1 unless every slice is up in the last stage.
    """
    from ryu_psr import planning
    from ryu_psr.files import load_damage
    from ryu_psr.planning.repairs.comparison import pooled

    network = read_network(network_file)
    damage = load_damage(damage_file, network)
    check_writable(report)
    if max_moves and strategy not in (None, "limited"):
        print_warnings([f"--max-moves has no effect under the strategy {strategy}"])
    with naming(damage=damage_file), showing_progress():
        start = planning.embed(network)
        solve = partial(
            planning.plan_repairs,
            start,
            damage,
            max_moves=max_moves,
            method=method,
            time_limit=time_limit,
            seed=seed,
        )
        if compare:
            strategies = [strategy] if strategy else get_args(Strategy)
            kinds = [connectivity] if connectivity else get_args(Connectivity)
            plans = [solve(strategy=s, connectivity=kind) for s in strategies for kind in kinds]
            if method == "fast":
                plans = pooled(plans)
        else:
            plans = [solve(strategy=strategy, connectivity=connectivity)]
    if as_json:
        print_json({"plans": [p.to_dict() for p in plans]} if compare else plans[0].to_dict())
    elif compare:
        print_comparison(plans)
    else:
        print_plan(plans[0])
    if report:
        from ryu_psr.report.plan import plan_page

        write_text(report, plan_page(plans, f"{network_file.name} after {damage_file.name}"))
    raise typer.Exit(0 if any(found.complete for found in plans) else 1)
