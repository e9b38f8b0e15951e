"""Hands out tags, and the numbers of groups, meters and metadata."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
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
            number = self._lowest_free.get(pool, 1)
            while number in taken:
                number += 1
            self._lowest_free[pool] = number + 1
        elif len(taken) >= LAST_TAG:
            raise OutOfTagsError(f"all {LAST_TAG} tags of port {pool.port} are in use")
        else:
            next_tags = self.next_tags[pool.dpid]
            number = next_tags.get(pool.port, 1)
            while number in taken or number > LAST_TAG:
                number = number + 1 if number < LAST_TAG else 1
            next_tags[pool.port] = number + 1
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
        self._part: dict[tuple[Pool, Hashable], int] = {}
        self._resting: list[tuple[Pool, int]] = []
        self._set_aside: dict[tuple[Pool, Hashable], int] = {}

    def number(self, pool: Pool, purpose: Hashable) -> int:
        key = pool, purpose
        number = self.held.get(key) or self._part.get(key) or self._set_aside.pop(key, 0)
        number = number or self._numbers.take(pool)
        self._part[key] = number
        return number

    def end_part(self) -> Held:
        """The numbers asked for since the last call. Two parts never share a purpose."""
        part, self._part = self._part, {}
        self.keep(part)
        return part

    def keep(self, part: Held) -> None:
        """Ask again for the numbers of a part that has not changed."""
        self._current.update(part)

    def renew(self) -> None:
        """End a compile. The numbers that it did not ask for rest until `recycle`."""
        self.end_part()
        held, current = self.held, self._current
        self._resting += [(key[0], held[key]) for key in set(held).difference(current)]
        self.held, self._current = current, {}
        self.release_aside()

    def draft(self) -> "Lease":
        """A lease for a compile that may never be used. Pass it to `set_aside` afterwards."""
        draft = Lease(self._numbers)
        draft.held = {**self.held, **self._set_aside}
        return draft

    def set_aside(self, draft: "Lease") -> None:
        """Keep the new numbers of a draft, so that a real compile gets the same ones."""
        self._set_aside.update(each for each in draft.held.items() if each[0] not in self.held)

    def release_aside(self) -> None:
        self._resting += [(pool, number) for (pool, _), number in self._set_aside.items()]
        self._set_aside = {}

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
