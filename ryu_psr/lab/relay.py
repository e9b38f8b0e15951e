"""The way in from the user's browser to the API, which is in the lab's network namespace.

A socket stays in the namespace where it was made. So the keeper listens before it leaves the
machine's own, and hands that socket down.
"""

import os
import socket
import threading
from collections.abc import Sequence
from contextlib import suppress

from ryu_psr.lab.keeper import LISTENER

Address = tuple[str, int]


def relay_to(addresses: Sequence[Address]) -> str | None:
    """Pass each connection to the first of `addresses` that takes it, until the program ends.

    Returns the URL outside, or None if this program was isolated without a way in.
    """
    if LISTENER not in os.environ:
        return None
    listener = socket.socket(fileno=int(os.environ.pop(LISTENER)))
    listener.set_inheritable(False)
    threading.Thread(target=_accept, args=(listener, addresses), daemon=True).start()
    host, port = listener.getsockname()
    return f"http://{host}:{port}/"


def _accept(listener: socket.socket, addresses: Sequence[Address]) -> None:
    while True:
        with suppress(ConnectionError):
            outer, _ = listener.accept()
            threading.Thread(target=_join, args=(outer, addresses), daemon=True).start()


def _join(outer: socket.socket, addresses: Sequence[Address]) -> None:
    with outer:
        for address in list(addresses):
            with suppress(OSError), socket.create_connection(address) as inner:
                requests = threading.Thread(target=_copy, args=(outer, inner), daemon=True)
                requests.start()
                _copy(inner, outer)
                requests.join()
                return


def _copy(source: socket.socket, target: socket.socket) -> None:
    with suppress(OSError):
        target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        while data := source.recv(1 << 16):
            target.sendall(data)
    with suppress(OSError):
        target.shutdown(socket.SHUT_WR)
