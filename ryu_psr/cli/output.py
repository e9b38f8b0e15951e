"""What the commands print: results on standard output, problems on standard error."""

import json
import os
import sys
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, TextIO

_COLOURS = {"up": "green", "degraded": "yellow", "down": "red", "rejected": "red"}
# A pipe has no width, and a row that stays on one line is one that grep can find.
_PIPE_WIDTH = 10_000


def printable(text: object) -> str:
    r"""`text` with nothing that a terminal would obey.

    >>> print(printable("Zürich\x1b[2J"))
    Zürich\x1b[2J
    """
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def counted(count: int, noun: str, plural: str = "") -> str:
    """A count with its noun.

    >>> counted(1, "link"), counted(2, "switch", "switches")
    ('1 link', '2 switches')
    """
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def print_line(text: str) -> None:
    _write(sys.stdout, printable(text) + "\n")


def print_json(value: object) -> None:
    _write(sys.stdout, json.dumps(value, indent=2) + "\n")


def print_problems(problems: Iterable[str]) -> None:
    _write(sys.stderr, "".join(printable(problem) + "\n" for problem in problems))


def print_warnings(warnings: Iterable[str]) -> None:
    print_problems(f"warning: {warning}" for warning in warnings)


def print_slices(slices: Mapping[str, Mapping[str, Any]]) -> None:
    """A table of slices in the shape of `Embedding.slices`, and the reason for each rejection."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    if not slices:
        return
    headers = ("Slice", "State", "Nodes", "Links")
    columns = (Column(header, overflow="fold") for header in headers)
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, entry in slices.items():
        nodes = [f"{node} at {switch}" for node, switch in entry["nodes"].items()]
        links = [_link(link) for link in entry["links"]]
        # Rich reads markup in a str, but not in a Text.
        table.add_row(
            Text(printable(name)),
            Text(printable(entry["state"]), _COLOURS.get(entry["state"], "")),
            Text("\n".join(map(printable, nodes))),
            Text("\n".join(map(printable, links))),
        )
    console = Console(width=None if sys.stdout.isatty() else _PIPE_WIDTH)
    with console.capture() as capture:
        console.print(table)
    _write(sys.stdout, "".join(line.rstrip() + "\n" for line in capture.get().splitlines()) + "\n")
    for name, entry in slices.items():
        if reason := entry.get("reason"):
            print_line(f"slice {name} {entry['state']}: {reason}")


def tally(slices: Mapping[str, Mapping[str, Any]]) -> str:
    """How many slices are in each state.

    >>> tally({"a": {"state": "down"}, "b": {"state": "up"}})
    '2 slices: 1 up, 1 down'
    """
    counts = Counter(entry["state"] for entry in slices.values())
    states = ", ".join(f"{counts[state]} {state}" for state in _COLOURS if counts[state])
    return f"{counted(len(slices), 'slice')}: {states}" if slices else "No slices"


def _link(link: Mapping[str, Any]) -> str:
    ends = " - ".join(link["between"]) + (" (spare)" if link["spare"] else "")
    path = " > ".join(link["path"]) if link["path"] else "down"
    return f"{ends}: {path}" + (f" via {', '.join(link['via'])}" if link.get("via") else "")


def _write(stream: TextIO, text: str) -> None:
    try:
        stream.write(text)
        stream.flush()
    except BrokenPipeError:
        # The reader has seen enough, as `head` does. The command still ends with its own status.
        with open(os.devnull, "w") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())
