"""The events as a stream of server-sent events."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from typing import Any

from flask import Flask, Response, request
from werkzeug.exceptions import ServiceUnavailable

from ryu_psr.web import query
from ryu_psr.web.server import waiting_room

# Only a write finds that the reader has gone.
_KEEP_ALIVE_SECONDS = 5

Fetch = Callable[[int | None, int], Mapping[str, Any] | None]
"""The events after an id, waiting so many seconds for one. None ends the stream."""


def add_stream(app: Flask, fetch: Fetch) -> None:
    seat = waiting_room()

    @app.get("/api/v1/events/stream")
    def stream() -> Response:
        query.only("after")
        resumed = request.headers.get("Last-Event-ID")
        after = query.whole_number("Last-Event-ID", resumed) if resumed else query.count("after")
        if fetch(after, 0) is None:
            raise ServiceUnavailable("the planner is out of reach")
        seated = ExitStack()
        seated.enter_context(seat())
        headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
        response = Response(_lines(fetch, after), headers=headers, mimetype="text/event-stream")
        response.call_on_close(seated.close)
        return response


def _lines(fetch: Fetch, after: int | None) -> Iterator[str]:
    wait = 0
    while (answer := fetch(after, wait)) is not None:
        if answer["missed"]:
            yield "event: missed\ndata: {}\n\n"
        for event in answer["events"]:
            yield f"id: {event['id']}\ndata: {json.dumps(event)}\n\n"
        after, wait = answer["last"], _KEEP_ALIVE_SECONDS
        yield f"id: {after}\n\n"
