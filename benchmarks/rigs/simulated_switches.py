"""A network of simulated switches, each with its own TCP connection, all served by one thread."""

import os
import select
import socket
import threading
import time
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Self

from .switch import Journey, Port, Switch

_REDIAL_SECONDS = 0.05


class SimulatedSwitches:
    """The switches, links and host ports of a network file. They run within a `with` block."""

    def __init__(self, file: dict[str, Any], controller: tuple[str, int]) -> None:
        self._controller = controller
        self._talking: dict[Switch, None] = {}
        self.switches = {
            name: Switch(entry["dpid"], name, self._talking)
            for name, entry in file["substrate"]["switches"].items()
        }
        self.cables: dict[frozenset[str], list[Port]] = {}
        for link in file["substrate"]["links"]:
            a, b = ends = [self.switches[name].add_port() for name in link["between"]]
            a.peer, b.peer = b, a
            self.cables[frozenset(link["between"])] = ends
        self.host_ports = {
            (name, node, switch): self.switches[switch].add_port(port)
            for name, tenant in file["slices"].items()
            for node, entry in tenant["nodes"].items()
            for switch, port in zip(entry["candidates"], entry["ports"], strict=True)
        }
        self.hang_ups = 0  # by the controller
        self._dialling = deque(self.switches.values())
        self._sockets: dict[Switch, socket.socket] = {}
        self._by_descriptor: dict[int, Switch] = {}
        self._blocked: set[Switch] = set()
        self._lock = threading.Lock()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._running = True

    def __enter__(self) -> Self:
        self._poller, self._bell = select.epoll(), os.eventfd(0)
        self._poller.register(self._bell, select.EPOLLIN)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._between_messages():
            self._running = False
        self._thread.join()
        for switch in list(self._sockets):
            self._close(switch)
        self._poller.close()
        os.close(self._bell)

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    @property
    def refusals(self) -> Counter[str]:
        return sum((switch.refusals for switch in self.switches.values()), Counter())

    def confirmations(self, after: float) -> list[float]:
        """The times at which switches have confirmed changes, in order."""
        histories = (switch.history for switch in self.switches.values())
        return sorted(
            t for past in histories if past[-1].time > after for t, _ in past if t > after
        )

    def forget(self) -> None:
        """Drop the record of the rules that the switches no longer hold."""
        with self._between_messages():
            for switch in self.switches.values():
                del switch.history[:-1]

    def fail(self, part: frozenset[str]) -> float:
        """Stop one switch or cut the link between two, and return the time."""
        with self._between_messages():
            now = time.time()
            if len(part) == 1:
                switch = self.switches[min(part)]
                self._close(switch)
                switch.wipe()
            self._set_ports(part, up=False)
        return now

    def mend(self, part: frozenset[str]) -> None:
        with self._between_messages():
            self._set_ports(part, up=True)
            if len(part) == 1:
                self._dialling.append(self.switches[min(part)])

    def send(self, port: Port, frame: bytes, moment: float | None = None) -> list[Port]:
        """Send a host's frame, and return the host ports at which it comes out unchanged."""
        journey = Journey(moment)
        journey.arriving.append((port, frame))
        if moment is None:
            with self._between_messages():
                journey.finish()
        else:
            journey.finish()
        return [out for out, copy in journey.delivered if copy == frame]

    def _set_ports(self, part: frozenset[str], *, up: bool) -> None:
        ports: Iterable[Port] = self.cables.get(part, ())
        if len(part) == 1:
            own = self.switches[min(part)].ports.values()
            ports = [*own, *(port.peer for port in own if port.peer)]
        for port in ports:
            port.switch.set_port(port, up=up)

    @contextmanager
    def _between_messages(self) -> Iterator[None]:
        with self._lock:
            yield
            self._flush()
        os.eventfd_write(self._bell, 1)

    def _serve(self) -> None:
        while self._running:
            ready = self._poller.poll(_REDIAL_SECONDS if self._dialling else None)
            with self._lock:
                for descriptor, events in ready:
                    if descriptor == self._bell:
                        os.eventfd_read(self._bell)
                    elif switch := self._by_descriptor.get(descriptor):
                        self._attend(switch, events)
                self._flush()
                while self._dialling and self._dial(self._dialling[0]):
                    self._dialling.popleft()
                self._flush()

    def _attend(self, switch: Switch, events: int) -> None:
        if events & select.EPOLLOUT:
            self._talking[switch] = None
        try:
            data = self._sockets[switch].recv(1 << 16)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if data:
            switch.receive(data)
        else:
            self.hang_ups += 1
            self._close(switch)
            self._dialling.append(switch)

    def _dial(self, switch: Switch) -> bool:
        """Start to connect, unless nothing listens yet. On loopback that is known at once."""
        connection = socket.socket()
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.connect_ex(self._controller)
        if connection.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
            connection.close()
            return False
        self._sockets[switch], self._by_descriptor[connection.fileno()] = connection, switch
        self._poller.register(connection, select.EPOLLIN)
        switch.greet()
        return True

    def _close(self, switch: Switch) -> None:
        switch.connected = False
        self._talking.pop(switch, None)
        self._blocked.discard(switch)
        if connection := self._sockets.pop(switch, None):
            del self._by_descriptor[connection.fileno()]
            self._poller.unregister(connection)
            connection.close()

    def _flush(self) -> None:
        for switch in self._talking:
            connection = self._sockets[switch]
            # A full socket is tried again once it has room, and a broken one is found by reading.
            with suppress(OSError):
                del switch.outbox[: connection.send(switch.outbox)]
            if bool(switch.outbox) != (switch in self._blocked):
                self._blocked ^= {switch}
                room = select.EPOLLOUT if switch.outbox else 0
                self._poller.modify(connection, select.EPOLLIN | room)
        self._talking.clear()
