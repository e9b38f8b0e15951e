"""The HTTP routes. They read the latest status, and never wait for the controller."""

from ryu_psr.web.routes import create_app
from ryu_psr.web.server import serve

__all__ = ["create_app", "serve"]
