"""Hands out tags, and the numbers of groups, meters and metadata."""

from collections import defaultdict, deque
from collections.abc import Hashable
from typing import Literal, NamedTuple

LAST_TAG = 4094


class Pool(NamedTuple):
    """Where a number must be unique: a tag on the port that receives it, the rest on a switch."""

    kind: Literal["tag", "group", "meter", "metadata"]
    dpid: int
    port: int = 0


class OutOfTagsError(Exception):
    """A port has no tag left."""


class Numbers:
    """All the pools. A number that was given back rests until `recycle`."""

    def __init__(self) -> None:
        self._highest: defaultdict[Pool, int] = defaultdict(int)
        self._free: dict[Pool, deque[int]] = {}
        self._resting: list[tuple[Pool, int]] = []

    def take(self, pool: Pool) -> int:
        # A switch that is out of reach may still hold an old tag, so tags are reused last.
        # Switches have few groups and meters, so those are reused first.
        fresh_tag = pool.kind == "tag" and self._highest[pool] < LAST_TAG
        if not fresh_tag and (free := self._free.get(pool)):
            return free.popleft()
        if pool.kind == "tag" and not fresh_tag:
            raise OutOfTagsError(f"all {LAST_TAG} tags of port {pool.port} are in use")
        self._highest[pool] += 1
        return self._highest[pool]

    def give_back(self, pool: Pool, number: int) -> None:
        self._resting.append((pool, number))

    def recycle(self) -> None:
        """Free the resting numbers. Call it when no rule that names them is left."""
        for pool, number in self._resting:
            self._free.setdefault(pool, deque()).append(number)
        self._resting.clear()


class Lease:
    """The numbers of one set of rules. A purpose keeps its number from one compile to the next."""

    def __init__(self, numbers: Numbers) -> None:
        self._numbers = numbers
        self._earlier: dict[tuple[Pool, Hashable], int] = {}
        self._current: dict[tuple[Pool, Hashable], int] = {}

    def number(self, pool: Pool, purpose: Hashable) -> int:
        key = pool, purpose
        if key not in self._current:
            self._current[key] = self._earlier.pop(key, 0) or self._numbers.take(pool)
        return self._current[key]

    def renew(self) -> None:
        """End a compile, and give back the numbers that it did not ask for."""
        for (pool, _), number in self._earlier.items():
            self._numbers.give_back(pool, number)
        self._earlier, self._current = self._current, {}
