"""Remembers on which port each host of each slice was last seen."""

import math

from ryu_psr.forwarding.overlay import End

PER_PORT = 1024
_SETTLED_SECONDS = 5
_PAUSE_SECONDS = 0.2


class Addresses:
    def __init__(self) -> None:
        self._ports: dict[tuple[str, int], End] = {}
        self._at: dict[End, dict[tuple[str, int], float]] = {}  # with the time of its last move
        self._busy_until: dict[End, float] = {}

    def learn(self, name: str, address: int, port: End, now: float) -> dict[int, End | None]:
        """Note an address of slice `name`. Return those that changed: a full port drops one."""
        host = name, address
        was = self._ports.get(host)
        # Each change costs the switches work, so one host must not cause them without end.
        full = len(self._at.get(port, ())) >= PER_PORT
        if was == port or ((full or was) and now < self._busy_until.get(port, -math.inf)):
            return {}
        if full or was:
            self._busy_until[port] = now + _PAUSE_SECONDS
        if was is not None:
            del self._at[was][host]
        self._ports[host] = port
        here = self._at.setdefault(port, {})
        here[host] = -math.inf if was is None else now
        if len(here) <= PER_PORT:
            return {address: port}
        oldest = next(iter(here))
        del here[oldest], self._ports[oldest]
        return {oldest[1]: None, address: port}

    def forget(self, port: End) -> list[tuple[str, int]]:
        """Drop the addresses on a port, and return them, each with its slice."""
        hosts = list(self._at.pop(port, ()))
        for host in hosts:
            del self._ports[host]
        return hosts

    def has_host(self, port: End, now: float) -> bool:
        """Whether a host lives on a port. An address that hops about shows a loop instead."""
        return any(now > moved + _SETTLED_SECONDS for moved in self._at.get(port, {}).values())
