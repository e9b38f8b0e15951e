"""`ryu-psr schema`."""

from typing import Annotated, Literal

import typer

from ryu_psr.cli.output import print_json


def schema(
    kind: Annotated[
        Literal["network", "damage", "dependency"],
        typer.Argument(metavar="KIND", help="Which file: network, damage or dependency."),
    ] = "network",
) -> None:
    """Print a JSON Schema of a kind of file, for editors.

    It covers keys and values. Whether the names in a file fit together is for check to say.
    """
    from ryu_psr.files.json_schema import json_schema
    from ryu_psr.files.schema import DamageFile, DependencyFile, Entry, NetworkFile

    files: dict[str, type[Entry]] = {
        "network": NetworkFile,
        "damage": DamageFile,
        "dependency": DependencyFile,
    }
    print_json(json_schema(files[kind], f"ryu-psr {kind} file"))
