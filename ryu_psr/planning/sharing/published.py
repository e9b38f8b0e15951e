"""The online allocator and its two baselines, from chapter 4 of Ishigaki's thesis."""

import math
from collections import deque

import numpy as np

from ryu_psr.model.sharing import Amounts
from ryu_psr.planning.sharing.utility import gradient


class Oco:
    """Projected gradient descent on the last cycle's utility. It ignores reports.

    The thesis asks only for a step that diminishes. This is the textbook's, diameter / (steepest
    gradient * sqrt(cycle)), which holds regret to 1.5 * diameter * steepest * sqrt(cycles).
    """

    def __init__(self, weights: Amounts, capacity: float) -> None:
        self._weights, self._capacity = weights, capacity
        self._shares = np.full(len(weights), capacity / len(weights))
        self._cycle, self._steepest = 0, 0.0

    def allocate(self, reported: Amounts) -> Amounts:
        return self._shares

    def observe(self, queues: Amounts) -> None:
        slope = gradient(self._shares, queues, self._weights)
        self._cycle += 1
        self._steepest = max(self._steepest, math.hypot(*slope))
        if self._steepest:
            step = self._capacity * math.sqrt(2 / self._cycle) * (slope / self._steepest)
            self._shares = projected(self._shares + step, self._capacity)


class MaxWin:
    """What was reported, up to twice an even share: the thesis's 0.2 of a cycle for ten units."""

    def __init__(self, weights: Amounts, capacity: float) -> None:
        self._capacity = capacity

    def allocate(self, reported: Amounts) -> Amounts:
        return _scaled(np.minimum(reported, 2 * self._capacity / len(reported)), self._capacity)

    def observe(self, queues: Amounts) -> None:
        """It has no memory."""


class AvgPred:
    """The mean of the queues in the last `horizon` cycles."""

    def __init__(self, weights: Amounts, capacity: float, horizon: int) -> None:
        self._capacity, self._horizon = capacity, horizon
        self._past: deque[Amounts] = deque()
        self._total = np.zeros(len(weights))

    def allocate(self, reported: Amounts) -> Amounts:
        if not self._past:
            return np.full(len(reported), self._capacity / len(reported))
        return _scaled(np.maximum(self._total, 0) / len(self._past), self._capacity)

    def observe(self, queues: Amounts) -> None:
        self._past.append(queues)
        self._total += queues
        if len(self._past) > self._horizon:
            self._total -= self._past.popleft()


def projected(point: Amounts, capacity: float) -> Amounts:
    """The nearest shares that are not negative and fit.

    >>> projected(np.array([9.0, 5, 1]), 10)
    array([7., 3., 0.])
    """
    cuts = (np.sort(point)[::-1].cumsum() - capacity) / np.arange(1, len(point) + 1)
    return np.maximum(point - max(float(cuts.max()), 0), 0)


def _scaled(shares: Amounts, capacity: float) -> Amounts:
    return shares * (capacity / max(float(shares.sum()), capacity))
