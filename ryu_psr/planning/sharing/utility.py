"""The thesis's weighted fair utility, and the fixed shares that have the most of it.

A cycle is worth weight * queue * log(1 + min(share, queue)) for each borrower.
"""

import numpy as np

from ryu_psr.model.sharing import Amounts

_HALVINGS = 64


def utility(shares: Amounts, queues: Amounts, weights: Amounts) -> float:
    """The sum over all cycles. `shares` has a row for each, or is the same in all."""
    return float((weights * queues * np.log1p(np.minimum(shares, queues))).sum())


def gradient(shares: Amounts, queues: Amounts, weights: Amounts) -> Amounts:
    """Of one cycle. A share that empties its queue gains nothing by growing."""
    return np.where(shares < queues, weights * queues / (1 + shares), 0)


def best_fixed_shares(queues: Amounts, weights: Amounts, capacity: float) -> Amounts:
    """The utility is concave and separate for each borrower, so one price clears the market.

    >>> best_fixed_shares(np.array([[30.0, 10], [30, 10]]), np.ones(2), 10).round(6)
    array([8., 2.])
    """
    longest_first = np.sort(queues, axis=0)[::-1]
    if longest_first[0].sum() <= capacity:
        return np.array(longest_first[0])
    # Up to the nth longest queue, the slope is at least worth[n] / (1 + share).
    worth = weights * longest_first.cumsum(axis=0)

    def bought(price: float) -> Amounts:
        return np.asarray(np.minimum(longest_first, worth / price - 1).max(axis=0).clip(0))

    low, high = np.log(worth[worth > 0].min()) - np.log1p(queues.max()), np.log(worth.max())
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if bought(np.exp(middle)).sum() > capacity:
            low = middle
        else:
            high = middle
    return bought(np.exp(high))
