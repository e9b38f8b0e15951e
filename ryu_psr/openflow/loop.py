"""The one thread that reads and writes every switch's socket, and owns the live state."""

import logging
import os
import time
from collections import deque
from collections.abc import Callable
from typing import NoReturn

from ryu_psr.openflow.framework import Poller

log = logging.getLogger("ryu_psr")

Action = Callable[[float], None]
"""Is called with the time."""

_TICK_SECONDS = 0.01


class Loop:
    """Only `post` is for other threads."""

    def __init__(self) -> None:
        self._poller = Poller()
        self._bell = os.eventfd(0, os.EFD_NONBLOCK | os.EFD_CLOEXEC)
        self._posted: deque[Action] = deque()
        self._watched: dict[int, Action] = {}
        self.watch(self._bell, self._take_posts)

    def post(self, action: Action) -> None:
        self._posted.append(action)
        os.eventfd_write(self._bell, 1)

    def watch(self, descriptor: int, ready: Action) -> None:
        self._watched[descriptor] = ready
        self._poller.add(descriptor)

    def await_room(self, descriptor: int, wanted: bool) -> None:
        """Say whether a descriptor is also ready when it can be written."""
        self._poller.await_room(descriptor, wanted)

    def forget(self, descriptor: int) -> None:
        del self._watched[descriptor]
        self._poller.remove(descriptor)

    def run(self, tick: Action, step: Action) -> NoReturn:
        """All that has arrived is read before a `step`, so that nothing is judged late unread."""
        due = time.monotonic()
        while True:
            self.read(due - time.monotonic())
            if time.monotonic() > due + _TICK_SECONDS:
                self.read(0)  # more came meanwhile, and a wait that spans a SIGSTOP finds nothing
            if (now := time.monotonic()) >= due:
                due = now + _TICK_SECONDS
                attempt(tick, now)
            attempt(step, now)

    def read(self, seconds: float) -> None:
        """Wait that long at most for something to be ready, and attend to all that is."""
        ready = self._poller.wait(max(0, seconds), len(self._watched))
        now = time.monotonic()
        for descriptor, _ in ready:
            if action := self._watched.get(descriptor):
                attempt(action, now)

    def _take_posts(self, now: float) -> None:
        os.eventfd_read(self._bell)
        for _ in range(len(self._posted)):
            attempt(self._posted.popleft(), now)


def attempt(action: Callable[..., object], *arguments: object) -> None:
    """A fault in one action must not cost the others their turn."""
    try:
        action(*arguments)
    except Exception:
        log.exception("an internal error; going on")
