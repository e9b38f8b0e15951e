"""The `ryu-psr` command.

Each command imports what it needs when it runs, so that `--help` answers at once.
"""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from ryu_psr.cli import orders
from ryu_psr.cli.audit import audit
from ryu_psr.cli.bench import bench
from ryu_psr.cli.check import check
from ryu_psr.cli.copy_state import copy_state
from ryu_psr.cli.demo import demo
from ryu_psr.cli.embed import embed
from ryu_psr.cli.generate import generate
from ryu_psr.cli.harden import harden
from ryu_psr.cli.init import init
from ryu_psr.cli.lab import lab
from ryu_psr.cli.order import order
from ryu_psr.cli.output import print_line, print_problems
from ryu_psr.cli.place import place
from ryu_psr.cli.plan import plan
from ryu_psr.cli.recover import recover
from ryu_psr.cli.schema import schema
from ryu_psr.cli.share import share
from ryu_psr.cli.status import cluster, events, repairs, status
from ryu_psr.model import InputError

_INTERRUPTED = 130

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(init)
app.command()(schema)
app.command()(check)
app.command()(embed)
app.command()(recover)
app.command()(plan)
app.command()(place)
app.command()(order)
app.command()(harden)
app.command()(share)
app.command()(audit)
app.command()(status)
app.command()(events)
app.command()(repairs)
app.command()(cluster)
app.command()(orders.what_if)
app.command()(orders.reload)
app.command()(orders.drain)
app.command()(orders.undrain)
app.command()(orders.reroute)
app.add_typer(orders.slice_app, name="slice")
app.add_typer(orders.report_app, name="report")
app.command()(copy_state)
app.command()(demo)
app.command()(lab)
app.add_typer(bench, name="bench")
app.add_typer(generate, name="generate")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print_line(f"ryu-psr {version('ryu-psr')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Keep network slices alive through failures.

    Commands exit with 0 on success, 1 if the input is valid but cannot be met in full, and 2 on
    bad input.
    """


def main(arguments: list[str] | None = None) -> None:
    """Run one command, and exit with its status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name may have letters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="ryu-psr")
    except InputError as error:
        print_problems(error.problems)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)


def _start_quickly(command: str | None) -> None:
    """Leave out what would take a third of a short command's time."""
    # Python looks for garbage among the modules as it imports them, and again as it exits.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    # Typer builds the options of every command before it runs one.
    for entry in app.registered_commands:
        if entry.callback and (entry.name or entry.callback.__name__.replace("_", "-")) == command:
            app.registered_commands, app.registered_groups = [entry], []


def program() -> None:
    """`main` as a process. After Ctrl-C it does not wait for a solver to wind down."""
    _start_quickly(next(iter(sys.argv[1:]), None))
    try:
        main()
    except SystemExit as exit_:
        if exit_.code == _INTERRUPTED:
            sys.stdout.flush()
            os._exit(_INTERRUPTED)
        raise
