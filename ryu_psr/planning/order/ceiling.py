"""The most that the places which are left could add, if any of them could come next."""

import numpy as np
from numpy.typing import NDArray

from ryu_psr.planning.order.crews import Crew
from ryu_psr.planning.order.problem import density

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

# A smaller share of all the effort would drown in rounding. To call it none only loosens the bound.
_LEAST_SHARE = 1e-5


class Pace:
    """One crew's stages, for many amounts of effort at once."""

    def __init__(self, crew: Crew, last_stage: int) -> None:
        self.rate, self.last_stage = crew.pace, last_stage
        self.paid = np.array([0, *crew.paid])
        lasting = last_stage - np.arange(len(crew.paid))
        self._earned = np.concatenate([[0], np.cumsum(np.diff(self.paid) * lasting)])

    def stages(self, spent: Floats) -> Indices:
        return np.searchsorted(self.paid[1:-1], spent) + 1

    def earned(self, spent: Floats) -> Floats:
        """Each bit of effort up to `spent`, times the stages for which its work lasts."""
        return np.asarray(np.interp(spent, self.paid, self._earned))


class Ceiling:
    """A bound from one crew alone, which would take the best utility for effort first."""

    def __init__(self, pace: Pace, utilities: Floats, efforts: Floats) -> None:
        efforts = np.where(efforts > _LEAST_SHARE * pace.paid[-1], efforts, 0)
        ranked = np.argsort(-np.array(list(map(density, utilities, efforts))), kind="stable")
        self._pace, self._ranked = pace, ranked[utilities[ranked] > 0]
        self._utilities, self._efforts = utilities[self._ranked], efforts[self._ranked]
        self._free = self._efforts == 0
        self._densities = self._utilities / np.where(self._free, np.inf, self._efforts)

    def of(self, left: Flags, spent: Floats, stages: Indices) -> Floats:
        """For each row of places `left`, with so much `spent`, where none counts before `stages`.

        It is the lower of two: with whole repairs, but no rounding up to the end of a stage
        (Smith's rule); and with stages, but a share of the utility for a share of a repair.
        """
        pace, left = self._pace, left[:, self._ranked]
        ends = np.cumsum(left * self._efforts, axis=1) + spent[:, None]
        whole = (left * (pace.last_stage + 1 - ends / pace.rate)) @ self._utilities
        lasting = pace.last_stage + 1 - stages
        # Work that the other crew holds up counts no sooner for being done.
        ahead = pace.paid[np.minimum(stages - 1, len(pace.paid) - 1)][:, None]
        marks = np.hstack([spent[:, None], ends])
        earned = pace.earned(np.maximum(marks, ahead)) + np.minimum(marks, ahead) * lasting[:, None]
        shares = np.diff(earned) @ self._densities
        shares += left[:, self._free] @ self._utilities[self._free] * lasting
        return np.asarray(np.minimum(whole, shares))
