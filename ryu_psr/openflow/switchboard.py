"""Connects the core to the channels of all the switches."""

import logging
import socket
from collections.abc import Callable
from functools import partial
from typing import Any

from ryu_psr.control.messages import Disconnected, Driver
from ryu_psr.openflow.channel import Channel
from ryu_psr.openflow.connection import Connection
from ryu_psr.openflow.framework import handler, ofp
from ryu_psr.openflow.logs import warn_dropped, warn_malformed
from ryu_psr.openflow.loop import Loop, attempt
from ryu_psr.openflow.roles import SharedChannel
from ryu_psr.openflow.tls import TlsSocket

log = logging.getLogger("ryu_psr")

_HALF_OPEN_SECONDS = 1  # of owing an answer, after which a newcomer with its dpid takes its place
_SWEEP_SECONDS = 0.25


class Switchboard:
    """Only `adopt` is for other threads than the loop. With `company`, other apps hear all too."""

    def __init__(
        self, loop: Loop, core: Driver, *, shared: bool = False, company: bool = False
    ) -> None:
        self._kind = SharedChannel if shared else Channel
        self._loop, self._core, self._company = loop, core, company
        self._channels: dict[Connection, Channel] = {}
        self._by_dpid: dict[int, Channel] = {}
        self._contested: set[int] = set()
        self._unsent: dict[Channel, None] = {}
        self._blocked: dict[Channel, float] = {}  # and when it last took some bytes
        self._sweep_at = 0.0

    def adopt(self, stream: socket.socket | TlsSocket, address: Any) -> Connection:
        """Take over a new connection. Raises OSError."""
        connection = Connection(stream, address, self._defer)
        self._loop.post(partial(self._greet, connection))
        return connection

    def sweep(self, now: float) -> None:
        """Drop the connections that are long silent or unread, or that another app has closed."""
        if now < self._sweep_at:
            return
        self._sweep_at = now + _SWEEP_SECONDS
        for connection, channel in list(self._channels.items()):
            dead = connection.state == handler.DEAD_DISPATCHER
            deaf = now > self._blocked.get(channel, now) + channel.patience
            if dead or deaf or _silent(channel, now, channel.patience):
                self._drop(channel, now)
            elif channel.keep_alive(now):
                self._unsent[channel] = None

    def step(self, now: float) -> None:
        by_dpid, unsent = self._by_dpid, self._unsent
        for command in self._core.step(now):
            if channel := by_dpid.get(command.dpid):
                channel.send(command, now)
                unsent[channel] = None
        self._unsent = {}
        for channel in unsent:
            self._flush(channel, now)

    def _greet(self, connection: Connection, now: float) -> None:
        channel = self._channels[connection] = self._kind(connection, now)
        self._loop.watch(connection.descriptor, partial(self._attend, channel))
        self._attend(channel, now)  # the end of a TLS handshake may have brought more with it

    def _defer(self, connection: Connection, write: Callable[[], None]) -> None:
        def call(_: float) -> None:
            if channel := self._channels.get(connection):
                write()
                self._unsent[channel] = None

        self._loop.post(call)

    def _attend(self, channel: Channel, now: float) -> None:
        connection = channel.connection
        try:
            messages = list(connection.messages())
        except (EOFError, OSError, ValueError) as error:
            if isinstance(error, ValueError):
                warn_dropped(connection.address, error)
            self._drop(channel, now)
            return
        for kind, xid, message in messages:
            if connection.state != handler.MAIN_DISPATCHER:
                self._shake_hands(channel, message, now)
                continue
            try:
                if event := channel.receive(kind, xid, message):
                    attempt(self._core.handle, event, now)
                if self._company and kind != ofp.OFPT_ECHO_REQUEST:  # that one is answered
                    connection.dispatch(message)
            except Exception:  # our decoders and the framework's handlers raise many kinds
                warn_malformed(connection.address)
        if connection.outbox or connection.ending or channel in self._blocked:
            self._unsent[channel] = None

    def _shake_hands(self, channel: Channel, message: bytes, now: float) -> None:
        connection = channel.connection
        if not connection.is_active:
            return
        try:
            if connection.clogged:
                raise OSError("it reads none of the answers")
            connection.dispatch(message)
        except Exception as error:  # the framework's handlers trust what a switch says
            warn_dropped(connection.address, error)
            self._drop(channel, now)
        if connection.state == handler.MAIN_DISPATCHER:
            self._admit(channel, now)

    def _flush(self, channel: Channel, now: float) -> None:
        connection = channel.connection
        if not connection.is_active:
            return
        try:
            moved = connection.flush()
        except OSError:
            self._drop(channel, now)
            return
        since, blocked = self._blocked.pop(channel, None), connection.backlog > 0
        if blocked:
            self._blocked[channel] = now if moved or since is None else since
        if connection.ending and not blocked:
            self._drop(channel, now)
        elif blocked == (since is None):
            self._loop.await_room(connection.descriptor, blocked)

    def _admit(self, channel: Channel, now: float) -> None:
        dpid = channel.connection.id
        if first := self._by_dpid.get(dpid):
            self._attend(first, now)  # its end may be there, unread
        if first := self._by_dpid.get(dpid):
            if not _silent(first, now, _HALF_OPEN_SECONDS):
                self._turn_away(channel, first, now)
                return
            self._drop(first, now)
        self._by_dpid[dpid] = channel
        channel.begin()

    def _turn_away(self, second: Channel, first: Channel, now: float) -> None:
        dpid = first.connection.id
        if dpid not in self._contested:
            self._contested.add(dpid)
            log.error(
                "a switch at %s has dpid %016x, which %s at %s has already: refusing it",
                second.connection.address[0],
                dpid,
                self._core.name(dpid),
                first.connection.address[0],
            )
        self._drop(second, now)

    def _drop(self, channel: Channel, now: float) -> None:
        connection, dpid = channel.connection, channel.connection.id
        del self._channels[connection]
        self._blocked.pop(channel, None)
        self._loop.forget(connection.descriptor)
        connection.hang_up()
        if self._by_dpid.get(dpid) is channel:
            del self._by_dpid[dpid]
            self._contested.discard(dpid)
            if channel.announced:
                self._core.handle(Disconnected(dpid), now)


def _silent(channel: Channel, now: float, seconds: float) -> bool:
    return channel.silent_since is not None and now > channel.silent_since + seconds
