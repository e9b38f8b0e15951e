"""The bytes to and from one switch.

The framework gives each switch two threads, and makes an object of every message. That costs more
than all the rest of the controller, so it is left only the handshake and the other apps.
"""

import socket
from collections.abc import Callable, Iterator
from typing import Any

from ryu_psr.openflow.encoding import HEADER
from ryu_psr.openflow.framework import controller, handler, ofp, ofp_event, ofproto_parser
from ryu_psr.openflow.tls import TlsSocket

_CHUNK = 1 << 16
_CLOGGED = 1 << 20


class Connection(controller.Datapath):  # type: ignore[misc]
    """Nothing blocks. The loop fills `outbox` with whole messages, and `send` is for the rest.

    `defer` has the loop call a function, and then `flush`. Raises OSError.
    """

    def __init__(
        self,
        stream: socket.socket | TlsSocket,
        address: Any,
        defer: Callable[["Connection", Callable[[], None]], None],
    ) -> None:
        self.outbox = bytearray(HEADER.pack(ofp.OFP_VERSION, ofp.OFPT_HELLO, HEADER.size, 0))
        self.ending = False  # whether it is to be closed once all is sent
        self._defer = defer
        self._tls = stream if isinstance(stream, TlsSocket) else None
        self._plain = stream.plain if isinstance(stream, TlsSocket) else stream
        self._unread = b""
        self._records = bytearray() if self._tls else self.outbox  # as they go on the wire
        self.descriptor = self._plain.fileno()
        super().__init__(stream, address)
        self._plain.setblocking(False)

    @property
    def backlog(self) -> int:
        return len(self._records)

    @property
    def clogged(self) -> bool:
        """Whether so much is unsent that it should get no more answers."""
        return self.backlog > _CLOGGED

    def send(self, buf: bytes, close_socket: bool = False) -> bool:
        """The framework's way to write, from any thread."""

        def write() -> None:
            self.outbox += buf
            self.ending |= close_socket

        self._defer(self, write)
        return bool(self.is_active)

    def messages(self) -> Iterator[tuple[int, int, bytes]]:
        """The type, the xid and all the bytes of each message that has arrived.

        Raises EOFError at the end, OSError, or ValueError if this is not OpenFlow.
        """
        try:
            if not (data := self._plain.recv(_CHUNK)):
                raise EOFError
        except BlockingIOError:
            data = b""
        data = self._unread + (self._tls.decrypt(data) if self._tls else data)
        start, last = 0, len(data) - HEADER.size
        try:
            while start <= last:
                version, kind, length, xid = HEADER.unpack_from(data, start)
                if not 1 <= version <= 6 or length < HEADER.size:
                    raise ValueError(
                        "it does not speak OpenFlow; if it speaks TLS, give --ctl-cert"
                    )
                if start + length > len(data):
                    break
                start += length
                yield kind, xid, data[start - length : start]
        finally:
            self._unread = data[start:]

    def dispatch(self, message: bytes) -> None:
        """Give a message to the framework's handlers and apps, as its own reader would."""
        if parsed := ofproto_parser.msg(self, *HEADER.unpack_from(message), bytearray(message)):
            event, state = ofp_event.ofp_msg_to_ev(parsed), self.state
            self.ofp_brick.send_event_to_observers(event, state)
            for method in self.ofp_brick.get_handlers(event, state):
                method(event)

    def flush(self) -> bool:
        """Write what the socket has room for, and return whether it had any. Raises OSError."""
        if self._tls and self.outbox:
            self._records += self._tls.encrypt(self.outbox)
            self.outbox.clear()
        try:
            if self._records:
                del self._records[: self._plain.send(self._records)]
        except BlockingIOError:
            return False
        return True

    def hang_up(self) -> None:
        self.is_active = False
        self._plain.close()
        self.set_state(handler.DEAD_DISPATCHER)
