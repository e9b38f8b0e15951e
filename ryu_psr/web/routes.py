"""The application: its guard, its errors, and the routes that only read."""

from functools import cache
from importlib.resources import files
from typing import Any

import yaml
from flask import Flask, Response, request
from flask.json.provider import DefaultJSONProvider
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from werkzeug.exceptions import HTTPException

from ryu_psr.control.deciding.requests import ConflictError, NotFoundError
from ryu_psr.model import InputError
from ryu_psr.service.desk import Desk
from ryu_psr.service.worker import WorkerError
from ryu_psr.store import StoreError
from ryu_psr.web import guard, query
from ryu_psr.web.dashboard import dashboard
from ryu_psr.web.metrics import registry
from ryu_psr.web.requests import add_requests
from ryu_psr.web.server import LARGEST_BODY, waiting_room
from ryu_psr.web.stream import add_stream

_LONGEST_WAIT = 60
_CODES: dict[type[Exception], int] = {
    NotFoundError: 404,
    ConflictError: 409,
    StoreError: 503,
    WorkerError: 503,
}


class _InOrder(DefaultJSONProvider):
    sort_keys = False


def create_app(desk: Desk, token: str | None = None) -> Flask:
    app = guarded_app(token)
    _add_probes(app, desk)
    _add_readings(app, desk)
    _add_questions(app, desk)
    add_requests(app, desk)
    add_stream(app, desk.events.after)
    return app


@cache
def description() -> dict[str, Any]:
    """The OpenAPI description."""
    return dict(yaml.safe_load((files(__package__) / "openapi.yaml").read_text()))


def guarded_app(token: str | None) -> Flask:
    """An application with only the dashboard's files so far."""
    app = Flask(__name__, static_folder=None)
    app.json = _InOrder(app)
    app.url_map.merge_slashes = False  # it would redirect a request to another name
    app.config["MAX_CONTENT_LENGTH"] = LARGEST_BODY
    app.before_request(lambda: guard.check(request, token))
    app.register_blueprint(dashboard)

    @app.errorhandler(HTTPException)
    def refusal(error: HTTPException) -> tuple[dict[str, Any], int, dict[str, str]]:
        headers = {"WWW-Authenticate": "Bearer"} if error.code == 401 else {}
        return {"errors": [error.description]}, error.code or 500, headers

    @app.errorhandler(InputError)
    @app.errorhandler(WorkerError)
    def problem(error: Exception) -> tuple[dict[str, Any], int]:
        return {"errors": str(error).splitlines()}, _CODES.get(type(error), 400)

    return app


def _add_probes(app: Flask, desk: Desk) -> None:
    metrics = registry(desk.status, desk.timings)

    @app.get("/healthz")
    def healthz() -> dict[str, Any]:
        return {"alive": True}

    @app.get("/readyz")
    def readyz() -> tuple[dict[str, Any], int]:
        reason = desk.status().not_ready
        return ({"ready": False, "reason": reason}, 503) if reason else ({"ready": True}, 200)

    @app.get("/api/v1/openapi.json")
    def openapi() -> dict[str, Any]:
        return description()

    @app.get("/metrics")
    def prometheus() -> Response:
        return Response(generate_latest(metrics), content_type=CONTENT_TYPE_PLAIN_0_0_4)


def _add_readings(app: Flask, desk: Desk) -> None:
    seat = waiting_room()

    @app.get("/api/v1/status")
    def status() -> dict[str, Any]:
        return desk.status().summary()

    @app.get("/api/v1/slices")
    def slices() -> dict[str, Any]:
        return {"slices": desk.status().slices()}

    @app.get("/api/v1/topology")
    def topology() -> dict[str, Any]:
        return desk.status().topology()

    @app.get("/api/v1/damage")
    def damage() -> dict[str, Any]:
        return desk.status().damage()

    @app.get("/api/v1/plan")
    def plan() -> dict[str, Any]:
        return desk.status().plan()

    @app.get("/api/v1/drains")
    def drains() -> dict[str, Any]:
        return desk.status().drained()

    @app.get("/api/v1/placement")
    def placement() -> dict[str, Any]:
        sites = desk.status().sites
        return {"placement": sites and sites.to_dict()}

    @app.get("/api/v1/cluster")
    def cluster() -> dict[str, Any]:
        return dict(desk.status().cluster or {"planner": None, "term": None, "instances": {}})

    @app.get("/api/v1/events")
    def events() -> dict[str, Any]:
        query.only("after", "wait")
        after, wait = query.count("after"), min(query.count("wait") or 0, _LONGEST_WAIT)
        if not wait:
            return desk.events.after(after)
        with seat():
            return desk.events.after(after, wait)


def _add_questions(app: Flask, desk: Desk) -> None:
    """Those that a worker has to answer."""
    seat = waiting_room()

    @app.post("/api/v1/what-if")
    def what_if() -> dict[str, Any]:
        query.only(body=True)
        with seat():
            return desk.what_if(query.body())

    @app.get("/api/v1/order")
    def order() -> dict[str, Any]:
        query.only()
        with seat():
            return desk.repair_order()
