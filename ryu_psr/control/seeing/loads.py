"""Reads the switches' port counters in turn, and works out how much each port carries."""

import math
from collections import deque
from collections.abc import Mapping, Set

from ryu_psr.control.messages import CountPorts, PortsCounted

_ROUND_SECONDS = 2
_SWITCHES_PER_SECOND = 20  # a larger network takes longer for a round

Rates = Mapping[int, Mapping[int, float]]
"""Mbit/s in the busier direction, by dpid and port."""


class Loads:
    """`rates` is replaced and never changed, so that other threads can read it."""

    def __init__(self) -> None:
        self.rates: Rates = {}
        self._turns: deque[int] = deque()
        self._due = -math.inf
        self._last: dict[int, tuple[float, PortsCounted]] = {}

    def counts(self, answering: Set[int], now: float) -> list[CountPorts]:
        if now < self._due or not answering:
            return []
        if not self._turns:
            self._turns = deque(sorted(answering))
            self.rates = {dpid: its for dpid, its in self.rates.items() if dpid in answering}
        self._due = now + max(_ROUND_SECONDS / len(answering), 1 / _SWITCHES_PER_SECOND)
        return [CountPorts(self._turns.popleft())]

    def take(self, counted: PortsCounted, now: float) -> None:
        then, before = self._last.get(counted.dpid, (now, counted))
        self._last[counted.dpid] = now, counted
        rates = {}
        for port in counted.octets.keys() & before.octets.keys() if now > then else ():
            grown = [a - b for a, b in zip(counted.octets[port], before.octets[port], strict=True)]
            if min(grown) >= 0:  # or else the switch has started again
                rates[port] = round(max(grown) * 8e-6 / (now - then), 3)
        self.rates = {**self.rates, counted.dpid: rates}
