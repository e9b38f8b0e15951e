"""Hands out tags, and the numbers of groups, meters and metadata."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from itertools import chain, count
from typing import Literal, NamedTuple

from ryu_psr.forwarding.rules import Flow, Group, Rule

LAST_TAG = 4094


class Pool(NamedTuple):
    """Where a number must be unique: a tag on the port that receives it, the rest on a switch."""

    kind: Literal["tag", "group", "meter", "metadata"]
    dpid: int
    port: int = 0


Held = Mapping[tuple[Pool, Hashable], int]
"""The number that each purpose has in each pool."""


class OutOfTagsError(Exception):
    """A port has no tag left."""


class Numbers:
    """All the pools. `advanced` collects the dpids whose `next_tags` have changed."""

    def __init__(self, next_tags: Mapping[int, Mapping[int, int]] | None = None) -> None:
        self.next_tags = defaultdict(dict, {d: dict(its) for d, its in (next_tags or {}).items()})
        self.advanced: set[int] = set()
        self._taken: defaultdict[Pool, set[int]] = defaultdict(set)
        self._lowest_free: dict[Pool, int] = {}

    def take(self, pool: Pool) -> int:
        # A switch that is out of reach may still hold an old tag, so tags are reused last.
        # Switches have few groups and meters, so those are reused first.
        taken = self._taken[pool]
        if pool.kind != "tag":
            number = next(n for n in count(self._lowest_free.get(pool, 1)) if n not in taken)
            self._lowest_free[pool] = number + 1
        else:
            start = self.next_tags[pool.dpid].get(pool.port, 1)
            tags = chain(range(start, LAST_TAG + 1), range(1, start))
            if not (number := next((tag for tag in tags if tag not in taken), 0)):
                raise OutOfTagsError(f"all {LAST_TAG} tags of port {pool.port} are in use")
            self.next_tags[pool.dpid][pool.port] = number + 1
            self.advanced.add(pool.dpid)
        taken.add(number)
        return number

    def claim(self, pool: Pool, number: int) -> bool:
        """Take one number in particular, and return whether it was free."""
        free = number not in self._taken[pool]
        self._taken[pool].add(number)
        return free

    def give_back(self, pool: Pool, number: int) -> None:
        self._taken[pool].remove(number)
        if pool.kind != "tag":
            self._lowest_free[pool] = min(number, self._lowest_free.get(pool, 1))


class Lease:
    """The numbers of one set of rules. A purpose keeps its number from one compile to the next."""

    def __init__(self, numbers: Numbers, held: Held | None = None) -> None:
        self.held: Held = {k: n for k, n in (held or {}).items() if numbers.claim(k[0], n)}
        self._numbers = numbers
        self._current: dict[tuple[Pool, Hashable], int] = {}
        self._resting: list[tuple[Pool, int]] = []

    def number(self, pool: Pool, purpose: Hashable) -> int:
        key = pool, purpose
        number = self.held.get(key) or self._current.get(key) or self._numbers.take(pool)
        self._current[key] = number
        return number

    def renew(self) -> None:
        """End a compile. The numbers that it did not ask for rest until `recycle`."""
        self._resting += [(key[0], n) for key, n in self.held.items() if key not in self._current]
        self.held, self._current = self._current, {}

    def reserve(self, dpid: int, rule: Rule) -> None:
        """Let the number of a rule that was found on a switch rest, unless a lease has it."""
        if not isinstance(rule, Flow):
            pool, number = Pool("group" if isinstance(rule, Group) else "meter", dpid), rule.number
        elif rule.match.vlan_vid:
            pool, number = Pool("tag", dpid, rule.match.in_port or 0), rule.match.vlan_vid
        else:
            pool, number = Pool("metadata", dpid), rule.match.metadata or 0
        if number and self._numbers.claim(pool, number):
            self._resting.append((pool, number))

    def recycle(self) -> None:
        """Free the resting numbers. Call it when no rule that names them is left."""
        while self._resting:
            self._numbers.give_back(*self._resting.pop())
