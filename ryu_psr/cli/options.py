"""Arguments and options that several commands share."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ryu_psr.cli.output import print_warnings
from ryu_psr.model import InputError

if TYPE_CHECKING:
    from ryu_psr.model import Network


def _seconds(value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter("must be a number of seconds above 0")
    return value


NetworkFile = Annotated[Path, typer.Argument(metavar="NETWORK", help="The network file.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]
Method = Annotated[
    str, typer.Option(metavar="NAME", help="The planning method; a wrong name lists them all.")
]
TimeLimit = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", callback=_seconds, help="Stop searching after this long."),
]
Seed = Annotated[int, typer.Option(metavar="N", help="The seed for random choices.")]


def read_network(path: Path) -> "Network":
    """Load a network, and show its warnings."""
    from ryu_psr.files import load_network

    network = load_network(path)
    print_warnings(network.warnings)
    return network


@contextmanager
def naming(**places: str | Path) -> Iterator[None]:
    """A planner's error starts with the name of its argument. Put the file or the flag there."""
    try:
        yield
    except InputError as error:
        parts = (problem.partition(":") for problem in error.problems)
        raise InputError(
            *(f"{places.get(place, place)}{colon}{cause}" for place, colon, cause in parts)
        ) from None
