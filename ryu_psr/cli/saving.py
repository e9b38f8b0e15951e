"""The files that commands write."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from ryu_psr.cli.output import print_line, print_text
from ryu_psr.cli.progress import showing_progress
from ryu_psr.model import InputError

Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output."),
]
Force = Annotated[bool, typer.Option("--force", help="Replace what is there already.")]
Report = Annotated[
    Path | None, typer.Option(metavar="FILE.html", help="Also write a page with a map.")
]


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write `path` into an `InputError`."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from error


def check_writable(path: Path | None, *, replace: bool = True) -> None:
    """Raise `InputError` now, rather than after a long run, if `path` is no place for a file."""
    if path is None:
        return
    with writing(path):
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"{path}: expected a file in a directory that exists")
        if path.exists() and not replace:
            raise InputError(f"{path}: exists already; --force replaces it")


def write_text(path: Path, text: str, *, replace: bool = True) -> None:
    mode = "w" if replace else "x"
    with writing(path), path.open(mode, encoding="utf-8", errors="replace") as stream:
        stream.write(text)


def write_file(draw: Callable[[], Mapping[str, Any]], output: Path | None, force: bool) -> None:
    """Write what `draw` returns as YAML, or as JSON if the name of `output` ends in .json."""
    import yaml

    check_writable(output, replace=force)
    with showing_progress():
        file = draw()
    text = json.dumps(file) + "\n"
    if not output or output.suffix.lower() != ".json":
        # By way of JSON, a list that is used twice is written twice, not as an alias.
        dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
        text = yaml.dump(
            json.loads(text), Dumper=dumper, sort_keys=False, default_flow_style=None, width=100
        )
    if output:
        write_text(output, text, replace=force)
        print_line(f"Wrote {output}.")
    else:
        print_text(text)
