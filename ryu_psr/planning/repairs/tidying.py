"""Takes back the moves that gain nothing."""

from collections.abc import Callable, Iterator
from functools import partial
from random import Random

from ryu_psr.model import SLACK
from ryu_psr.planning.repairs.changes import advance
from ryu_psr.planning.repairs.pacing import pace
from ryu_psr.planning.repairs.problem import mask_of
from ryu_psr.planning.repairs.sketch import Sketch
from ryu_psr.planning.run import Run

LEAST_TRIES = 500


def tidied(sketch: Sketch, run: Run, rng: Random) -> Sketch:
    """A sketch that is no worse, in which each move gains and comes as late as it can."""
    tidier = _Tidier(sketch, run, rng)
    rounds = pace(run, max(LEAST_TRIES, sketch.problem.rounds))
    for _, attempt in zip(rounds, tidier.tries(), strict=False):
        attempt()
    return tidier.sketch


class _Tidier:
    def __init__(self, sketch: Sketch, run: Run, rng: Random) -> None:
        self.sketch, self._run, self._rng = sketch, run, rng

    def tries(self) -> Iterator[Callable[[], None]]:
        """What to try next, which depends on how the last try went."""
        stages, rank = range(len(self.sketch.drafts)), None
        for at in stages:
            yield partial(self._start_afresh, at, at)
        while rank != self.sketch.rank:
            rank = self.sketch.rank
            for at in stages:
                if at:
                    yield partial(self._start_afresh, at, at - 1)
                for index, nodes in self._movers(at):
                    yield partial(self._spare, at, index, nodes)
        for at in stages[:-1]:
            for index, nodes in self._movers(at):
                yield partial(self._postpone, at, index, nodes)

    def _movers(self, at: int) -> Iterator[tuple[int, list[int]]]:
        """The nodes of each slice that move: all together, and then one by one."""
        moves = sorted(move for kind in self.sketch.moves(at) for move in kind)
        for index in dict.fromkeys(index for index, _ in moves):
            if len(nodes := [node for other, node in moves if other == index]) > 1:
                yield index, nodes
            yield from ((index, [node]) for node in nodes)

    def _start_afresh(self, at: int, source: int) -> None:
        """No stage should do worse than to keep what `source` has, and take what it can."""
        trial, draft = self.sketch.fork(), self.sketch.drafts[at]
        if draft.lacking() or any(trial.moves(at)):
            if source != at:
                trial.replace(at, trial.drafts[source].carried(draft.stage, draft.terrain))
            advance(trial, at, self._rng, self._run)
            # Links that score nothing are still better up than down.
            tie = source == at and trial.rank == self.sketch.rank
            if trial.allowed and (tie or trial.rank > self.sketch.rank):
                self.sketch = trial

    def _spare(self, at: int, index: int, nodes: list[int]) -> None:
        """Try leaving the nodes where they were, and sending them straight to where they go."""
        sketch = self.sketch
        old, new = sketch.seats_before(at)[index], sketch.drafts[at].seats[index]
        if any(old[node] == new[node] for node in nodes):
            return
        trial, fewer = sketch.fork(), sketch.move_count - 1
        if trial.shift(at, index, {n: old[n] for n in nodes}) and self._take(trial, index, fewer):
            return
        trial, homes = sketch.fork(), {node: new[node] for node in nodes}
        for earlier in reversed(range(at)):
            if not trial.put(earlier, index, homes):
                return
            if any(sketch.seats_before(earlier)[index][node] != old[node] for node in nodes):
                self._take(trial, index, fewer)
                return

    def _postpone(self, at: int, index: int, nodes: list[int]) -> None:
        trial, old = self.sketch.fork(), self.sketch.seats_before(at)[index]
        if trial.put(at, index, {node: old[node] for node in nodes}):
            self._take(trial, index, self.sketch.move_count)

    def _take(self, trial: Sketch, index: int, most_moves: int) -> bool:
        """Go on with `trial`, in which one tenant has other seats, if it scores no less."""
        if not trial.allowed or trial.move_count > most_moves:
            return False
        for old, new in zip(self.sketch.drafts, trial.drafts, strict=True):
            if new is not old:
                new.wake(index)
                tenant, up = new.tenants[index], new.up[index] | mask_of(new.joinable(index))
                hope = tenant.weights[new.stage] * new.served(index, up) + tenant.joined(up)[1]
                if hope < old.value(index) - SLACK:
                    return False
        trial.mend(self._rng)
        if taken := trial.rank >= self.sketch.rank:
            self.sketch = trial
        return taken
