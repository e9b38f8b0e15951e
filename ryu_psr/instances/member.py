"""A member of a cluster. It is master of some switches, and either plans or follows."""

import logging
import math
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from ryu_psr.control.messages import Command, Event
from ryu_psr.files import load_network
from ryu_psr.instances import Post
from ryu_psr.instances.election import Election, Seat
from ryu_psr.instances.follower import Follower
from ryu_psr.instances.front import create_front
from ryu_psr.instances.link import SILENCE, Hello, Link, Reply, Request
from ryu_psr.instances.planner import Planner
from ryu_psr.model import InputError, Network
from ryu_psr.service.runtime import Runtime
from ryu_psr.store.etcd import EtcdStore, Term
from ryu_psr.store.gateway import Gateway
from ryu_psr.web.guard import is_loopback

log = logging.getLogger("ryu_psr")

_HEARTBEAT = 0.25
_GREETINGS = 32  # connections that have yet to show the secret
_CUT_OFF_SECONDS = 5


class Member:
    shares_switches = True

    def __init__(
        self,
        network: Network,
        path: Path,
        location: str,
        token: str | None,
        site: str,
        peer: tuple[str, int] | None,
        post: Post,
    ) -> None:
        self._network, self._path, self._site, self._post = network, path, site, post
        self._gateway = partial(Gateway, location, network.settings.etcd)
        etcd = self._gateway(timeout=1)
        self._listener = _listen(peer, etcd.members)
        self._election = Election(etcd, site, self._address, self._take_over, self._step_down)
        self._follower = Follower(site, self._election, post)
        self._planner: Planner | None = None
        self._beat_at = self._in_touch_at = -math.inf
        self._unfit: str | None = None
        self.app = create_front(self.ask, self._troubles, lambda: self._planner is not None, token)
        self._election.start()
        self._follower.start(lambda seat: (seat.host, seat.port) == self._address())
        threading.Thread(target=self._accept, name="peers", daemon=True).start()

    def name(self, dpid: int) -> str:
        switches = self._network.substrate.switches
        return next((switch.name for switch in switches if switch.dpid == dpid), f"{dpid:016x}")

    def handle(self, event: Event, now: float) -> None:
        self._follower.handle(event)
        if self._planner:
            self._planner.hear(self._site, event, now)

    def step(self, now: float) -> list[Command]:
        if self._planner and (later := self._planner.masters.later_term):
            log.warning("a switch has heard of term %d, which is later than ours", later)
            self._election.least_term = later + 1
            self._election.found_dead(self._planner.seat)
            self._become(None, now)
        commands = self._follower.step()
        return commands + self._planner.step(now) if self._planner else commands

    def tick(self, now: float) -> None:
        if now >= self._beat_at + _HEARTBEAT:
            self._beat(now)
        if self._planner:
            self._planner.runtime.before_step(now)

    def after_step(self, now: float) -> None:
        if self._planner:
            self._planner.runtime.after_step(now)

    def reload_soon(self) -> None:
        request = Request(0, "POST", "/api/v1/reload", b"")
        threading.Thread(target=self.ask, args=(request,), name="reload", daemon=True).start()

    def close(self) -> None:
        if self._planner:
            self._planner.close()
        self._election.close()

    def ask(self, request: Request) -> Reply | None:
        planner = self._planner
        return planner.answer(request) if planner else self._follower.ask(request)

    def _troubles(self) -> list[str]:
        return list(filter(None, (self._unfit, self._election.error, self._follower.trouble)))

    def _beat(self, now: float) -> None:
        # After a stall of our own, the others' frames may simply be unread.
        stalled, self._beat_at = now > self._beat_at + 2 * _HEARTBEAT, now
        planner, follower = self._planner, self._follower
        for link in list(planner.links) if planner else filter(None, [follower.link]):
            link.send([Hello(self._site, self._election.error)])
            if stalled:
                link.heard = now
            elif now > link.heard + SILENCE:
                planner.lose(link, now) if planner else follower.drop(link)
        self._election.alive_at = now
        if not (planner and planner.cut_off):
            self._in_touch_at = now
        elif now > self._in_touch_at + _CUT_OFF_SECONDS:
            log.error("this instance reaches no other and no switch, so it stops planning")
            self._election.found_dead(planner.seat, sit_out=True)
            self._become(None, now)
        if planner:
            planner.review(self._election.error, now)

    def _address(self) -> tuple[str, int]:
        host, port, *_ = self._listener.getsockname()
        return host, port

    def _take_over(self, term: Term, seat: Seat) -> None:
        try:
            self._network = load_network(self._path)
        except InputError as error:
            log.error("%s\nplanning with the file as this instance last read it", error)
        try:
            runtime = Runtime(self._network, EtcdStore(self._gateway(timeout=3), term))
            planner = Planner(runtime, self._path, term.number, seat)
        except Exception as error:  # whatever it is, the lease must not be held in vain
            if str(error) != self._unfit:
                log.error("cannot plan: %s", error, exc_info=not isinstance(error, InputError))
            self._unfit = str(error)
            self._election.found_dead(seat, sit_out=True)
            return
        self._unfit = None
        self._post(partial(self._become, planner))

    def _step_down(self) -> None:
        self._post(partial(self._become, None))

    def _become(self, planner: Planner | None, now: float) -> None:
        old, self._planner = self._planner, planner
        if planner and planner.seat != self._election.planner:
            old, self._planner = planner, old
        elif planner:
            log.info("this instance, at %s, now plans", self._site)
            if self._follower.link:
                self._follower.drop(self._follower.link)
            for offer in self._follower.offers.values():
                planner.hear(self._site, offer, now)
            self._beat(now)
        elif old:
            log.warning("another instance now plans")
            self._follower.release()
        if old:
            threading.Thread(target=old.close, name="retiring", daemon=True).start()

    def _accept(self) -> None:
        greetings = threading.BoundedSemaphore(_GREETINGS)
        while True:
            try:
                connection, _ = self._listener.accept()
            except OSError:
                time.sleep(_HEARTBEAT)  # out of descriptors, for now
                continue
            if (planner := self._planner) and greetings.acquire(blocking=False):
                arguments = planner, connection, greetings.release
                threading.Thread(target=self._serve, args=arguments, daemon=True).start()
            else:
                connection.close()

    def _serve(
        self, planner: Planner, connection: socket.socket, greeted: Callable[[], None]
    ) -> None:
        pending = [greeted]

        def deliver(items: list[Any]) -> None:
            while pending:
                pending.pop()()
            self._post(
                lambda now: (
                    planner.receive(link, items, now) if planner is self._planner else link.close()
                )
            )

        with suppress(OSError):
            link = Link(connection, bytes.fromhex(planner.seat.secret), planner=True)
            link.run(deliver)
            self._post(lambda now: planner.lose(link, now) if planner is self._planner else None)
        while pending:
            pending.pop()()


def _listen(address: tuple[str, int] | None, etcd: list[tuple[str, int]]) -> socket.socket:
    """By default on a free port of the address from which etcd is reached."""
    host, port = address or (_own_address(etcd), 0)
    if host in ("0.0.0.0", "::"):
        raise InputError("RYU_PSR_PEER: give an address at which the others can reach this one")
    if address is None and is_loopback(host):
        log.info("only instances on this machine can reach this one; RYU_PSR_PEER changes that")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"RYU_PSR_PEER: cannot listen for the other instances: {cause}") from None


def _own_address(etcd: list[tuple[str, int]]) -> str:
    hosts = []
    for member in etcd:
        with suppress(OSError, UnicodeError):
            family, kind, _, _, target = socket.getaddrinfo(*member, type=socket.SOCK_DGRAM)[0]
            with socket.socket(family, kind) as probe:
                probe.connect(target)  # sends nothing
                hosts.append(str(probe.getsockname()[0]))
    if not hosts:
        raise InputError("controller.state: no route leads to any of etcd's hosts")
    return min(hosts, key=is_loopback)
