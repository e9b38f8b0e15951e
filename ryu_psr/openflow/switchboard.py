"""Connects the core to the channels of all the switches."""

import logging
from typing import Any

from ryu_psr.control.messages import Disconnected, Driver
from ryu_psr.openflow.channel import Channel
from ryu_psr.openflow.framework import handler
from ryu_psr.openflow.roles import SharedChannel

log = logging.getLogger("ryu_psr")

_HALF_OPEN_SECONDS = (
    1  # of owing an answer, after which a newcomer with its dpid is the same switch
)


class Switchboard:
    """Not thread-safe: one thread calls it."""

    def __init__(self, core: Driver, *, shared: bool = False) -> None:
        self._kind = SharedChannel if shared else Channel
        self._core = core
        self._channels: dict[Any, Channel] = {}  # by datapath, from its first byte on
        self._by_dpid: dict[int, Channel] = {}
        self._contested: set[int] = set()
        self._backlog: dict[Channel, None] = {}

    def state_changed(self, datapath: Any, state: str, now: float) -> None:
        if state == handler.HANDSHAKE_DISPATCHER:
            self._channels[datapath] = self._kind(datapath, now)
        elif channel := self._channels.get(datapath):
            if state == handler.MAIN_DISPATCHER:
                self._admit(channel, now)
            elif state == handler.DEAD_DISPATCHER:
                self._drop(channel, now)

    def receive(self, message: Any, now: float) -> None:
        channel = self._channels.get(message.datapath)
        if channel and (event := channel.receive(message)):
            self._core.handle(event, now)
        if channel and channel.has_output:
            self._backlog[channel] = None

    def sweep(self, now: float) -> None:
        """Drop the connections that have closed, or have long been silent."""
        for channel in list(self._channels.values()):
            if channel.closed or _silent(channel, now, channel.patience):
                self._drop(channel, now)
            elif channel.keep_alive(now):
                self._backlog[channel] = None

    def step(self, now: float) -> None:
        for command in self._core.step(now):
            if channel := self._by_dpid.get(command.dpid):
                channel.send(command, now)
                self._backlog[channel] = None
        self._backlog = {channel: None for channel in self._backlog if not channel.flush()}

    def _admit(self, channel: Channel, now: float) -> None:
        dpid = channel.datapath.id
        if first := self._by_dpid.get(dpid):
            if not (first.closed or _silent(first, now, _HALF_OPEN_SECONDS)):
                self._turn_away(channel, first, now)
                return
            self._drop(first, now)
        self._by_dpid[dpid] = channel
        channel.begin()
        self._backlog[channel] = None

    def _turn_away(self, second: Channel, first: Channel, now: float) -> None:
        dpid = first.datapath.id
        if dpid not in self._contested:
            self._contested.add(dpid)
            log.error(
                "a switch at %s has dpid %016x, which %s at %s has already: refusing it",
                second.datapath.address[0],
                dpid,
                self._core.name(dpid),
                first.datapath.address[0],
            )
        self._drop(second, now)

    def _drop(self, channel: Channel, now: float) -> None:
        dpid = channel.datapath.id
        del self._channels[channel.datapath]
        self._backlog.pop(channel, None)
        channel.close()
        if self._by_dpid.get(dpid) is channel:
            del self._by_dpid[dpid]
            self._contested.discard(dpid)
            if channel.announced:
                self._core.handle(Disconnected(dpid), now)


def _silent(channel: Channel, now: float, seconds: float) -> bool:
    return channel.silent_since is not None and now > channel.silent_since + seconds
