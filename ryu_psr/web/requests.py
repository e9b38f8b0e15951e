"""The routes that change something."""

from functools import partial
from typing import Any

from flask import Flask, request

from ryu_psr.control.deciding import requests
from ryu_psr.files import values
from ryu_psr.model import InputError
from ryu_psr.service.desk import Desk, Request
from ryu_psr.web import query
from ryu_psr.web.server import waiting_room


def add_requests(app: Flask, desk: Desk) -> None:
    seat = waiting_room()

    def carry_out(asked: Request, why: str, *parameters: str, body: bool = False) -> dict[str, Any]:
        query.only("dry_run", *parameters, body=body)
        with seat():
            return desk.carry_out(asked, why, dry_run=query.flag("dry_run"))

    @app.post("/api/v1/reload")
    def reload() -> dict[str, Any]:
        query.only("dry_run")
        with seat():
            return desk.reload(dry_run=query.flag("dry_run"))

    @app.put("/api/v1/slices/<path:name>")
    def put_slice(name: str) -> dict[str, Any]:
        asked = partial(requests.put_slice, name=_slice_name(name), text=query.body())
        return carry_out(asked, f"set slice {name}", body=True)

    @app.delete("/api/v1/slices/<path:name>")
    def delete_slice(name: str) -> dict[str, Any]:
        asked = partial(requests.delete_slice, name=_slice_name(name))
        return carry_out(asked, f"deleted slice {name}")

    @app.route("/api/v1/drains/<any(switches, links):kind>/<path:name>", methods=["PUT", "DELETE"])
    def drain(kind: requests.Kind, name: str) -> dict[str, Any]:
        drained = request.method == "PUT"
        asked = partial(requests.drain, kind=kind, name=name, drained=drained)
        return carry_out(asked, f"{'drained' if drained else 'undrained'} {name}")

    @app.post("/api/v1/reroute")
    def reroute() -> dict[str, Any]:
        names, move_nodes = request.args.getlist("slice"), query.flag("move_nodes")
        asked = partial(requests.reroute, names=names, move_nodes=move_nodes)
        return carry_out(asked, "rerouted", "slice", "move_nodes")

    @app.put("/api/v1/damage")
    def report() -> dict[str, Any]:
        return carry_out(
            partial(requests.report, text=query.body()), "took a damage report", body=True
        )

    @app.route("/api/v1/damage/datacenters/<path:name>", methods=["PUT", "DELETE"])
    def datacenter(name: str) -> dict[str, Any]:
        failed = request.method == "PUT"
        asked = partial(requests.set_datacenter, name=name, failed=failed)
        return carry_out(asked, f"datacenter {name} {'failed' if failed else 'is back'}")


def _slice_name(text: str) -> str:
    try:
        return values.name(text)
    except ValueError as error:
        raise InputError(f"the slice's name: {error}") from None
