"""`ryu-psr audit`."""

from collections.abc import Mapping, Sequence
from typing import Any

import typer

from ryu_psr.cli.options import Json, NetworkFile, read_network
from ryu_psr.cli.output import print_json, print_line, print_table
from ryu_psr.cli.progress import showing_progress
from ryu_psr.model.words import counted, listed


def audit(network_file: NetworkFile, as_json: Json = False) -> None:
    """Show which links would split each slice, and what each single failure would cost.

    It examines what embed gives with no options, and recovers as the controller section says.
    Exits with 1 if a slice is rejected or does not survive what it asks to.
    """
    from ryu_psr import planning
    from ryu_psr.planning import audit as auditing

    network = read_network(network_file)
    with showing_progress():
        report = auditing.audit(planning.embed(network))
    slices = report["slices"]
    wanted = {name: slice_.survives for name, slice_ in network.slices.items()}
    if as_json:
        print_json(report)
    else:
        _print_slices(slices, wanted)
        substrate = network.substrate
        _print_failures(report["failures"], len(substrate.switches) + len(substrate.links))
    kept = (e["state"] == "up" and e["survives"] == wanted[name] for name, e in slices.items())
    raise typer.Exit(0 if all(kept) else 1)


def _print_slices(slices: Mapping[str, Mapping[str, Any]], wanted: Mapping[str, int]) -> None:
    rows = []
    for name, entry in slices.items():
        links = nodes = "-"
        if split := entry["split_by"]:
            links, nodes = ", ".join(split["links"]) or "nothing", _cell(split["cuts_off"])
        level = f"{entry['survives']} of {wanted[name]}"
        rows.append([name, entry["state"], level, links, nodes])
    if rows:
        print_table(["Slice", "State", "Survives", "Split by", "Cuts off"], rows)
        print_line("")
    for name, entry in slices.items():
        if reason := entry.get("reason"):
            print_line(f"slice {name} rejected: {reason}")


def _print_failures(failures: Sequence[Mapping[str, Any]], tried: int) -> None:
    rows = [
        [
            f"{entry['kind']} {entry['name']}",
            str(entry["hit"]),
            str(entry["recovered"]),
            _cell(entry["interrupted"]),
            _cell(entry["down"]),
        ]
        for entry in failures
    ]
    if rows:
        numbers = ["Links hit", "Recovered"]
        print_table(["Failure", *numbers, "Down until recovery", "Down after it"], rows, numbers)
        print_line("")
    lasting = sum(bool(entry["down"]) for entry in failures)
    print_line(
        f"Of {counted(tried, 'single failure')}, {len(failures)} would hit a slice "
        f"and {lasting} would leave one down."
    )


def _cell(names: Sequence[str]) -> str:
    return listed(names, 4) or "-"
