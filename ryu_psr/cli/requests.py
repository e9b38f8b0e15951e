"""The commands that change what a running controller does."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from ryu_psr.cli.client import Api, Client
from ryu_psr.cli.options import Json
from ryu_psr.cli.output import print_json, print_line, print_problems, print_slices, print_warnings
from ryu_psr.model import InputError
from ryu_psr.model.words import counted

DryRun = Annotated[bool, typer.Option("--dry-run", help="Only show what would change.")]
Part = Annotated[
    list[str],
    typer.Argument(metavar="SWITCH | LINK | SWITCH SWITCH", help="A pair means the link between."),
]
SliceName = Annotated[str, typer.Argument(metavar="NAME", help="The slice's name.")]
Datacenter = Annotated[str, typer.Argument(metavar="SWITCH", help="The datacenter's switch.")]

slice_app = typer.Typer(no_args_is_help=True, help="Change the slices of a running controller.")
report_app = typer.Typer(no_args_is_help=True, help="Tell a running controller what it cannot see.")


def reload(dry_run: DryRun = False, api: Api = None, as_json: Json = False) -> None:
    """Make a running controller read its network file again. A bad file changes nothing."""
    _request(Client(api), "POST", ["reload"], dry_run, as_json)


def drain(part: Part, dry_run: DryRun = False, api: Api = None, as_json: Json = False) -> None:
    """Move the slices off a switch or link for maintenance, and keep them off.

    Exits with 1 if a slice has to stay.
    """
    client = Client(api)
    _request(client, "PUT", ["drains", *_find(client, part)], dry_run, as_json, settle=True)


def undrain(part: Part, dry_run: DryRun = False, api: Api = None, as_json: Json = False) -> None:
    """Let slices use a drained switch or link again. Nothing moves back until `reroute`."""
    client = Client(api)
    _request(client, "DELETE", ["drains", *_find(client, part)], dry_run, as_json)


def reroute(
    slices: Annotated[
        list[str] | None, typer.Argument(metavar="SLICE", help="Default: all.")
    ] = None,
    move_nodes: Annotated[bool, typer.Option("--move-nodes", help="Let nodes move too.")] = False,
    dry_run: DryRun = False,
    api: Api = None,
    as_json: Json = False,
) -> None:
    """Put slices on cheaper paths where there are any, as after repairs."""
    query = {"slice": slices or [], "move_nodes": move_nodes}
    _request(Client(api), "POST", ["reroute"], dry_run, as_json, query=query)


@slice_app.command("set")
def set_slice(
    name: SliceName,
    file: Annotated[Path, typer.Argument(help="The slice's keys, as in a network file.")],
    dry_run: DryRun = False,
    api: Api = None,
    as_json: Json = False,
) -> None:
    """Create or change a slice. If it does not fit, nothing changes."""
    _request(Client(api), "PUT", ["slices", name], dry_run, as_json, file=file)


@slice_app.command("delete")
def delete_slice(
    name: SliceName, dry_run: DryRun = False, api: Api = None, as_json: Json = False
) -> None:
    """Delete a slice that `slice set` created."""
    _request(Client(api), "DELETE", ["slices", name], dry_run, as_json)


def what_if(
    file: Annotated[Path, typer.Argument(metavar="DAMAGE", help="The damage file.")],
    api: Api = None,
    as_json: Json = False,
) -> None:
    """Show what further damage would do to a running controller's slices. Nothing changes."""
    from ryu_psr.files.text import read_text

    forecast = Client(api).ask("POST", "what-if", body=read_text(file), expect="hit")
    if as_json:
        print_json(forecast)
    else:
        print_slices(forecast["slices"])
        hit = (
            f"{counted(len(forecast['hit']), 'slice')} and {counted(forecast['links_hit'], 'link')}"
        )
        print_line(
            f"That would hit {hit}; {forecast['links_recovered']} of the links would be back."
        )
    raise typer.Exit(any(entry["state"] != "up" for entry in forecast["slices"].values()))


@report_app.command("show")
def report_show(api: Api = None) -> None:
    """Print what is down and the budgets, as a damage file in JSON."""
    print_json(Client(api).ask("GET", "damage", expect="failed"))


@report_app.command("damage")
def report_damage(
    file: Annotated[Path, typer.Argument(metavar="DAMAGE", help="The damage file.")],
    dry_run: DryRun = False,
    api: Api = None,
    as_json: Json = False,
) -> None:
    """Give the failed datacenters and the repair budgets, in place of any given before."""
    _request(Client(api), "PUT", ["damage"], dry_run, as_json, file=file)


@report_app.command("failed")
def report_failed(
    name: Datacenter, dry_run: DryRun = False, api: Api = None, as_json: Json = False
) -> None:
    """Say that a datacenter has failed."""
    _request(Client(api), "PUT", ["damage", "datacenters", name], dry_run, as_json)


@report_app.command("repaired")
def report_repaired(
    name: Datacenter, dry_run: DryRun = False, api: Api = None, as_json: Json = False
) -> None:
    """Say that a datacenter works again."""
    _request(Client(api), "DELETE", ["damage", "datacenters", name], dry_run, as_json)


def _find(client: Client, part: list[str]) -> tuple[str, str]:
    """The kind and the name of the switch or link that the arguments mean."""
    topology = client.ask("GET", "topology", expect="switches")
    if len(part) == 1:
        if part[0] in topology["switches"]:
            return "switches", part[0]
        if any(k["name"] == part[0] for k in topology["links"]):
            return "links", part[0]
        raise InputError(f'no switch or link "{part[0]}"')
    names = [link["name"] for link in topology["links"] if sorted(link["between"]) == sorted(part)]
    if len(names) != 1:
        cause = f"{len(names)} links; name one of {', '.join(names)}" if names else "no link"
        raise InputError(f"between {' and '.join(part)} there {'are' if names else 'is'} {cause}")
    return "links", names[0]


def _request(
    client: Client,
    method: str,
    route: list[str],
    dry_run: bool,
    as_json: bool,
    *,
    query: Mapping[str, object] | None = None,
    file: Path | None = None,
    settle: bool = False,
) -> None:
    from ryu_psr.files.text import read_text

    query = {**(query or {}), "dry_run": dry_run}
    body = read_text(file) if file else None
    summary = client.ask(method, *route, query=query, body=body, expect="applied")
    unsettled = settle and not dry_run and client.not_ready_within(10)
    if as_json:
        print_json(summary)
    else:
        _show(summary)
    if unsettled:
        print_problems([f"traffic may not have moved yet: {unsettled}"])
    rejected = any(entry["state"] == "rejected" for entry in summary["slices"].values())
    raise typer.Exit(1 if rejected or unsettled or (settle and summary["left_on_drained"]) else 0)


def _show(summary: dict[str, Any]) -> None:
    print_slices(summary["slices"])
    lines = [
        f"{verb} {', '.join(summary[verb])}"
        for verb in ("added", "changed", "removed")
        if summary[verb]
    ]
    outcome = "; ".join(lines) or "no slice changed"
    print_line(f"Done: {outcome}." if summary["applied"] else f"Dry run: {outcome}.")
    for name, reason in summary["left_on_drained"].items():
        print_line(f"slice {name} stays on what is drained: {reason}")
    print_warnings(summary["warnings"])
