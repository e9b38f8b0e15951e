"""A choice of leaders that knows what every single change would cost."""

import numpy as np

from ryu_psr.planning.placement.atlas import Indices
from ryu_psr.planning.placement.election import Election, Score

_NOISE = 1e-12  # of the largest sum of delays; running sums drift by less
_STEP_OVERHEAD = 2500  # a step's fixed time, in options looked at


class Ballot:
    """An option is one candidate of one cluster. The options of all clusters form one array.

    For each option, `_pull` is its delay to the leaders of the adjacent clusters, and `_misses`
    counts the switches that it would leave late, given the other leaders. `work` measures the
    time spent, in a way that is the same on every machine.
    """

    def __init__(self, election: Election, leaders: Indices) -> None:
        self._election = election
        sizes = [len(candidates) for candidates in election.candidates]
        self.first = np.cumsum([0, *sizes])
        self.site = np.concatenate(election.candidates)
        self.cluster = np.repeat(np.arange(len(sizes)), sizes)
        self.chosen = np.flatnonzero(self.site == leaders[self.cluster])
        self.late, self.cost = election.score(leaders)
        self.work = 0
        self._pull = np.concatenate(
            [
                election.delay[candidates] @ np.bincount(leaders[near], None, len(election.delay))
                for candidates, near in zip(election.candidates, election.adjacent, strict=True)
            ]
        )
        # One late switch outweighs any change of delay that a single step can make.
        self._fine = 1 + election.delay.max() * election.adjacent.sum(axis=1).max()
        self.noise = _NOISE * (self._fine + self.cost)
        counts = [len(duties) for duties in election.duties]
        self._first_duty = np.cumsum([0, *counts])
        self._duty_switch = np.concatenate(election.duties)
        self._duty_cluster = np.repeat(np.arange(len(sizes)), counts)
        self._met = election.delay[leaders[self._duty_cluster], self._duty_switch] <= election.limit
        self._alone = np.zeros(len(self._met), bool)
        self._misses = np.zeros(len(self.site))
        self._count_misses()
        self.keep()

    @property
    def leaders(self) -> Indices:
        return self.site[self.chosen]

    @property
    def score(self) -> Score:
        return Score(self.late, self.cost)

    def options(self, cluster: int) -> slice:
        return slice(self.first[cluster], self.first[cluster + 1])

    def choose(self, option: int) -> None:
        election, cluster = self._election, self.cluster[option]
        if option == (old := self.chosen[cluster]):
            return
        self.work += len(self.site) + _STEP_OVERHEAD
        self.chosen[cluster] = option
        self.cost += 2 * (self._pull[option] - self._pull[old])
        self.late += int(self._misses[option] - self._misses[old])
        change = election.delay[self.site[option]] - election.delay[self.site[old]]
        self._pull += change.take(self.site) * election.adjacent[cluster].take(self.cluster)
        if len(election.duties[cluster]):
            duties = slice(self._first_duty[cluster], self._first_duty[cluster + 1])
            self._met[duties] = election.in_time[cluster][option - self.first[cluster]]
            self._count_misses()

    def descend(self, held: Indices | None = None) -> None:
        """Make the best single change until none helps. The clusters in `held` stay as they are."""
        while True:
            self.work += len(self.site) + _STEP_OVERHEAD
            price = self._pull + self._fine * self._misses if len(self._met) else self._pull
            now = price.take(self.chosen)
            if held is not None:
                now[held] = -np.inf
            gain = now.take(self.cluster) - price
            if gain[best := int(gain.argmax())] <= self.noise:
                return
            self.choose(best)

    def harmless(self, cluster: int, *, at_any_cost: bool = False) -> Indices:
        """The options of `cluster` that make no more switches late, and cost no more."""
        options, now = self.options(cluster), self.chosen[cluster]
        fine = self._misses[options] <= self._misses[now]
        if not at_any_cost:
            fine &= self._pull[options] <= self._pull[now] + self.noise
        return np.flatnonzero(fine) + int(self.first[cluster])

    def keep(self) -> None:
        """Remember this choice, for `undo`."""
        self.kept = self.score
        self._copies = [array.copy() for array in self._arrays()]

    def undo(self) -> None:
        self.late, self.cost = self.kept
        for array, copy in zip(self._arrays(), self._copies, strict=True):
            array[:] = copy

    def _arrays(self) -> tuple[np.ndarray, ...]:
        return self.chosen, self._pull, self._met, self._alone, self._misses

    def _count_misses(self) -> None:
        """A cluster is `_alone` with a duty if no other cluster's leader meets it."""
        meeting = np.bincount(self._duty_switch, self._met)
        alone = meeting.take(self._duty_switch) == self._met
        touched = set(self._duty_cluster[alone != self._alone].tolist())
        for cluster in touched:
            duties = alone[self._first_duty[cluster] : self._first_duty[cluster + 1]]
            in_time = self._election.in_time[cluster]
            self._misses[self.options(cluster)] = (duties > in_time).sum(axis=1)
            self.work += in_time.size // 2 + _STEP_OVERHEAD
        self._alone = alone
        self.work += len(alone) + _STEP_OVERHEAD
