"""The Ryu application: `RYU_PSR_CONFIG=network.yaml ryu-manager ryu_psr.app`.

It passes OpenFlow messages and the time to the switchboard, and decides nothing.
"""

import logging
import os
import signal
import threading
import time
from pathlib import Path
from typing import Any

from ryu_psr import web
from ryu_psr.files import load_network
from ryu_psr.model import InputError, Settings
from ryu_psr.openflow.framework import App, EventBase, handler, ofp, ofp_event, on, options
from ryu_psr.openflow.logs import tidy_logs
from ryu_psr.openflow.switchboard import Switchboard
from ryu_psr.service.desk import Desk
from ryu_psr.service.runtime import Runtime
from ryu_psr.web import guard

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
        path = os.environ.get("RYU_PSR_CONFIG")
        try:
            network = load_network(path) if path else None
            settings = network.settings if network else Settings()
            token = guard.required_token(settings)
            self._runtime = Runtime(network, os.environ.get("RYU_PSR_STATE") or settings.state)
            self._desk = Desk(self._runtime, Path(path).absolute() if path else None)
            url = web.serve(web.create_app(self._desk, token), *settings.api)
        except InputError as error:
            for problem in error.problems:
                log.error("%s", problem)
            raise SystemExit(2) from None
        self._switchboard = Switchboard(self._runtime.core)
        self._tick_queued = self._hung_up = False
        signal.signal(signal.SIGHUP, lambda *_: setattr(self, "_hung_up", True))
        if not path:
            log.info("RYU_PSR_CONFIG names no network file: every host is in one slice")
        _warn_if_exposed()
        log.info("waiting for switches; the API is at %s", url)

    def start(self) -> None:
        super().start()
        self.register_handler(Tick, self._tick)
        threading.Thread(target=self._keep_time, name="clock", daemon=True).start()

    def close(self) -> None:
        self._desk.close()
        self._runtime.close()

    @on(ofp_event.EventOFPStateChange, _STATES)
    def _state_changed(self, event: Any) -> None:
        self._switchboard.state_changed(event.datapath, event.state, time.monotonic())

    @on(_MESSAGES, [handler.MAIN_DISPATCHER])
    def _message(self, event: Any) -> None:
        self._switchboard.receive(event.msg, time.monotonic())
        if self.events.empty():
            self._step()

    def _tick(self, _: Tick) -> None:
        self._tick_queued = False
        self._switchboard.sweep(time.monotonic())
        self._runtime.before_step(time.monotonic())
        self._step()
        if self._hung_up:
            self._hung_up = False
            self._desk.reload_soon()

    def _step(self) -> None:
        self._switchboard.step(time.monotonic())
        self._runtime.after_step()

    def _keep_time(self) -> None:
        while self.is_active:
            time.sleep(_TICK_SECONDS)
            if not self._tick_queued:
                self._tick_queued = True
                self.send_event(self.name, Tick())


def _warn_if_exposed() -> None:
    host = options.ofp_listen_host
    if "/" in host or guard.is_loopback(host):
        return
    if not (options.ctl_privkey and options.ctl_cert):
        log.warning(
            "OpenFlow listens on %s without TLS, so anyone who reaches it can pose as a switch; "
            "use --ofp-listen-host 127.0.0.1, or --ctl-privkey, --ctl-cert and --ca-certs",
            host or "every address",
        )
    elif not options.ca_certs:
        log.warning("without --ca-certs, switches need no certificate to connect")
