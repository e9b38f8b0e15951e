"""The problem that every method solves: one leader from the candidates of each cluster."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ryu_psr.model import SLACK
from ryu_psr.planning.placement.atlas import FAILED, Atlas, Delays, Flags, Indices
from ryu_psr.planning.placement.candidacy import Seat


class Score(NamedTuple):
    """Less is better. `late` counts the switches beyond the bound that some leader could serve."""

    late: int
    cost: float


class Outcome(NamedTuple):
    """A leader for each cluster. `bound` is a cost that the method has proven cannot be beaten."""

    leaders: Indices
    optimal: bool = False
    bound: float = 0


class Election:
    """Clusters are `adjacent` if they share a switch and their leaders reach each other.

    `serves[switch, cluster]` says that the cluster's leader may be the switch's home: the switch
    is a member that reaches it, or reaches it and no leader of a cluster of its own.

    For each cluster, `duties` are the switches whose bound hangs on the choice of leaders, and
    `in_time[candidate, duty]` says which of them each candidate is near enough to.
    """

    def __init__(self, atlas: Atlas, seats: Sequence[Seat], max_delay_ms: float | None) -> None:
        self.atlas, self.seats, self.max_delay_ms = atlas, seats, max_delay_ms
        self.candidates = [seat.candidates for seat in seats]
        # Only delays within a part are ever counted, and infinities would spoil the sums.
        self.delay = np.where(np.isfinite(atlas.delay), atlas.delay, 0)
        part = atlas.part[[candidates[0] for candidates in self.candidates]]
        holds = np.zeros((len(atlas.names), len(seats)), bool)
        for cluster, seat in enumerate(seats):
            holds[seat.members, cluster] = True
        self.adjacent = np.zeros((len(seats), len(seats)), bool)
        for cluster, seat in enumerate(seats):
            if part[cluster] != FAILED:
                self.adjacent[cluster] = holds[seat.members].any(axis=0) & (part == part[cluster])
        np.fill_diagonal(self.adjacent, False)
        reaches = (atlas.part[:, None] == part) & (part != FAILED)
        own = holds & reaches
        self.serves: Flags = np.where(own.any(axis=1, keepdims=True), own, reaches)
        self.limit = np.inf if max_delay_ms is None else max_delay_ms + SLACK
        self.duties, self.in_time = self._duties()

    def score(self, leaders: Indices) -> Score:
        cost = sum(
            self.delay[leader][leaders[near]].sum()
            for leader, near in zip(leaders, self.adjacent, strict=True)
        )
        return Score(len(self.late(leaders)), round(float(cost), 9))

    def late(self, leaders: Indices) -> Indices:
        """The switches that `leaders` leave beyond the bound, though others might not."""
        at_stake, served = np.zeros((2, len(self.delay)), bool)
        for leader, duties in zip(leaders, self.duties, strict=True):
            at_stake[duties] = True
            served[duties] |= self.delay[leader, duties] <= self.limit
        return np.flatnonzero(at_stake & ~served)

    def least_cost(self) -> float:
        """The cost if each cluster could choose its neighbours' leaders to suit itself."""
        nearest = np.array([self.delay[candidates].min(axis=0) for candidates in self.candidates])
        return float(
            sum(
                (near @ nearest[:, candidates]).min()
                for candidates, near in zip(self.candidates, self.adjacent, strict=True)
            )
        )

    def radii(self, cluster: int) -> Delays:
        """For each candidate, the delay to the furthest member that it reaches."""
        seat = self.seats[cluster]
        furthest: Delays = self.delay[np.ix_(seat.candidates, seat.members)].max(axis=1)
        return furthest

    def _duties(self) -> tuple[list[Indices], list[Flags]]:
        served = [np.flatnonzero(column) for column in self.serves.T]
        in_time = [
            self.delay[np.ix_(candidates, switches)] <= self.limit
            for candidates, switches in zip(self.candidates, served, strict=True)
        ]
        certain = np.zeros(len(self.delay), bool)
        for switches, table in zip(served, in_time, strict=True):
            certain[switches] |= table.all(axis=0)
        open_ = [t.any(axis=0) & ~certain[s] for s, t in zip(served, in_time, strict=True)]
        return (
            [switches[kept] for switches, kept in zip(served, open_, strict=True)],
            [table[:, kept] for table, kept in zip(in_time, open_, strict=True)],
        )
