"""One step of lending the bandwidth that nobody has reserved. Amounts are in Mbit/s."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ryu_psr.model.sharing import Amounts
from ryu_psr.planning.sharing.filling import Crossings, fill

Key = TypeVar("Key", bound=Hashable)

# Parts of a loan that are in use. It is sized for _AIM, and stays as it is from _SLACK to _FULL.
_SLACK, _AIM, _FULL = 0.7, 0.8, 0.9
# An idle borrower keeps this much of its even share, or any trickle would fill its loan.
_KEPT_IDLE = 0.05
_NOT_WORTH_A_CHANGE = 0.01
_LEAST_WEIGHT = 1e-9
_KBITS = 1000
_ROUNDING = 1e-6


class Borrower(NamedTuple):
    """`links` are the substrate links on its path. `demand` is all that it offers."""

    weight: float
    links: Sequence[int]
    demand: float
    reserved: float = 0


def lend(
    borrowers: Mapping[Key, Borrower],
    unreserved: Mapping[int, float] | Sequence[float],
    previous: Mapping[Key, float],
) -> dict[Key, float]:
    """A loan for each borrower, in whole kbit/s. On no link do they exceed what is `unreserved`.

    `previous` are the loans under which the demands were measured. Whoever filled its loan may
    want any amount, since TCP offers little more than gets through. Wants are met in weighted
    max-min fairness, and what is left goes to those who have the least for their weight.

    >>> busy, idle = Borrower(1, [0], demand=52), Borrower(1, [0], demand=0)
    >>> lend({"a": busy, "b": idle}, [100], {"a": 50, "b": 50})
    {'a': 97.5, 'b': 2.5}
    >>> lend({"a": Borrower(1, [0], 99), "b": Borrower(3, [0], 2.6)}, [100], _)
    {'a': 25.0, 'b': 75.0}
    """
    routed = {key: borrower for key, borrower in borrowers.items() if borrower.links}
    crossings = _crossings(list(routed.values()), unreserved)
    weights = np.maximum([borrower.weight for borrower in routed.values()], _LEAST_WEIGHT)
    # A meter passes the reservation and the loan as one, so it is the two that count as full.
    beyond = [max(0, each.demand - _FULL * each.reserved) for each in routed.values()]
    demands = np.array(beyond, float) * _KBITS
    before = np.rint(np.array([previous.get(key, 0) for key in routed], float) * _KBITS)

    wants = np.maximum(_wants(demands, before), _KEPT_IDLE * _even_shares(crossings, weights))
    granted = fill(crossings, weights, np.zeros(len(routed)), np.ceil(wants - _ROUNDING))
    with_headroom = fill(crossings, weights, granted, np.full(len(routed), np.inf))
    loans = _steadied(crossings, np.floor(with_headroom + _ROUNDING), before) / _KBITS
    return dict.fromkeys(borrowers, 0.0) | dict(zip(routed, loans.tolist(), strict=True))


def _crossings(
    borrowers: Sequence[Borrower], unreserved: Mapping[int, float] | Sequence[float]
) -> Crossings:
    crossed = np.array([link for borrower in borrowers for link in borrower.links], np.intp)
    used, links = np.unique(crossed, return_inverse=True)
    room = np.maximum([unreserved[link] for link in used.tolist()], 0.0)
    hops = np.array([len(borrower.links) for borrower in borrowers], np.intp)
    return Crossings(np.arange(len(hops)).repeat(hops), links, np.floor(room * _KBITS + _ROUNDING))


def _wants(demands: Amounts, loans: Amounts) -> Amounts:
    return np.select(
        [demands > _FULL * loans, demands >= _SLACK * loans], [np.inf, loans], demands / _AIM
    )


def _even_shares(crossings: Crossings, weights: Amounts) -> Amounts:
    """What each borrower is sure of, whatever the others want."""
    return weights * crossings.tightest(crossings.room / crossings.load(weights), len(weights))


def _steadied(crossings: Crossings, loans: Amounts, before: Amounts) -> Amounts:
    """`loans`, but as `before` where that is nearly the same and still fits."""
    near = np.abs(loans - before) <= np.maximum(_NOT_WORTH_A_CHANGE * loans, 1)
    kept = np.where(near, before, loans)
    fits = crossings.tightest(crossings.room - crossings.load(kept), len(loans)) >= 0
    return np.where(fits, kept, np.minimum(kept, loans))
