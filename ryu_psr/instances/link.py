"""The connection between the planner and another instance.

Each frame is signed with the secret that the planner keeps in etcd, for one place in one
connection. Frames are not encrypted.
"""

import hmac
import io
import pickle
import queue
import secrets
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ryu_psr.control import messages
from ryu_psr.forwarding import rules

PROTOCOL = b"ryu-psr1"
SILENCE = 1.5  # seconds without a frame, after which the other side counts as gone

_NONCE, _SIGNATURE = 16, 32
_LARGEST, _LARGEST_FIRST = 1 << 28, 1 << 12
_BACKLOG = 10_000


@dataclass(frozen=True, slots=True)
class Hello:
    """The first frame of an instance, and its heartbeat."""

    site: str
    error: str | None = None


@dataclass(frozen=True, slots=True)
class Refusal:
    """The planner's only frame to an instance that it does not take."""

    cause: str


@dataclass(frozen=True, slots=True)
class Request:
    """A request to the API, passed on to the planner."""

    number: int
    method: str
    target: str
    body: bytes


@dataclass(frozen=True, slots=True)
class Reply:
    number: int
    status: int
    content_type: str
    body: bytes


class _Reader(pickle.Unpickler):
    """Makes our own plain values, and nothing else."""

    def find_class(self, module: str, name: str) -> Any:
        home = {messages.__name__: vars(messages), rules.__name__: vars(rules), __name__: globals()}
        found = home.get(module, {}).get(name)
        plain = hasattr(found, "__dataclass_fields__") or hasattr(found, "_fields")
        if not (isinstance(found, type) and plain):
            raise pickle.UnpicklingError(f"{module}.{name} is not a message")
        return found


class Link:
    """Making one blocks for the greeting, and raises OSError if that fails."""

    def __init__(self, connection: socket.socket, secret: bytes, *, planner: bool) -> None:
        self.heard = 0.0  # the loop keeps this
        self._socket, self._stream = connection, connection.makefile("rb")
        self._outbox: queue.Queue[list[Any] | None] = queue.Queue()
        self._received = 0
        try:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            connection.settimeout(SILENCE)
            ours = secrets.token_bytes(_NONCE)
            connection.sendall(PROTOCOL + ours)
            if self._read(len(PROTOCOL)) != PROTOCOL:
                raise OSError("it runs another release, or is another program")
            theirs = self._read(_NONCE)
        except OSError:
            self._release()
            raise
        self._sending = hmac.digest(secret, bytes([planner]) + ours + theirs, "sha256")
        self._receiving = hmac.digest(secret, bytes([not planner]) + theirs + ours, "sha256")

    def run(self, deliver: Callable[[list[Any]], None]) -> None:
        """Pass on each frame until the connection ends."""
        threading.Thread(target=self._write, name="link", daemon=True).start()
        with suppress(OSError, pickle.UnpicklingError):
            while True:
                frame = self._frame()
                self._socket.settimeout(None)  # from the first frame on, the loop watches the time
                deliver(frame)
        self.close()
        self._release()

    def send(self, items: list[Any]) -> None:
        """Never blocks. Any thread may call it."""
        self._outbox.put(items)
        if self._outbox.qsize() > _BACKLOG:
            self.close()

    def close(self) -> None:
        self._outbox.put(None)
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)

    def _write(self) -> None:
        with suppress(OSError):
            for number, items in enumerate(iter(self._outbox.get, None)):
                body = pickle.dumps(items)
                signature = _sign(self._sending, number, body)
                self._socket.sendall(len(body).to_bytes(4) + signature + body)

    def _frame(self) -> list[Any]:
        length = int.from_bytes(self._read(4))
        if length > (_LARGEST if self._received else _LARGEST_FIRST):
            raise OSError("a frame is too long")
        signature, body = self._read(_SIGNATURE), self._read(length)
        if not hmac.compare_digest(signature, _sign(self._receiving, self._received, body)):
            raise OSError("a frame is not signed with the cluster's secret")
        self._received += 1
        return list(_Reader(io.BytesIO(body)).load())

    def _read(self, count: int) -> bytes:
        if len(data := self._stream.read(count)) < count:
            raise ConnectionError("the connection was closed")
        return data

    def _release(self) -> None:
        self._stream.close()
        self._socket.close()


def _sign(key: bytes, number: int, body: bytes) -> bytes:
    return hmac.digest(key, number.to_bytes(8) + body, "sha256")
