"""Health, slices, topology and metrics."""

from collections.abc import Callable
from typing import Any

from flask import Flask, Response
from flask.json.provider import DefaultJSONProvider
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from werkzeug.exceptions import HTTPException

from ryu_psr.control.status import Status
from ryu_psr.web.metrics import registry


class _InOrder(DefaultJSONProvider):
    sort_keys = False


def create_app(status: Callable[[], Status]) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.json = _InOrder(app)
    metrics = registry(status)

    @app.get("/healthz")
    def healthz() -> dict[str, Any]:
        return {"alive": True}

    @app.get("/readyz")
    def readyz() -> tuple[dict[str, Any], int]:
        reason = status().not_ready
        return ({"ready": False, "reason": reason}, 503) if reason else ({"ready": True}, 200)

    @app.get("/api/v1/slices")
    def slices() -> dict[str, Any]:
        return {"slices": status().slices()}

    @app.get("/api/v1/topology")
    def topology() -> dict[str, Any]:
        return status().topology()

    @app.get("/metrics")
    def prometheus() -> Response:
        return Response(generate_latest(metrics), content_type=CONTENT_TYPE_PLAIN_0_0_4)

    @app.errorhandler(HTTPException)
    def error(problem: HTTPException) -> tuple[dict[str, Any], int]:
        return {"error": problem.name}, problem.code or 500

    return app
