"""Accepts switches, in place of the framework's server.

Ryu's makes only one TLS connection in its life. Both frameworks wait for ever on a silent TLS
client, print a traceback for a bad one, and stop listening when descriptors run out.
"""

import socket
import time
from collections.abc import Callable
from typing import Any, NoReturn

from ryu_psr.model import InputError
from ryu_psr.openflow import tls
from ryu_psr.openflow.framework import controller, hub, options
from ryu_psr.openflow.logs import warn_sparingly

_USUAL_PORTS = 6653, 6633
_PAUSE_SECONDS = 0.1


def install() -> None:
    """Raises InputError for what would otherwise leave the process running, but deaf."""
    secure = tls.server_context(options) is not None
    port = options.ofp_ssl_listen_port if secure else options.ofp_tcp_listen_port
    if not port and (options.ofp_ssl_listen_port or options.ofp_tcp_listen_port):
        raise InputError(f"give --ofp-{'ssl' if secure else 'tcp'}-listen-port too, or neither")
    if "/" not in options.ofp_listen_host:
        for number in [port] if port else _USUAL_PORTS:
            _listen(options.ofp_listen_host, number).close()
    controller.StreamServer = _Listener
    controller.LOG.addFilter(lambda record: not record.msg.startswith("Error in the datapath"))


class _Listener:
    def __init__(self, address: tuple[str, int], handle: Callable[..., None], **_: Any) -> None:
        self._context, self._handle = tls.server_context(options), handle
        self._socket = _listen(*address)

    def serve_forever(self) -> NoReturn:
        while True:
            try:
                self._accept()
            except (OSError, RuntimeError) as error:  # no descriptor, or no thread
                warn_sparingly(f"cannot accept a switch: {tls.cause(error)}")
                time.sleep(_PAUSE_SECONDS)

    def _accept(self) -> None:
        hub.spawn(self._serve, *self._socket.accept())

    def _serve(self, plain: socket.socket, address: Any) -> None:
        who = address[0] if address else "a local socket"
        with plain:
            try:
                seconds, context = options.socket_timeout, self._context
                connection = tls.TlsSocket(plain, context, seconds) if context else plain
            except OSError as error:
                warn_sparingly(f"no TLS connection with {who}: {tls.cause(error)}")
                return
            try:
                self._handle(connection, address)
            except Exception as error:
                warn_sparingly(f"dropped the connection from {who}: {tls.cause(error)}")


def _listen(host: str, port: int) -> socket.socket:
    address, family = (host, port), socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        if "/" in host:
            return socket.create_server(host, family=socket.AF_UNIX)
        return socket.create_server(
            address, family=family, backlog=socket.SOMAXCONN, dualstack_ipv6=host == "::"
        )
    except (OSError, OverflowError, ValueError) as error:
        raise InputError(f"cannot listen for switches on {host}:{port}: {error}") from None
