"""The Ryu application: `RYU_PSR_CONFIG=network.yaml ryu-manager ryu_psr.app`.

It passes OpenFlow messages and the time to the switchboard, and decides nothing.
"""

import logging
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

from ryu_psr import web
from ryu_psr.instances import from_environment
from ryu_psr.model import InputError
from ryu_psr.openflow.framework import App, EventBase, handler, ofp, ofp_event, on, options
from ryu_psr.openflow.logs import tidy_logs
from ryu_psr.openflow.switchboard import Switchboard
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
    ofp_event.EventOFPPortStatsReply,
    ofp_event.EventOFPPortStatus,
    ofp_event.EventOFPRoleReply,
]
_STATES = [handler.HANDSHAKE_DISPATCHER, handler.MAIN_DISPATCHER, handler.DEAD_DISPATCHER]


class Tick(EventBase):  # type: ignore[misc]
    """Time has passed. It queues behind the messages, so that none is judged late unread."""


class Call(EventBase):  # type: ignore[misc]
    """Another thread has something for the loop to do."""

    def __init__(self, action: Callable[[float], None]) -> None:
        super().__init__()
        self.action = action


class SliceController(App):  # type: ignore[misc]
    OFP_VERSIONS = (ofp.OFP_VERSION,)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        tidy_logs()
        sys.setswitchinterval(0.001)  # how long a busy API thread can keep the loop waiting
        self.register_handler(Tick, self._tick)
        self.register_handler(Call, self._call)
        try:
            self._instance, address = from_environment(self._post)
            url = web.serve(self._instance.app, *address)
        except InputError as error:
            for problem in error.problems:
                log.error("%s", problem)
            raise SystemExit(2) from None
        self._switchboard = Switchboard(self._instance, shared=self._instance.shares_switches)
        self._tick_queued = self._hung_up = False
        signal.signal(signal.SIGHUP, lambda *_: setattr(self, "_hung_up", True))
        _warn_if_exposed()
        log.info("waiting for switches; the API is at %s", url)

    def start(self) -> None:
        super().start()
        threading.Thread(target=self._keep_time, name="clock", daemon=True).start()

    def close(self) -> None:
        self._instance.close()

    @on(ofp_event.EventOFPStateChange, _STATES)
    def _state_changed(self, event: Any) -> None:
        self._switchboard.state_changed(event.datapath, event.state, time.monotonic())

    @on(_MESSAGES, [handler.MAIN_DISPATCHER])
    def _message(self, event: Any) -> None:
        self._switchboard.receive(event.msg, time.monotonic())
        if self.events.empty():
            self._step()

    def _post(self, action: Callable[[float], None]) -> None:
        self._send_event(Call(action), None)

    def _call(self, event: Call) -> None:
        event.action(time.monotonic())
        if self.events.empty():
            self._step()

    def _tick(self, _: Tick) -> None:
        self._tick_queued = False
        self._switchboard.sweep(time.monotonic())
        self._instance.tick(time.monotonic())
        self._step()
        if self._hung_up:
            self._hung_up = False
            self._instance.reload_soon()

    def _step(self) -> None:
        self._switchboard.step(time.monotonic())
        self._instance.after_step()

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
