"""Elects the planner through etcd, on a thread of its own.

It asks etcd a few times a second and keeps no watch, so a compaction cannot make it miss anything.
"""

import json
import logging
import secrets
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from ryu_psr.store import StoreError
from ryu_psr.store.etcd import Term, begin_term, check_version
from ryu_psr.store.gateway import Gateway

log = logging.getLogger("ryu_psr")

_LEASE_SECONDS = 2  # the least that etcd grants by default
_INTERVAL = 0.2
_STUCK_SECONDS = 10


class Seat(NamedTuple):
    """Where the planner listens. The secret is new with each term."""

    site: str
    host: str
    port: int
    secret: str


class Election:
    """It calls `won` when it starts a term, and `lost` when it finds that another has.

    `planner` is who plans, as far as is known. While etcd is away, that stays as it is.
    """

    def __init__(
        self,
        etcd: Gateway,
        site: str,
        address: Callable[[], tuple[str, int]],
        won: Callable[[Term, Seat], None],
        lost: Callable[[], None],
    ) -> None:
        self.planner: Seat | None = None
        self.error: str | None = None
        self.least_term = 0
        self.alive_at = time.monotonic()  # the loop sets it; one that is stuck loses the lease
        self._patient_until = 0.0
        self._etcd, self._site, self._address = etcd, site, address
        self._won, self._lost = won, lost
        self._held: tuple[Term, Seat] | None = None
        self._lease, self._seat_text = 0, b""
        self._dead: Seat | None = None
        self._wake, self._closed = threading.Event(), False
        self._thread = threading.Thread(target=self._run, name="election", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def found_dead(self, seat: Seat, *, sit_out: bool = False) -> None:
        """End a term before its lease does. A mistake costs a takeover, and is safe."""
        self._dead = seat
        if sit_out:
            self._sit_out()
        self._wake.set()

    def close(self) -> None:
        self._closed = True
        self._wake.set()
        self._thread.join(0.5)

    @property
    def _stuck(self) -> bool:
        return time.monotonic() > self.alive_at + _STUCK_SECONDS

    def _sit_out(self) -> None:
        self._patient_until = time.monotonic() + _LEASE_SECONDS

    def _run(self) -> None:
        while not self._closed:
            try:
                self._hold(*self._held) if self._held else self._follow()
                error = None
            except Exception as trouble:  # this thread must outlast whatever etcd holds
                error = str(trouble)
                self._sit_out()  # a planner that was waiting for etcd too goes first
            if bool(error) != bool(self.error):
                log.log(logging.ERROR if error else logging.INFO, error or "etcd is in use again")
            self.error = error
            self._wake.wait(_INTERVAL)
            self._wake.clear()
        with suppress(StoreError):
            self._resign()

    def _follow(self) -> None:
        if found := self._etcd.get("planner"):
            if found[0] != self._seat_text:
                check_version(self._etcd)
                self.planner, self._seat_text = Seat(*json.loads(found[0])), found[0]
            if self.planner != self._dead:
                return
            still = self._etcd.at_revision("planner", int(found[1]["mod_revision"]))
            self._etcd.change([still], [self._etcd.delete("planner")])
        self.planner, self._seat_text = None, b""
        if time.monotonic() < self._patient_until or self._stuck:
            return
        seat = Seat(self._site, *self._address(), secrets.token_hex(32))
        if not (term := begin_term(self._etcd, self._claim(seat), least=self.least_term)):
            self._wake.set()
            return
        self._held, self.planner = (term, seat), seat
        # Taking over may be slow, and the lease must not run out meanwhile.
        threading.Thread(target=self._won, args=(term, seat), name="takeover", daemon=True).start()

    def _hold(self, term: Term, seat: Seat) -> None:
        if self._dead != seat and not self._stuck:
            answer = self._etcd.post("lease/keepalive", {"ID": self._lease})
            found = self._etcd.get("planner")
            if (
                found
                and answer.get("result", {}).get("TTL")
                and int(found[1]["lease"]) == self._lease
            ):
                return
            # A lease that ran out does not end the term. Only another's election does.
            if self._etcd.change(term.fence(self._etcd), [self._claim(seat)]):
                return
        self._held = self.planner = None
        self._lost()
        self._resign()

    def _claim(self, seat: Seat) -> dict[str, object]:
        self._lease = int(self._etcd.post("lease/grant", {"TTL": _LEASE_SECONDS})["ID"])
        return self._etcd.put("planner", json.dumps(seat).encode(), self._lease)

    def _resign(self) -> None:
        if lease := self._lease:
            self._lease = 0
            with suppress(StoreError):  # it may have run out
                self._etcd.post("lease/revoke", {"ID": lease})
