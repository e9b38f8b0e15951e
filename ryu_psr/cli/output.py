"""What the commands print: results on standard output, problems on standard error."""

import json
import os
import sys
from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any, TextIO

from ryu_psr.model.words import counted, link_text

_COLOURS = {"up": "green", "degraded": "yellow", "down": "red", "rejected": "red"}
# A pipe has no width, and a row that stays on one line is one that grep can find.
_PIPE_WIDTH = 10_000


def printable(text: object) -> str:
    r"""`text` with nothing that a terminal would obey.

    >>> print(printable("Zürich\x1b[2J"))
    Zürich\x1b[2J
    """
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def print_line(text: str) -> None:
    _write(sys.stdout, printable(text) + "\n")


def print_text(text: str) -> None:
    """Print text of our own making as it is."""
    _write(sys.stdout, text)


def print_json(value: object) -> None:
    _write(sys.stdout, json.dumps(value, indent=2) + "\n")


def print_problems(problems: Iterable[str]) -> None:
    _write(sys.stderr, "".join(printable(problem) + "\n" for problem in problems))


def print_warnings(warnings: Iterable[str]) -> None:
    print_problems(f"warning: {warning}" for warning in warnings)


def print_table(
    headers: Sequence[str],
    rows: Iterable[Sequence[str | list[str]]],
    numeric: Container[str] = (),
) -> None:
    """A cell is a line or a list of lines. Columns headed by one of `numeric` align right."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    # Rich reads markup in a str, but not in a Text.
    def text(header: str, cell: str | list[str]) -> Text:
        if isinstance(cell, list):
            return Text("\n".join(map(printable, cell)))
        return Text(printable(cell), _COLOURS.get(cell, "") if header == "State" else "")

    columns = (
        Column(Text(header), overflow="fold", justify="right" if header in numeric else "left")
        for header in headers
    )
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in rows:
        table.add_row(*map(text, headers, row))
    console = Console(width=None if sys.stdout.isatty() else _PIPE_WIDTH)
    with console.capture() as capture:
        console.print(table)
    _write(sys.stdout, "".join(line.rstrip() + "\n" for line in capture.get().splitlines()))


def print_slices(slices: Mapping[str, Mapping[str, Any]]) -> None:
    """A table of slices in the shape of `Embedding.slices`, and the reason for each rejection."""
    if not slices:
        return
    rows = [
        [
            name,
            entry["state"],
            [f"{node} at {switch}" for node, switch in entry["nodes"].items()],
            [_link(link) for link in entry["links"]],
        ]
        for name, entry in slices.items()
    ]
    print_table(("Slice", "State", "Nodes", "Links"), rows)
    print_line("")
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
    ends = link_text(link["between"]) + (" (spare)" if link["spare"] else "")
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
