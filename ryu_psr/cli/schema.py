"""`ryu-psr schema`."""

from typing import Annotated

import typer

from ryu_psr.cli.output import print_json


def schema(
    damage: Annotated[
        bool, typer.Option("--damage", help="Describe the damage file instead.")
    ] = False,
) -> None:
    """Print a JSON Schema of the network file, for editors.

    It covers keys and values. Whether the names in a file fit together is for check to say.
    """
    from ryu_psr.files.json_schema import json_schema
    from ryu_psr.files.schema import DamageFile, NetworkFile

    file, kind = (DamageFile, "damage") if damage else (NetworkFile, "network")
    print_json(json_schema(file, f"ryu-psr {kind} file"))
