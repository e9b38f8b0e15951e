"""The list of the commands, and the options that come before one."""

from importlib import import_module
from typing import Annotated

import typer

from ryu_psr.cli.output import print_line

# Each is a function, or a group of commands, in a module of this package.
_COMMANDS = {
    "init": "init.init",
    "schema": "schema.schema",
    "check": "check.check",
    "embed": "embed.embed",
    "recover": "recover.recover",
    "plan": "plan.plan",
    "place": "place.place",
    "order": "order.order",
    "harden": "harden.harden",
    "share": "share.share",
    "audit": "audit.audit",
    "status": "status.status",
    "events": "status.events",
    "repairs": "status.repairs",
    "cluster": "status.cluster",
    "what-if": "requests.what_if",
    "reload": "requests.reload",
    "drain": "requests.drain",
    "undrain": "requests.undrain",
    "reroute": "requests.reroute",
    "copy-state": "copy_state.copy_state",
    "demo": "demo.demo",
    "lab": "lab.lab",
    "slice": "requests.slice_app",
    "report": "requests.report_app",
    "bench": "bench.bench",
    "generate": "generate.generate",
}


def build_app(wanted: str | None = None) -> typer.Typer:
    """The program with only the `wanted` command, which starts sooner, or else with them all."""
    app = typer.Typer(
        callback=_options,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name in [wanted] if wanted in _COMMANDS else _COMMANDS:
        module, attribute = _COMMANDS[name].split(".")
        command = getattr(import_module(f"{__package__}.{module}"), attribute)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print_line(f"ryu-psr {version('ryu-psr')}")
        raise typer.Exit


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
