"""Meet what is nearly certain in fair shares, and give the rest to those least predictable."""

import numpy as np

from ryu_psr.model.sharing import Amounts
from ryu_psr.planning.sharing.filling import Crossings, fill

# How much of each cycle a forecast takes in: from following every shift to ignoring noise.
_PACES = np.array([[1], [0.5], [0.2], [0.05], [0.01]])
_ERROR_PACE = 0.03
_LEAST_DOUBT = 1e-3  # of an even share


class Fast:
    """Forecasts unreported demand at several paces, and trusts the one that has erred least."""

    def __init__(self, weights: Amounts, capacity: float) -> None:
        count = len(weights)
        self._weights, self._capacity, self._borrowers = weights, capacity, np.arange(count)
        self._link = Crossings(self._borrowers, np.zeros(count, np.intp), np.array([capacity]))
        self._forecasts = np.zeros((len(_PACES), count))
        self._squared_errors = np.zeros((len(_PACES), count))
        self._reported = np.zeros(count)
        self._cycle = 0

    def allocate(self, reported: Amounts) -> Amounts:
        self._reported = reported
        trusted = self._squared_errors.argmin(axis=0), self._borrowers
        doubt = np.sqrt(self._squared_errors[trusted])
        wants = reported + np.maximum(self._forecasts[trusted] - doubt, 0)
        headroom = self._capacity - float(wants.sum())
        if headroom < 0:
            return fill(self._link, self._weights, np.zeros(len(wants)), wants)
        claims = self._weights * (doubt + _LEAST_DOUBT * self._capacity / len(wants))
        return np.asarray(wants + headroom * (claims / claims.sum()))

    def observe(self, queues: Amounts) -> None:
        self._cycle += 1
        errors = queues - self._reported - self._forecasts
        self._forecasts += np.maximum(_PACES, 1 / self._cycle) * errors
        if self._cycle > 1:  # the first had no forecast to be wrong
            self._squared_errors += _ERROR_PACE * (errors**2 - self._squared_errors)
