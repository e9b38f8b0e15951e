"""`ryu-psr recover`."""

from pathlib import Path
from typing import Annotated

import typer

from ryu_psr.cli.options import Json, Method, NetworkFile, Seed, TimeLimit, read_network
from ryu_psr.cli.progress import showing_progress
from ryu_psr.cli.result import finish
from ryu_psr.model import Objective
from ryu_psr.model.result import plain
from ryu_psr.model.words import counted


def recover(
    network_file: NetworkFile,
    damage_file: Annotated[Path, typer.Argument(metavar="DAMAGE", help="The damage file.")],
    objective: Annotated[
        Objective | None,
        typer.Option(
            help="Leave the fewest links down (fair), or the least penalty (priority). "
            "By default, as the network file says."
        ),
    ] = None,
    method: Method = "fast",
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Show how the slices of a network recover from damage.

    The options apply to the recovery. It starts from what embed gives with no options, so that
    methods can be compared. Exits with 1 unless every slice is up afterwards.
    """
    from ryu_psr import planning
    from ryu_psr.files import load_damage

    network = read_network(network_file)
    damage = load_damage(damage_file, network)
    objective = objective or network.settings.objective
    with showing_progress():
        result = planning.recover(
            planning.embed(network),
            damage,
            objective=objective,
            method=method,
            time_limit=time_limit,
            seed=seed,
        )
    counts = f"{counted(result.hit, 'link')} hit, {result.recovered} recovered"
    bounded = "links down" if objective == "fair" else "penalty"
    finish(result, f"{counts}, penalty {plain(result.penalty)}.", as_json=as_json, bounded=bounded)
