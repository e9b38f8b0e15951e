"""`ryu-psr status`"""

import json
import os
from typing import Annotated, Any
from urllib.parse import urlsplit

import typer

from ryu_psr.cli.options import Json
from ryu_psr.cli.output import (
    print_json,
    print_line,
    print_problems,
    print_slices,
    print_warnings,
    tally,
)
from ryu_psr.model import InputError, Settings

Api = Annotated[
    str | None,
    typer.Option(
        metavar="HOST:PORT",
        help="The controller's API. Default: as in the file RYU_PSR_CONFIG, or 127.0.0.1:8080.",
    ),
]


def status(api: Api = None, as_json: Json = False) -> None:
    """Show what a running controller sees. Exits with 0 if it is ready and all slices are up."""
    from http.client import HTTPException

    host, port = _address(api)
    try:
        report: dict[str, Any] = {}
        for route in "/readyz", "/api/v1/topology", "/api/v1/slices":
            report |= _get(host, port, route)
        if not report.keys() >= {"ready", "switches", "links", "warnings", "slices"}:
            raise ValueError
    except (OSError, HTTPException, ValueError, TypeError) as error:
        cause = error.strerror or error if isinstance(error, OSError) else "something else does"
        print_problems([f"no controller answers at {host}:{port}: {cause}"])
        raise typer.Exit(1) from None
    if as_json:
        print_json(report)
    else:
        _show(report)
    if not report["ready"] or any(entry["state"] != "up" for entry in report["slices"].values()):
        raise typer.Exit(1)


def _address(api: str | None) -> tuple[str, int]:
    if api is None:
        if not (path := os.environ.get("RYU_PSR_CONFIG")):
            return Settings().api
        from ryu_psr.files import load_network

        return load_network(path).settings.api
    try:
        url = urlsplit(api if "//" in api else f"http://{api}")
        if url.scheme == "http" and url.hostname and url.port:
            return url.hostname, url.port
    except ValueError:
        pass
    raise InputError(f'--api: "{api}" is not of the form HOST:PORT')


def _get(host: str, port: int, route: str) -> dict[str, Any]:
    """Unlike urllib, this sends nothing to the user's proxy."""
    from contextlib import closing
    from http.client import HTTPConnection

    with closing(HTTPConnection(host, port, timeout=10)) as connection:
        connection.request("GET", route)
        return dict(json.load(connection.getresponse()))


def _show(report: dict[str, Any]) -> None:
    print_slices(report["slices"])
    print_line(tally(report["slices"]))
    links = {link["name"]: link for link in report["links"]}
    for title, parts in ("Switches", report["switches"]), ("Links", links):
        down = [name for name, part in parts.items() if not part["up"]]
        line = f"{title}: {len(parts) - len(down)} of {len(parts)} up"
        print_line(line + (f"; down: {', '.join(down)}" if down else ""))
    print_line("Ready" if report["ready"] else f"Not ready: {report['reason']}")
    for name, entry in report["slices"].items():
        print_problems(f"slice {name}: {error}" for error in entry.get("errors", ()))
    print_warnings(report["warnings"])
