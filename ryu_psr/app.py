"""The Ryu application: `RYU_PSR_CONFIG=network.yaml ryu-manager ryu_psr.app`.

It joins the switches to an instance of the controller, and decides nothing.
"""

import logging
import signal
import sys
import threading
import time
from typing import Any

from ryu_psr import web
from ryu_psr.instances import from_environment
from ryu_psr.model import InputError
from ryu_psr.openflow import listener
from ryu_psr.openflow.framework import App, app_manager, handler, ofp, ofp_event, on, options
from ryu_psr.openflow.logs import tidy_logs
from ryu_psr.openflow.loop import Loop
from ryu_psr.openflow.switchboard import Switchboard
from ryu_psr.web import guard

log = logging.getLogger("ryu_psr")


class SliceController(App):  # type: ignore[misc]
    OFP_VERSIONS = (ofp.OFP_VERSION,)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        tidy_logs()
        sys.setswitchinterval(0.0005)  # how long a busy API thread can keep the loop waiting
        self._loop = Loop()
        try:
            self._instance, address = from_environment(self._loop.post)
            url = web.serve(self._instance.app, *address)
        except InputError as error:
            for problem in error.problems:
                log.error("%s", problem)
            raise SystemExit(2) from None
        manager = app_manager.AppManager.get_instance()
        self._switchboard = Switchboard(
            self._loop,
            self._instance,
            shared=self._instance.shares_switches,
            company=len(manager.applications_cls) > 2,  # we, and the framework's handshake
        )
        listener.hand_over(self._switchboard.adopt)
        self._hung_up = False
        signal.signal(signal.SIGHUP, lambda *_: setattr(self, "_hung_up", True))
        _warn_if_exposed()
        log.info("waiting for switches; the API is at %s", url)

    def start(self) -> None:
        super().start()
        arguments = self._tick, self._step
        threading.Thread(target=self._loop.run, args=arguments, name="loop", daemon=True).start()

    def close(self) -> None:
        self._instance.close()

    @on(ofp_event.EventOFPStateChange, [handler.MAIN_DISPATCHER])
    def _switch_connected(self, event: Any) -> None:
        """The framework listens for switches only if some app asks for one of their events."""
        log.debug("switch %016x has connected", event.datapath.id)

    def _tick(self, now: float) -> None:
        self._switchboard.sweep(now)
        self._instance.tick(now)
        if self._hung_up:
            self._hung_up = False
            self._instance.reload_soon()

    def _step(self, now: float) -> None:
        self._switchboard.step(now)
        self._instance.after_step(time.monotonic())


def _warn_if_exposed() -> None:
    host = options.ofp_listen_host
    if guard.is_loopback(host):
        return
    if not (options.ctl_privkey and options.ctl_cert):
        log.warning(
            "OpenFlow listens on %s without TLS, so anyone who reaches it can pose as a switch; "
            "use --ofp-listen-host 127.0.0.1, or --ctl-privkey, --ctl-cert and --ca-certs",
            host or "every address",
        )
    elif not options.ca_certs:
        log.warning("without --ca-certs, switches need no certificate to connect")
