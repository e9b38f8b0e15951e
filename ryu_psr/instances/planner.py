"""The instance that plans, for the length of one term. It runs the core for all."""

import gc
import logging
import threading
import time
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ryu_psr.control.messages import Command, Event
from ryu_psr.instances.election import Seat
from ryu_psr.instances.link import Hello, Link, Refusal, Reply, Request
from ryu_psr.instances.masters import Masters
from ryu_psr.service.desk import Desk
from ryu_psr.service.runtime import Runtime
from ryu_psr.web import create_app

log = logging.getLogger("ryu_psr")

_REMEMBERED = 60  # seconds, for which an instance that is gone keeps its place


class Planner:
    """Only `answer` and `close` are for other threads than the loop."""

    def __init__(self, runtime: Runtime, path: Path, term: int, seat: Seat) -> None:
        self.runtime, self.seat = runtime, seat
        self.desk = Desk(runtime, path)
        self.masters = Masters(term, self._preferred)
        self.links: dict[Link, Hello] = {}
        self._term, self._core, self._app = term, runtime.core, create_app(self.desk)
        self._ranking = self._core.siting.ranking
        self._had_peers = False
        stored = self._core.siting.sites
        self._last_seen = dict.fromkeys((stored and stored.wishes.sites) or (), time.monotonic())

    @property
    def cut_off(self) -> bool:
        """Whether it has lost all the others, and has no switch either."""
        return self._had_peers and not (self.links or self.masters.master)

    def hear(self, site: str, event: Event, now: float) -> None:
        self._tell(self.masters.receive(site, event), now)

    def receive(self, link: Link, items: list[Any], now: float) -> None:
        link.heard = now
        for item in items:
            if isinstance(item, Hello):
                self._greet(link, item)
            elif link not in self.links:
                return
            elif isinstance(item, Request):
                threading.Thread(target=self._reply, args=(link, item), daemon=True).start()
            else:
                self.hear(self.links[link].site, item, now)

    def lose(self, link: Link, now: float) -> None:
        link.close()
        if hello := self.links.pop(link, None):
            count = sum(site == hello.site for site in self.masters.master.values())
            log.warning(
                "the instance at %s is gone; others take its %d switches", hello.site, count
            )
            self._tell(self.masters.lose(hello.site), now)

    def step(self, now: float) -> list[Command]:
        """Send the others their commands, and return our own."""
        if self._core.siting.ranking is not self._ranking:
            self._ranking = self._core.siting.ranking
            self._tell(self.masters.assign(), now)
        routed = self.masters.route(self._core.step(now))
        for link, hello in self.links.items():
            if hello.site in routed:
                link.send(routed[hello.site])
        return routed.get(self.seat.site, [])

    def review(self, error: str | None, now: float) -> None:
        """Tell the placement and the API who is there. `error` is our own trouble with etcd."""
        switches = defaultdict(list)
        for dpid, site in sorted(self.masters.master.items()):
            switches[site].append(self._core.name(dpid))
        hellos = Hello(self.seat.site, error), *self.links.values()
        self._last_seen |= {hello.site: now for hello in hellos}
        self._last_seen = {s: at for s, at in self._last_seen.items() if now < at + _REMEMBERED}
        self._core.siting.processes = frozenset(self._last_seen)
        self.runtime.cluster = {
            "planner": self.seat.site,
            "term": self._term,
            "instances": {h.site: {"switches": switches[h.site], "error": h.error} for h in hellos},
        }

    def answer(self, request: Request) -> Reply:
        answer = self._app.test_client().open(
            request.target, method=request.method, data=request.body
        )
        return Reply(request.number, answer.status_code, answer.content_type, answer.data)

    def close(self) -> None:
        for link in list(self.links):
            link.close()
        self.desk.close()
        self.runtime.close()
        gc.unfreeze()  # or this term's core would stay for good

    def _greet(self, link: Link, hello: Hello) -> None:
        if link not in self.links:
            if hello.site in (self.seat.site, *(other.site for other in self.links.values())):
                cause = f"RYU_PSR_SITE: another instance stands at {hello.site} already"
                link.send([Refusal(cause)])
                return
            self._had_peers = True
            log.info("the instance at %s has joined", hello.site)
            link.send([Hello(self.seat.site)])
        self.links[link] = hello

    def _reply(self, link: Link, request: Request) -> None:
        reply = Reply(request.number, 500, "application/json", b'{"errors": ["an internal error"]}')
        try:
            reply = self.answer(request)
        finally:
            link.send([reply])

    def _preferred(self, dpid: int) -> Sequence[str]:
        return self._core.siting.ranking.get(dpid, ())

    def _tell(self, events: list[Event], now: float) -> None:
        for event in events:
            self._core.handle(event, now)
