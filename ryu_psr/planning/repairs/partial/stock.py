"""The CPU of the failed switches, or the bandwidth of the failed links, as it comes back."""

from collections.abc import Mapping
from copy import copy

from ryu_psr.model import SLACK

TOKEN = 1
"""What an element is given when it only has to work: the smallest whole amount."""


class Stock:
    """Each element has lost `whole`, of which it has `given` back. `pool` is not yet given to any.

    Use beyond what was given draws on the pool, so the effort goes where the slices need it.
    """

    def __init__(self, whole: Mapping[int, float], given: Mapping[int, float], pool: float) -> None:
        self.whole = whole
        self.given = given
        self.pool = pool
        self.drawn = 0.0
        self.unfinished = frozenset(e for e in whole if given.get(e, -1) < whole[e])
        self._use = dict.fromkeys(self.unfinished, (0.0, 0))

    def copy(self) -> "Stock":
        twin = copy(self)
        twin._use = self._use.copy()
        return twin

    def level(self, element: int) -> float:
        """How much an element has back, with what it has drawn."""
        amount, users = self._use.get(element, (0, 0))
        level = max(self.given.get(element, 0), round(amount, 9))
        return level or (min(TOKEN, self.whole[element]) if users else 0)

    def missing(self, element: int) -> float:
        return self.whole[element] - self.given.get(element, 0)

    def dead(self) -> frozenset[int]:
        """What has nothing back, and nothing to draw on."""
        return frozenset(e for e in self.unfinished if not (self.pool or self.given.get(e)))

    def price(self, element: int, amount: float) -> float:
        """What one more user of `amount` would draw."""
        if element not in self.unfinished:
            return 0
        level = self.level(element)
        return (
            max(level, self._use[element][0] + amount) or min(TOKEN, self.whole[element])
        ) - level

    def affords(self, price: float) -> bool:
        return self.drawn + price <= self.pool + SLACK

    def use(self, element: int, amount: float, sign: int) -> None:
        if element in self.unfinished:
            before, (used, users) = self.level(element), self._use[element]
            self._use[element] = used + sign * amount, users + sign
            self.drawn += self.level(element) - before

    def settled(self) -> "Stock":
        """What was drawn is given for good."""
        levels = {e: min(level, self.whole[e]) for e in self.whole if (level := self.level(e))}
        return Stock(self.whole, {**self.given, **levels}, max(0, self.pool - self.drawn))

    def refilled(self, budget: float) -> "Stock":
        """The same levels, with the rest of `budget` in the pool, or all given if it is enough."""
        given = {e: 0 for e in self.whole if not self.whole[e]} | dict(self.settled().given)
        if budget + SLACK >= sum(self.whole.values()):
            return Stock(self.whole, self.whole, 0)
        pool = budget - sum(given.values())
        return Stock(self.whole, given, pool if pool > SLACK else 0)

    def shared(self, weights: Mapping[int, float]) -> "Stock":
        """The pool given out in proportion to `weights`, in whole units where it can be.

        What an element cannot take goes to the others, and what none can take stays in the pool.
        """
        given, pool = dict(self.given), self.pool

        def give(element: int, share: float) -> float:
            had = given.get(element, 0)
            if share:
                given[element] = min(self.whole[element], had + share)
            return given.get(element, 0) - had

        while takers := {e: w for e, w in weights.items() if w and given.get(e, 0) < self.whole[e]}:
            total = sum(takers.values())
            spent = sum([give(e, pool * weight // total) for e, weight in takers.items()])
            for element in () if spent else sorted(takers, key=takers.__getitem__, reverse=True):
                spent += give(element, max(0, min(TOKEN, pool - spent)))
            if (pool := pool - spent) <= SLACK:
                break
        return Stock(self.whole, given, pool if pool > SLACK else 0)

    def closed(self) -> "Stock":
        """The same levels, with nothing to draw on."""
        return Stock(self.whole, self.settled().given, 0)
