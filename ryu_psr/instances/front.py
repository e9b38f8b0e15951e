"""The API of a cluster's member: it guards the door, and the planner answers."""

import json
import time
from collections.abc import Callable
from typing import Any
from urllib.parse import quote

from flask import Flask, Response, request
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, Gauge, generate_latest
from prometheus_client.process_collector import ProcessCollector

from ryu_psr.instances.link import Reply, Request
from ryu_psr.web.routes import guarded_app
from ryu_psr.web.server import waiting_room
from ryu_psr.web.stream import add_stream

_POLL_SECONDS = 0.5


def create_front(
    ask: Callable[[Request], Reply | None],
    troubles: Callable[[], list[str]],
    plans: Callable[[], bool],
    token: str | None,
) -> Flask:
    """`troubles` says why the planner is out of reach."""
    app, seat = guarded_app(token), waiting_room(rooms=3)
    own = CollectorRegistry()
    ProcessCollector(registry=own)
    Gauge("ryu_psr_planner", "1 on the instance that plans", registry=own)

    def events(after: int | None, wait: int) -> dict[str, Any] | None:
        target = f"/api/v1/events?wait={wait}" + ("" if after is None else f"&after={after}")
        reply = ask(Request(0, "GET", target, b""))
        if reply and reply.status == 429:  # the planner's seats serve all instances
            time.sleep(_POLL_SECONDS)
            return events(after, 0)
        return dict(json.loads(reply.body)) if reply and reply.status == 200 else None

    add_stream(app, events)

    @app.get("/healthz")
    def healthz() -> dict[str, Any]:
        return {"alive": True}

    @app.route("/<path:path>", methods=["GET", "POST", "PUT", "DELETE"])
    def pass_on(path: str) -> Response | tuple[dict[str, Any], int]:
        if path == "metrics" and not plans():
            return Response(generate_latest(own), content_type=CONTENT_TYPE_PLAIN_0_0_4)
        target = f"/{quote(path)}?{request.query_string.decode('latin-1')}"
        passed = Request(0, request.method, target, request.get_data())
        if request.method == "GET" and "wait" not in request.args:
            reply = ask(passed)
        else:
            with seat():
                reply = ask(passed)
        if reply is not None:
            return Response(reply.body, reply.status, content_type=reply.content_type)
        errors = troubles()
        status = {"ready": False, "reason": errors[0], "errors": errors}
        if path == "api/v1/status":
            return status | {"planning": False, "warnings": []}, 200
        return status, 503

    return app
