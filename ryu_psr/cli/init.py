"""`ryu-psr init`."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from ryu_psr.cli.client import Api, Client
from ryu_psr.cli.output import print_line, print_text, print_warnings
from ryu_psr.cli.saving import Force, Output, check_writable, write_text, writing
from ryu_psr.model import InputError
from ryu_psr.model.words import counted


def init(
    map_file: Annotated[
        str | None,
        typer.Argument(metavar="MAP", help="A map file, or a name like topohub:sndlib/polska."),
    ] = None,
    api: Api = None,
    output: Output = None,
    force: Force = False,
) -> None:
    """Write a commented network file to start from.

    It has one example slice, on a map or else on what a running controller has discovered.
    """
    from ryu_psr.files import load_network
    from ryu_psr.files.starter import starter_file

    if map_file is not None and api is not None:
        raise InputError("give either a map or --api, not both")
    section = _discovered(Client(api)) if map_file is None else {"file": map_file}
    try:
        network = load_network({"version": 1, "substrate": section})
    except InputError as error:
        raise InputError(*map(_without_key, error.problems)) from None
    print_warnings(map(_without_key, network.warnings))
    substrate = network.substrate
    text = starter_file(substrate, map_file and _seen_from(output, map_file))
    if output is None:
        print_text(text)
        return
    with writing(output):
        if map_file and output.exists() and output.resolve() == Path(map_file).resolve():
            raise InputError(f"{output}: is the map itself; write to another file")
    check_writable(output, replace=force)
    write_text(output, text, replace=force)
    switches = counted(len(substrate.switches), "switch", "switches")
    print_line(f"Wrote {output}: {switches}, {counted(len(substrate.links), 'link')}.")


def _discovered(client: Client) -> dict[str, Any]:
    topology = client.ask("GET", "topology", expect="switches")
    try:
        switches = {name: {"dpid": each["dpid"]} for name, each in topology["switches"].items()}
        links = [{"name": each["name"], "between": each["between"]} for each in topology["links"]]
    except (AttributeError, KeyError, TypeError):
        raise InputError("the answer is not a ryu-psr controller's topology") from None
    if not switches:
        raise InputError("no switch has connected to the controller yet")
    return {"switches": switches, "links": links}


def _seen_from(output: Path | None, map_file: str) -> str:
    """The map as the new file must name it, since paths there are relative to that file."""
    from ryu_psr.files.values import TOPOHUB

    if output is None or map_file.startswith((TOPOHUB, "/", "~")):
        return map_file
    path = Path(map_file)
    return os.path.relpath(path.parent.resolve() / path.name, output.parent.resolve())


def _without_key(message: str) -> str:
    """The user has written no network file yet, so its key would only confuse."""
    return message.removeprefix("substrate.file: ")
