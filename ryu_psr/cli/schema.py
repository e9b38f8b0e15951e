"""`ryu-psr schema`."""

from typing import Annotated

import typer

from ryu_psr.cli.output import print_json
from ryu_psr.model import InputError


def schema(
    damage: Annotated[
        bool, typer.Option("--damage", help="Describe the damage file instead.")
    ] = False,
    dependencies: Annotated[
        bool, typer.Option("--dependencies", help="Describe the dependency file instead.")
    ] = False,
) -> None:
    """Print a JSON Schema of the network file, for editors.

    It covers keys and values. Whether the names in a file fit together is for check to say.
    """
    from ryu_psr.files.json_schema import json_schema
    from ryu_psr.files.schema import DamageFile, DependencyFile, NetworkFile

    if damage and dependencies:
        raise InputError("--dependencies: does not go with --damage; give one or the other")
    kind = "damage" if damage else "dependency" if dependencies else "network"
    file = DamageFile if damage else DependencyFile if dependencies else NetworkFile
    print_json(json_schema(file, f"ryu-psr {kind} file"))
