"""Weighted max-min fair shares, over any number of bottlenecks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ryu_psr.model.sharing import Amounts


@dataclass(frozen=True, slots=True)
class Crossings:
    """Borrower `borrowers[n]` crosses link `links[n]`, which has `room[links[n]]` to share."""

    borrowers: NDArray[np.intp]
    links: NDArray[np.intp]
    room: Amounts

    def load(self, shares: Amounts) -> Amounts:
        """What `shares` add up to on each link."""
        return _totals(self.links, shares[self.borrowers], len(self.room))

    def tightest(self, values: Amounts, borrowers: int) -> Amounts:
        """For each borrower, the least of the `values` of its links."""
        least = np.full(borrowers, np.inf)
        np.minimum.at(least, self.borrowers, values[self.links])
        return least


def fill(crossings: Crossings, weights: Amounts, least: Amounts, most: Amounts) -> Amounts:
    """Raise one level for all. A share is its weight times the level, from `least` to `most`.

    A share stops rising when one of its links is full. `least` must fit, and weights be above 0.
    Each round settles every link that is the tightest for all who cross it, so a few are enough.

    >>> one_link = Crossings(np.arange(3), np.zeros(3, np.intp), np.array([100.0]))
    >>> fill(one_link, np.array([1.0, 1, 2]), np.zeros(3), np.array([10, np.inf, np.inf]))
    array([10., 30., 60.])
    """
    shares, rising = least.copy(), crossings
    while len(rising.links):
        spare = np.maximum(crossings.room - crossings.load(shares), 0)
        full_at = _levels(rising, spare, weights, least)
        levels = rising.tightest(full_at, len(shares))
        reached = weights * levels
        sated = (reached >= most)[rising.borrowers]
        # Whoever has enough, or is stopped sooner elsewhere, leaves more for the others on a link.
        leaves_more = sated | (levels[rising.borrowers] < full_at[rising.links])
        unsettled = np.zeros(len(spare), bool)
        unsettled[rising.links[leaves_more]] = True
        stops = np.zeros(len(shares), bool)
        stops[rising.borrowers[sated | ~unsettled[rising.links]]] = True
        shares[stops] = np.clip(reached, least, most)[stops]
        goes_on = ~stops[rising.borrowers]
        rising = Crossings(rising.borrowers[goes_on], rising.links[goes_on], crossings.room)
    return shares


def _levels(rising: Crossings, spare: Amounts, weights: Amounts, least: Amounts) -> Amounts:
    """The level at which each link is full, if nothing else stops those who cross it."""
    links, weight, held = rising.links, weights[rising.borrowers], least[rising.borrowers]
    levels = np.full(len(spare), np.inf)
    while True:
        total = _totals(links, weight, len(spare))
        np.divide(spare + _totals(links, held, len(spare)), total, out=levels, where=total > 0)
        # Whoever already holds more than that level gives takes no part in the rise.
        takes_part = held <= weight * levels[links]
        if takes_part.all():
            return levels
        links, weight, held = links[takes_part], weight[takes_part], held[takes_part]


def _totals(links: NDArray[np.intp], amounts: Amounts, count: int) -> Amounts:
    return np.bincount(links, amounts, count).astype(np.float64, copy=False)
