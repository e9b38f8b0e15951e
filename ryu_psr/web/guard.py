"""Keeps out strangers, and web pages that would drive the API through the operator's browser."""

import hmac
import ipaddress
import re

from flask import Request
from werkzeug.exceptions import Forbidden, Unauthorized

from ryu_psr.files.settings import read_token
from ryu_psr.model import InputError, Settings
from ryu_psr.web.dashboard import dashboard

_OPEN = "/healthz", "/readyz"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def required_token(settings: Settings) -> str | None:
    """The API's token. Raises InputError if it needs one and has none."""
    if settings.token_file is None and not is_loopback(settings.api[0]):
        raise InputError(
            f"controller.api: {settings.api[0]} is beyond loopback, so it needs a token; "
            "name a file that holds one in controller.token_file"
        )
    return read_token(settings)


def check(request: Request, token: str | None) -> None:
    """Raise the HTTP error that a request deserves, if any."""
    if request.path in _OPEN or request.blueprint == dashboard.name:
        return
    origin = request.headers.get("Origin")
    # A browser sends no Origin for an image or a frame, but it does say where that is from.
    elsewhere = request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin")
    if elsewhere or (origin is not None and origin.partition("://")[2] != request.host):
        raise Forbidden("pages of another origin may not use this API")
    if token is not None:
        given = request.headers.get("Authorization", "").encode(errors="replace")
        if not hmac.compare_digest(given, f"Bearer {token}".encode()):
            raise Unauthorized('send the token as "Authorization: Bearer TOKEN"')
    # Without a token, a page could point a name of its own at this machine.
    elif not is_loopback(re.sub(r":\d+$", "", request.host).strip("[]")):
        raise Forbidden("without a token, the API answers only to localhost and loopback addresses")
