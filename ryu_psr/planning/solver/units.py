"""Turns bandwidths, costs and weights into the whole numbers that CP-SAT needs."""

import math
from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

from ryu_psr.model import SLACK

_MOST_DIGITS = 6
_LARGEST = 10**9  # times the number of variables, this must stay within 64 bits


class Unit(NamedTuple):
    """A step in which amounts are counted. Only an `exact` one can prove an optimum."""

    size: float
    exact: bool

    @classmethod
    def of(cls, amounts: Iterable[float]) -> "Unit":
        """The largest step that divides all `amounts`, or else a fine one.

        >>> Unit.of([20, 50, 0]), Unit.of([0.5, 2]), Unit.of([1 / 3, 1]).exact
        (Unit(size=10.0, exact=True), Unit(size=0.5, exact=True), False)
        """
        sizes = {abs(amount) for amount in amounts} - {0}
        if not sizes:
            return cls(1, True)
        largest = max(sizes)
        for digits in range(_MOST_DIGITS + 1):
            scaled = [size * 10**digits for size in sizes]
            if all(math.isclose(value, round(value), rel_tol=1e-12) for value in scaled):
                step = math.gcd(*map(round, scaled)) / 10**digits
                if largest / step <= _LARGEST:
                    return cls(step, True)
                break
        return cls(largest / _LARGEST, False)

    @classmethod
    def of_costs(cls, bandwidths: Iterable[float], costs: Iterable[float]) -> "Unit":
        """The step for what any of `bandwidths` costs on a link with any of `costs`."""
        return cls.of(width * cost for width, cost in product(set(bandwidths), set(costs)))

    def need(self, amount: float) -> int:
        """The steps that a demand takes, rounded up so that nothing is overbooked."""
        return round(amount / self.size) if self.exact else math.ceil(amount / self.size)

    def have(self, amount: float) -> int:
        """The whole steps in a finite supply."""
        return math.floor((amount + SLACK) / self.size)
