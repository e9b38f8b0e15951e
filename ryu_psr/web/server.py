"""Runs the routes on Waitress, beside the controller."""

import logging
import threading

from flask import Flask
from waitress.server import create_server

from ryu_psr.model import InputError


def serve(app: Flask, host: str, port: int) -> str:
    """Serve in the background until the process ends, and return the URL."""
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    try:
        server = create_server(app, listen=address, asyncore_use_poll=True, ident="ryu-psr")
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"controller.api: cannot listen on {address}: {cause}") from None
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    threading.Thread(target=server.run, name="api", daemon=True).start()
    return f"http://{address}"
