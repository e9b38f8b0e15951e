"""An instance's tie to a planner elsewhere: its switches' events go there, and commands come."""

import itertools
import logging
import socket
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from ryu_psr.control.messages import Command, Disconnected, Event, Offered, Release
from ryu_psr.instances import Post
from ryu_psr.instances.election import Election, Seat
from ryu_psr.instances.link import SILENCE, Hello, Link, Refusal, Reply, Request

log = logging.getLogger("ryu_psr")

_RETRY = 0.1


class Follower:
    """`offers` has the switches that are connected here. `ask` is for other threads."""

    def __init__(self, site: str, election: Election, post: Post) -> None:
        self.link: Link | None = None
        self.offers: dict[int, Offered] = {}
        self.trouble = "no planner is elected"
        self._site, self._election, self._post = site, election, post
        self._refusal = ""
        self._seat: Seat | None = None
        self._events: list[Event] = []
        self._commands: list[Command] = []
        self._numbers = itertools.count()
        self._asked: dict[int, Future[Reply | None]] = {}

    def start(self, is_ours: Callable[[Seat], bool]) -> None:
        threading.Thread(target=self._watch, args=(is_ours,), name="follower", daemon=True).start()

    def handle(self, event: Event) -> None:
        if isinstance(event, Offered):
            self.offers[event.dpid] = event
        elif isinstance(event, Disconnected):
            self.offers.pop(event.dpid, None)
        if self.link:
            self._events.append(event)

    def step(self) -> list[Command]:
        if self.link and self._election.planner not in (self._seat, None):
            self.drop(self.link)
        if self.link and self._events:
            self.link.send(self._events)
        commands, self._commands, self._events = self._commands, [], []
        return commands

    def release(self) -> None:
        self._commands = [Release(dpid) for dpid in self.offers]

    def drop(self, link: Link) -> None:
        link.close()
        if link is self.link:
            log.warning("lost the planner; the switches forward on")
            self.link, self._events = None, []
            self.release()
            while self._asked:
                self._asked.popitem()[1].set_result(None)

    def ask(self, request: Request) -> Reply | None:
        """The planner's reply, or None if it is out of reach."""
        reply: Future[Reply | None] = Future()

        def send(_: float) -> None:
            if self.link is None:
                reply.set_result(None)
                return
            number = next(self._numbers)
            self._asked[number] = reply
            self.link.send([replace(request, number=number)])

        self._post(send)
        return reply.result()

    def _watch(self, is_ours: Callable[[Seat], bool]) -> None:
        """Each planner gets its own thread, so that none waits behind one that does not answer."""
        dialled = None
        while True:
            seat = self._election.planner
            if seat is None:
                self.trouble = "no planner is elected"
            elif seat != dialled:
                dialled = seat
                if not is_ours(seat):
                    threading.Thread(target=self._dial, args=(seat,), daemon=True).start()
            time.sleep(_RETRY)

    def _dial(self, seat: Seat) -> None:
        served = False
        while (planner := self._election.planner) in (seat, None):
            try:
                if planner:
                    connection = socket.create_connection((seat.host, seat.port), SILENCE)
                    link = Link(connection, bytes.fromhex(seat.secret), planner=False)
                    served = True
                    self._serve(link, seat)
            except OSError as error:
                if self._election.planner == seat:
                    cause = error.strerror or error
                    self.trouble = f"cannot reach the planner at {seat.host}:{seat.port}: {cause}"
                    # Only a planner that was there and now refuses has died. Else it is a firewall.
                    if isinstance(error, ConnectionRefusedError) and served:
                        self._election.found_dead(seat)
            time.sleep(_RETRY)

    def _serve(self, link: Link, seat: Seat) -> None:
        def deliver(items: list[Any]) -> None:
            if items and isinstance(items[0], Refusal):
                if items[0].cause != self._refusal:
                    log.error("%s", items[0].cause)
                self.trouble = self._refusal = items[0].cause
                link.close()
            else:
                self._post(partial(self._receive, link, seat, items))

        self.trouble = "lost the planner; a request under way may stand"
        link.send([Hello(self._site, self._election.error)])
        link.run(deliver)
        self._post(lambda _: self.drop(link))

    def _receive(self, link: Link, seat: Seat, items: list[Any], now: float) -> None:
        if link is not self.link:
            # A planner that was paused may greet us after its term, even while we plan.
            if link.heard or self._election.planner not in (seat, None):
                link.close()
                return
            log.info("following the planner at %s", seat.site)
            self.link, self._seat, self._events = link, seat, list(self.offers.values())
        link.heard = now
        for item in items:
            if isinstance(item, Command):
                self._commands.append(item)
            elif isinstance(item, Reply):
                with suppress(KeyError):
                    self._asked.pop(item.number).set_result(item)
