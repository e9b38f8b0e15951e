"""The latest events, for readers that come and go."""

import threading
import time
from collections import deque
from collections.abc import Iterable
from typing import Any

KEPT = 10_000


class Events:
    """An event's id is the time in microseconds, or later, so ids also grow across restarts."""

    def __init__(self) -> None:
        self._events: deque[dict[str, Any]] = deque()
        self._arrived = threading.Condition()
        self._forgotten = self._last = time.time_ns() // 1000

    def publish(self, events: Iterable[dict[str, Any]]) -> None:
        with self._arrived:
            for event in events:
                now = time.time_ns() // 1000
                self._last = max(self._last + 1, now)
                self._events.append({"id": self._last, "time": now / 1e6, **event})
            while len(self._events) > KEPT:
                self._forgotten = self._events.popleft()["id"]
            self._arrived.notify_all()

    def after(self, last: int | None, wait: float = 0) -> dict[str, Any]:
        """The events after id `last`, waiting for one if there are none.

        `missed` says that some may be gone, by a restart or because the reader fell behind.
        """
        with self._arrived:
            missed = last is not None and not self._forgotten <= last <= self._last
            start = self._forgotten if last is None or missed else last
            self._arrived.wait_for(lambda: missed or self._last > start, wait)
            events = []
            for event in reversed(self._events):
                if event["id"] <= start:
                    break
                events.append(event)
            return {"events": events[::-1], "last": self._last, "missed": missed}
