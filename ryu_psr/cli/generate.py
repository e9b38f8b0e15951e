"""`ryu-psr generate`: one command for each kind of network."""

from typing import Annotated

import typer

from ryu_psr.cli.options import Seed
from ryu_psr.cli.saving import Force, Output, write_file
from ryu_psr.model import InputError

generate = typer.Typer(help="Write a random network file from a seed.", no_args_is_help=True)

Switches = Annotated[int, typer.Option(metavar="N", min=2, max=100_000, help="How many switches.")]
Links = Annotated[
    int | None,
    typer.Option(
        metavar="N", min=1, max=500_000, help="How many links. By default, 1.8 for each switch."
    ),
]
Nodes = Annotated[int, typer.Option(metavar="N", min=2, help="The nodes of a slice.")]
Bandwidths = Annotated[
    list[int] | None,
    typer.Option(
        metavar="MBITS",
        min=1,
        max=100,
        help="What a slice link takes of a link's 100 Mbit/s; 10 by default. Repeat to mix.",
    ),
]


def _usual_links(switches: int) -> int:
    return min(round(1.8 * switches), switches * (switches - 1) // 2)


@generate.command()
def substrate(
    switches: Switches = 50,
    links: Links = None,
    seed: Seed = 0,
    output: Output = None,
    force: Force = False,
) -> None:
    """Connected switches and links, with no slices."""
    from random import Random

    from ryu_psr.bench.networks import network_file, random_substrate

    size = switches, links or _usual_links(switches)
    write_file(
        lambda: network_file(random_substrate(Random(seed), *size, bandwidth=1000)), output, force
    )


@generate.command()
def embed(
    switches: Switches = 50,
    links: Links = None,
    nodes: Nodes = 5,
    slice_links: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="The links of a slice. By default, 1.4 a node."),
    ] = None,
    survives: Annotated[int, typer.Option(metavar="K", min=0, help="Failures to survive.")] = 1,
    slices: Annotated[int, typer.Option(metavar="N", min=1, help="How many slices.")] = 1,
    candidates: Annotated[
        int, typer.Option(metavar="N", min=0, help="The most that a node has; 0 is every switch.")
    ] = 4,
    bandwidth: Bandwidths = None,
    seed: Seed = 0,
    output: Output = None,
    force: Force = False,
) -> None:
    """Slices that are yet to be placed, as in bench embed."""
    from ryu_psr.bench.embedding import DEMAND, Size, unplaced_network

    slice_links = slice_links or min(round(1.4 * nodes), nodes * (nodes - 1) // 2)
    size = Size(switches, links or _usual_links(switches), nodes, slice_links)
    options = survives, bandwidth or [DEMAND], candidates, slices
    write_file(lambda: unplaced_network(seed, size, *options), output, force)


@generate.command()
def recover(
    switches: Switches = 50,
    links: Links = None,
    load: Annotated[
        int, typer.Option(metavar="PERCENT", min=0, max=100, help="The bandwidth to book.")
    ] = 60,
    bandwidth: Bandwidths = None,
    nodes: Nodes = 5,
    max_nodes: Annotated[
        int | None,
        typer.Option(metavar="N", min=2, help="Let slices have from --nodes to so many."),
    ] = None,
    seed: Seed = 0,
    output: Output = None,
    force: Force = False,
) -> None:
    """Slices that are placed already, as in bench recover."""
    from ryu_psr.bench.loaded import loaded_network

    if max_nodes and max_nodes < nodes:
        raise InputError(f"--max-nodes: expected at least --nodes, which is {nodes}")
    size = switches, links or _usual_links(switches)
    span = nodes, max_nodes or nodes
    write_file(lambda: loaded_network(seed, *size, load, bandwidth or [10], span), output, force)
