"""`ryu-psr check`."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from ryu_psr.cli.options import Json, read_network
from ryu_psr.cli.output import print_json, print_line, print_warnings
from ryu_psr.model import InputError
from ryu_psr.model.dependencies import Dependencies, Layer
from ryu_psr.model.words import counted, listed


def check(
    network_file: Annotated[
        Path, typer.Argument(metavar="NETWORK", help="The network file, or a dependency file.")
    ],
    damage_file: Annotated[
        Path | None, typer.Argument(metavar="DAMAGE", help="A damage file for that network.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Report every error in a network file and a damage file, or in a dependency file.

    This is the parser that the controller uses. To see whether the slices fit, run embed.
    """
    from ryu_psr.files import load_damage
    from ryu_psr.files.dependencies import holds_dependencies, read_dependencies
    from ryu_psr.files.document import Document

    # A pipe can be read only once, so it is taken for a network.
    if os.path.isfile(network_file):  # noqa: PTH113 (Path.is_file may raise)
        document = Document.open(network_file)
        if holds_dependencies(document):
            if damage_file is not None:
                raise InputError("DAMAGE: check takes a damage file only after a network file")
            _summarise(read_dependencies(document), network_file, as_json=as_json)
            return
    network = read_network(network_file)
    switches, links = len(network.substrate.switches), len(network.substrate.links)
    summary: dict[str, Any] = {
        "switches": switches,
        "links": links,
        "slices": len(network.slices),
        "warnings": network.warnings,
    }
    lines = [f"{network_file} is valid: {_sizes(switches, links, len(network.slices), 'slice')}"]
    if damage_file is not None:
        damage = load_damage(damage_file, network)
        failed = len(damage.switches), len(damage.links), len(damage.datacenters)
        summary["failed"] = dict(zip(("switches", "links", "datacenters"), failed, strict=True))
        lines.append(f"{damage_file} is valid: {_sizes(*failed, 'datacenter')} failed")
    if as_json:
        print_json(summary)
    else:
        for line in lines:
            print_line(line)


def _summarise(graph: Dependencies, path: Path, *, as_json: bool) -> None:
    alone = graph.names(node for node, each in enumerate(graph.supporters) if not each)
    warnings = [f"{path}: harden needs a supporter for {listed(alone)}"] if alone else []
    print_warnings(warnings)
    sizes = {layer.value: len(graph.layer(layer)) for layer in Layer}
    if as_json:
        print_json(sizes | {"supports": len(graph.supports), "warnings": warnings})
    else:
        print_line(
            f"{path} is valid: {counted(sizes[Layer.FUNCTIONS], 'function')}, "
            f"{counted(sizes[Layer.INFRASTRUCTURE], 'infrastructure node')}, "
            f"{counted(len(graph.supports), 'support')}"
        )


def _sizes(switches: int, links: int, others: int, noun: str) -> str:
    return (
        f"{counted(switches, 'switch', 'switches')}, {counted(links, 'link')}, "
        f"{counted(others, noun)}"
    )
