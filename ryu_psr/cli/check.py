"""`ryu-psr check`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ryu_psr.cli.options import Json, NetworkFile, read_network
from ryu_psr.cli.output import counted, print_json, print_line


def check(
    network_file: NetworkFile,
    damage_file: Annotated[
        Path | None, typer.Argument(metavar="[DAMAGE]", help="A damage file for that network.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Report every error in a network file and a damage file.

    This is the parser that the controller uses. To see whether the slices fit, run embed.
    """
    from ryu_psr.files import load_damage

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


def _sizes(switches: int, links: int, others: int, noun: str) -> str:
    return (
        f"{counted(switches, 'switch', 'switches')}, {counted(links, 'link')}, "
        f"{counted(others, noun)}"
    )
