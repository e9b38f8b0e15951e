"""A controller that has the network to itself."""

import logging
from pathlib import Path

from ryu_psr.control.messages import Command, Event
from ryu_psr.model import Network
from ryu_psr.service.desk import Desk
from ryu_psr.service.runtime import Runtime
from ryu_psr.store import open_store
from ryu_psr.web import create_app

log = logging.getLogger("ryu_psr")


class Single:
    shares_switches = False

    def __init__(
        self, network: Network | None, path: Path | None, state: str | None, token: str | None
    ) -> None:
        if network is None:
            log.info("RYU_PSR_CONFIG names no network file: every host is in one slice")
        self._runtime = runtime = Runtime(network, open_store(state) if network and state else None)
        self._desk = Desk(runtime, path)
        self.app = create_app(self._desk, token)

    def handle(self, event: Event, now: float) -> None:
        self._runtime.core.handle(event, now)

    def step(self, now: float) -> list[Command]:
        return self._runtime.core.step(now)

    def name(self, dpid: int) -> str:
        return self._runtime.core.name(dpid)

    def tick(self, now: float) -> None:
        self._runtime.before_step(now)

    def after_step(self, now: float) -> None:
        self._runtime.after_step(now)

    def reload_soon(self) -> None:
        self._desk.reload_soon()

    def close(self) -> None:
        self._desk.close()
        self._runtime.close()
