"""Runs the routes on Waitress, beside the controller."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from flask import Flask
from waitress.server import create_server
from werkzeug.exceptions import TooManyRequests

from ryu_psr.model import InputError

LARGEST_BODY = 1 << 20
_SEATS = 8
_THREADS = 4 * _SEATS + 4
_CONNECTIONS = 500


def waiting_room(rooms: int = 1) -> Callable[[], AbstractContextManager[None]]:
    """A few seats for requests that wait, so that threads are left for those that do not."""
    seats = threading.BoundedSemaphore(rooms * _SEATS)

    @contextmanager
    def seat() -> Iterator[None]:
        if not seats.acquire(blocking=False):
            raise TooManyRequests(f"{rooms * _SEATS} such requests are waiting already")
        try:
            yield
        finally:
            seats.release()

    return seat


def serve(app: Flask, host: str, port: int) -> str:
    """Serve in the background until the process ends, and return the URL."""
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    try:
        server = create_server(
            app,
            listen=address,
            asyncore_use_poll=True,
            ident="ryu-psr",
            threads=_THREADS,
            connection_limit=_CONNECTIONS,
            max_request_body_size=LARGEST_BODY,
            max_request_header_size=1 << 16,
            channel_timeout=30,
        )
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"controller.api: cannot listen on {address}: {cause}") from None
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    threading.Thread(target=server.run, name="api", daemon=True).start()
    return f"http://{address}"
