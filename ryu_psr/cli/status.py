"""Commands that look at a running controller: `status`, `repairs`, `events`, `cluster`."""

import json
import time
from collections.abc import Mapping
from typing import Annotated, Any

import typer

from ryu_psr.cli.client import Api, Client
from ryu_psr.cli.options import Json
from ryu_psr.cli.order import print_order
from ryu_psr.cli.output import (
    print_json,
    print_line,
    print_problems,
    print_slices,
    print_table,
    print_warnings,
    tally,
)
from ryu_psr.model.words import counted, link_text, parts


def status(api: Api = None, as_json: Json = False) -> None:
    """Show what a running controller sees.

    Exits with 0 if it is ready, has no errors, and all slices are up.
    """
    client = Client(api)
    report = client.ask("GET", "status", expect="ready")
    report |= client.ask("GET", "topology", expect="switches")
    report |= client.ask("GET", "slices", expect="slices")
    report["drained"] = client.ask("GET", "drains", expect="switches")
    if as_json:
        print_json(report)
    else:
        _show(report)
    all_up = all(entry["state"] == "up" for entry in report["slices"].values())
    raise typer.Exit(0 if report["ready"] and all_up and not report["errors"] else 1)


def repairs(
    order: Annotated[
        bool,
        typer.Option("--order", help="Show the order that joins switches to an orchestrator."),
    ] = False,
    api: Api = None,
    as_json: Json = False,
) -> None:
    """Show a running controller's repair plan, and what to repair next."""
    client = Client(api)
    if order:
        _show_order(client.ask("GET", "order", expect="orchestrators"), as_json=as_json)
        return
    while (report := client.ask("GET", "plan", expect="plan"))["planning"] and not report["plan"]:
        time.sleep(0.1)
    if as_json:
        print_json(report)
    elif report["plan"] is None:
        failed = client.ask("GET", "damage", expect="failed")["failed"]
        print_line("There is no plan yet." if any(failed.values()) else "Nothing is down.")
    else:
        _show_plan(report["plan"], report["stage"])
        due = ", ".join(parts(report["next"] or {})) or "nothing"
        print_line(f"This is stage {report['stage']}. Repair next: {due}.")
        if not client.ask("GET", "damage", expect="repair")["repair"]:
            print_line("No budgets were reported, so this assumes one repair of each kind a stage.")
        elif not report["following"]:
            print_line("Its moves are not made: they need what is drained or does not answer.")


def events(
    follow: Annotated[bool, typer.Option("--follow", "-f", help="Wait for more.")] = False,
    api: Api = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print a line of JSON for each.")] = False,
) -> None:
    """Show the failures, returns, changes and node moves that a running controller has seen."""
    client, query = Client(api), None
    while follow or query is None:
        answer = client.ask("GET", "events", query=query, expect="events")
        if answer["missed"]:
            print_warnings(["some events were missed"])
        for event in answer["events"]:
            when = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(event["time"]))
            print_line(json.dumps(event) if as_json else f"{when} {event['text']}")
        query = {"after": answer["last"], "wait": 30}


def _show_order(report: Mapping[str, Any], *, as_json: bool) -> None:
    if as_json:
        print_json(report)
    elif report["order"] is None:
        print_line("No switch or link is down.")
    else:
        print_order(report["order"])
        print_line(f"Orchestrators: {', '.join(report['orchestrators'])}.")


def _show_plan(plan: Mapping[str, Any], reached: int) -> None:
    rows: list[list[str | list[str]]] = [
        [
            str(number),
            parts(stage["repaired"]),
            [f"{move['slice']}.{move['node']} to {move['to']}" for move in stage["moves"]],
            f"{len(stage['serving'])} of {len(stage['slices'])}",
        ]
        for number, stage in enumerate(plan["stages"], plan["first_stage"])
        if number >= reached
    ]
    print_table(("Stage", "Repairs", "Moves", "Slices serving"), rows)
    print_line("")


def _show(report: dict[str, Any]) -> None:
    print_slices(report["slices"])
    print_line(tally(report["slices"]))
    for name, entry in report["slices"].items():
        if "survives" in entry:
            print_line(f"Slice {name} now survives {counted(entry['survives'], 'link failure')}")
        for link in entry["links"]:
            if link.get("borrowed"):
                print_line(
                    f"Slice {name} borrows {link['borrowed']:g} Mbit/s "
                    f"on {link_text(link['between'])}"
                )
    links = {link["name"]: link for link in report["links"]}
    for title, kind in ("Switches", report["switches"]), ("Links", links):
        down = [name for name, part in kind.items() if not part["up"]]
        line = f"{title}: {len(kind) - len(down)} of {len(kind)} up"
        print_line(line + (f"; down: {', '.join(down)}" if down else ""))
    if drained := ", ".join(parts(report["drained"])):
        left = report["drained"]["slices_left"]
        print_line(f"Drained: {drained}" + (f"; still used by {', '.join(left)}" if left else ""))
    print_line("Ready" if report["ready"] else f"Not ready: {report['reason']}")
    print_problems(report["errors"])
    for name, entry in report["slices"].items():
        print_problems(f"slice {name}: {error}" for error in entry.get("errors", ()))
    print_warnings(report["warnings"])


def cluster(api: Api = None, as_json: Json = False) -> None:
    """Show a running controller's instances, and where it would place controllers."""
    client = Client(api)
    report = client.ask("GET", "cluster", expect="instances")
    report |= client.ask("GET", "placement", expect="placement")
    if as_json:
        print_json(report)
        return
    rows: list[list[str | list[str]]] = [
        [site, "plans" if site == report["planner"] else "follows", " ".join(its["switches"])]
        for site, its in report["instances"].items()
    ]
    if rows:
        print_table(("Site", "Role", "Master of"), rows)
        print_line("")
    else:
        print_line("This controller runs alone.")
    if placement := report["placement"]:
        sites, worst = ", ".join(placement["controllers"]), placement["worst_delay_ms"]
        print_line(f"Placement: {sites}; at most {worst:g} ms from a switch to its controller.")
        print_warnings(placement["unmet"])
