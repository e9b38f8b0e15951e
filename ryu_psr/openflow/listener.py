"""Accepts switches, in place of the framework's server.

Ryu's makes only one TLS connection in its life. Both frameworks wait for ever on a silent TLS
client, print a traceback for a bad one, and stop listening when descriptors run out.
"""

import resource
import socket
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any, NoReturn

from ryu_psr.model import InputError
from ryu_psr.openflow import parsing, tls
from ryu_psr.openflow.encoding import REPORTED_BYTES
from ryu_psr.openflow.framework import controller, hub, ofp, options, parser
from ryu_psr.openflow.logs import warn_dropped, warn_sparingly

_USUAL_PORTS = 6653, 6633
_PAUSE_SECONDS = 0.1

Adopt = Callable[[socket.socket | tls.TlsSocket, Any], Any]
"""Takes over a connection from an address, and returns its datapath at once."""


def install() -> None:
    """Raises InputError for what would otherwise leave the process running, but deaf."""
    secure = tls.server_context(options) is not None
    port = options.ofp_ssl_listen_port if secure else options.ofp_tcp_listen_port
    if not port and (options.ofp_ssl_listen_port or options.ofp_tcp_listen_port):
        raise InputError(f"give --ofp-{'ssl' if secure else 'tcp'}-listen-port too, or neither")
    for number in [port] if port else _USUAL_PORTS:
        _listen(options.ofp_listen_host, number).close()
    controller.StreamServer = _Listener
    controller.LOG.addFilter(lambda record: not record.msg.startswith("Error in the datapath"))
    parsing.install()


def hand_over(adopt: Adopt) -> None:
    """Give each switch to `adopt` rather than to the framework's threads."""

    def serve_dialled(connection: socket.socket, address: Any) -> None:
        datapath = adopt(connection, address)
        # Open vSwitch reports no frame and no port to one who dials it, until this length is set.
        datapath.send_msg(parser.OFPSetConfig(datapath, ofp.OFPC_FRAG_NORMAL, REPORTED_BYTES))
        while datapath.is_active:  # the framework dials again when this returns
            time.sleep(_PAUSE_SECONDS)

    controller.StreamServer = lambda address, *_, **__: _Listener(address, adopt, owns=False)
    controller.datapath_connection_factory = serve_dialled
    parsing.install()
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(OSError, ValueError):  # the usual 1,024 are too few for as many switches
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


class _Listener:
    """If it `owns` the connections, it closes each when `handle` returns."""

    def __init__(
        self, address: tuple[str, int], handle: Adopt, *, owns: bool = True, **_: Any
    ) -> None:
        self._context, self._handle, self._owns = tls.server_context(options), handle, owns
        self._socket = _listen(*address)

    def serve_forever(self) -> NoReturn:
        while True:
            try:
                self._accept()
            except (OSError, RuntimeError) as error:  # no descriptor, or no thread
                warn_sparingly(f"cannot accept a switch: {tls.cause(error)}")
                time.sleep(_PAUSE_SECONDS)

    def _accept(self) -> None:
        plain, address = self._socket.accept()
        if self._context or self._owns:
            hub.spawn(self._serve, plain, address)
        else:
            self._serve(plain, address)

    def _serve(self, plain: socket.socket, address: Any) -> None:
        with ExitStack() as closing:
            closing.enter_context(plain)
            try:
                seconds, context = options.socket_timeout, self._context
                connection = tls.TlsSocket(plain, context, seconds) if context else plain
            except OSError as error:
                warn_sparingly(f"no TLS connection with {address[0]}: {tls.cause(error)}")
                return
            try:
                self._handle(connection, address)
            except Exception as error:
                warn_dropped(address, error)
                return
            if not self._owns:
                closing.pop_all()


def _listen(host: str, port: int) -> socket.socket:
    address, family = (host, port), socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server(
            address, family=family, backlog=socket.SOMAXCONN, dualstack_ipv6=host == "::"
        )
    except (OSError, OverflowError, ValueError) as error:
        raise InputError(f"cannot listen for switches on {host}:{port}: {error}") from None
