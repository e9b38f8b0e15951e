"""`ryu-psr order`."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Annotated, Any

import typer

from ryu_psr.cli.options import Json, Method, Seed, TimeLimit, naming, read_network
from ryu_psr.cli.output import print_json, print_line, print_table, print_warnings
from ryu_psr.cli.progress import showing_progress
from ryu_psr.cli.saving import writing
from ryu_psr.model import Damage, InputError, Network, Order
from ryu_psr.model.words import counted, listed, parts


def order(
    network_file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A network file, or a dependency file.")
    ],
    damage_file: Annotated[
        Path | None,
        typer.Argument(
            metavar="DAMAGE",
            help="The damage file, with its repair section. Without it, all the infrastructure "
            "of a dependency file is down, and an effort of 1 arrives in each stage.",
        ),
    ] = None,
    method: Method = "fast",
    episodes: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="How long deeppr trains; 500 by default."),
    ] = None,
    learning_curve: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save how deeppr learns: .csv, .png, .svg or .pdf."),
    ] = None,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Order the repairs, where a switch needs a way to an orchestrator.

    A repaired switch adds its utility in each stage in which working switches and links join it
    to an orchestrator. Exits with 1 if some switch never gets there.
    """
    from ryu_psr import planning

    if learning_curve:
        _check_curve(learning_curve, method)
    network, damage = _read(network_file, damage_file)
    places = naming(network=network_file, damage=damage_file or network_file, episodes="--episodes")
    with places, showing_progress():
        result = planning.order_repairs(
            network, damage, method=method, episodes=episodes, time_limit=time_limit, seed=seed
        )
    if as_json:
        print_json(result.to_dict())
    else:
        print_order(result.to_dict())
    if learning_curve:
        with writing(learning_curve):
            _write_curve(learning_curve, result)
    raise typer.Exit(1 if result.cut_off or result.unrepaired["switches"] else 0)


def _read(network_file: Path, damage_file: Path | None) -> tuple[Network, Damage]:
    from ryu_psr.files import load_damage
    from ryu_psr.files.dependencies import holds_dependencies, read_dependencies
    from ryu_psr.files.document import Document
    from ryu_psr.planning.order.layers import as_network, with_efforts

    document = Document.open(network_file)
    if holds_dependencies(document):
        graph = read_dependencies(document)
        with naming(functions=f"{network_file}: functions"):
            network = as_network(graph)
        print_warnings(network.warnings)
        damage = load_damage(damage_file, network) if damage_file else None
        return network, with_efforts(graph, damage)
    network = read_network(network_file)
    if damage_file is None:
        raise InputError("DAMAGE: missing; a network file needs a damage file after it")
    return network, load_damage(damage_file, network)


def _check_curve(path: Path, method: str) -> None:
    """Refuse now what would fail after the training."""
    from ryu_psr.bench import export

    if method != "deeppr":
        raise InputError("--learning-curve: applies only to --method deeppr")
    if path.suffix.lower() not in (formats := (".csv", *export.PLOT_FORMATS)):
        raise InputError(f"{path}: the name of a curve ends in one of {', '.join(formats)}")
    if path.suffix.lower() != ".csv":
        export.check_plot(path)
    with writing(path):
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"{path}: expected a file in a directory that exists")


def _write_curve(path: Path, result: Order) -> None:
    from ryu_psr.bench import export
    from ryu_psr.bench.order import plot_learning

    if path.suffix.lower() == ".csv":
        export.write_csv(path, result.learning_curve)
    else:
        plot_learning(path, result)


def print_order(order: Mapping[str, Any]) -> None:
    """Show what `Order.to_dict` gives."""
    if rows := list(_rows(order["stages"])):
        print_table(("Stage", "Repair", "Joins", "Utility"), rows, numeric={"Utility"})
        print_line("")
    if left := parts(order["unrepaired"]):
        print_line(f"Not repaired by the last stage: {listed(left)}.")
    if order["cut_off"]:
        print_line(f"Never joined to an orchestrator: {listed(order['cut_off'])}.")
    proof = "proven optimal" if order["optimal"] else f"at most {order['bound']}"
    print_line(
        f"{counted(len(order['order']), 'switch', 'switches')} in "
        f"{counted(len(order['stages']) - 1, 'stage')}. "
        f"Utility {order['utility']} ({order['method']}, {proof}, {order['seconds']:.3f} s)."
    )


def _rows(stages: Sequence[Mapping[str, Any]]) -> Iterator[tuple[str | list[str], ...]]:
    """Stages that finish no repair still add their utility. A run of them shares one row."""
    for _, alike in groupby(range(1, len(stages)), key=stages.__getitem__):
        first, *rest = alike
        stage = stages[first]
        yield (
            f"{first} to {rest[-1]}" if rest else str(first),
            parts(stage["repaired"]) or "-",
            stage["joined"] or "-",
            str(stage["utility"]),
        )
