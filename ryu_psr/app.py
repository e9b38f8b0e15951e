"""The Ryu application: `RYU_PSR_CONFIG=network.yaml ryu-manager ryu_psr.app`.

It passes OpenFlow messages and the time to the switchboard, and decides nothing.
"""

import logging
import os
import secrets
import threading
import time
from typing import Any

from ryu_psr import web
from ryu_psr.control.core import Core
from ryu_psr.files import load_network
from ryu_psr.model import InputError, Network
from ryu_psr.openflow.framework import App, EventBase, handler, ofp, ofp_event, on
from ryu_psr.openflow.logs import tidy_logs
from ryu_psr.openflow.switchboard import Switchboard

log = logging.getLogger("ryu_psr")

_TICK_SECONDS = 0.01

_MESSAGES = [
    ofp_event.EventOFPBarrierReply,
    ofp_event.EventOFPEchoReply,
    ofp_event.EventOFPErrorMsg,
    ofp_event.EventOFPFlowStatsReply,
    ofp_event.EventOFPGroupDescStatsReply,
    ofp_event.EventOFPMeterConfigStatsReply,
    ofp_event.EventOFPPacketIn,
    ofp_event.EventOFPPortStatus,
]
_STATES = [handler.HANDSHAKE_DISPATCHER, handler.MAIN_DISPATCHER, handler.DEAD_DISPATCHER]


class Tick(EventBase):  # type: ignore[misc]
    """Time has passed. It queues behind the messages, so that none is judged late unread."""


class SliceController(App):  # type: ignore[misc]
    OFP_VERSIONS = (ofp.OFP_VERSION,)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        tidy_logs()
        try:
            core = Core(_network(), key=secrets.token_bytes(32))
            self._switchboard = Switchboard(core)
            url = web.serve(web.create_app(lambda: self._switchboard.status), *core.settings.api)
        except InputError as error:
            for problem in error.problems:
                log.error("%s", problem)
            raise SystemExit(2) from None
        self._tick_queued = False
        log.info("waiting for switches; the API is at %s", url)

    def start(self) -> None:
        super().start()
        self.register_handler(Tick, self._tick)
        threading.Thread(target=self._keep_time, name="clock", daemon=True).start()

    @on(ofp_event.EventOFPStateChange, _STATES)
    def _state_changed(self, event: Any) -> None:
        self._switchboard.state_changed(event.datapath, event.state, time.monotonic())

    @on(_MESSAGES, [handler.MAIN_DISPATCHER])
    def _message(self, event: Any) -> None:
        self._switchboard.receive(event.msg, time.monotonic())
        if self.events.empty():
            self._switchboard.step(time.monotonic())

    def _tick(self, _: Tick) -> None:
        self._tick_queued = False
        self._switchboard.sweep(time.monotonic())
        self._switchboard.step(time.monotonic())

    def _keep_time(self) -> None:
        while self.is_active:
            time.sleep(_TICK_SECONDS)
            if not self._tick_queued:
                self._tick_queued = True
                self.send_event(self.name, Tick())


def _network() -> Network | None:
    path = os.environ.get("RYU_PSR_CONFIG")
    if not path:
        log.info("RYU_PSR_CONFIG names no network file: every host is in one slice")
        return None
    network = load_network(path)
    for warning in network.warnings:
        log.warning("%s", warning)
    if network.settings.state:
        log.warning("controller.state is not used: a restart embeds the slices afresh")
    return network
