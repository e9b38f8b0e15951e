"""Simulated annealing of a sketch."""

import math
from collections.abc import Callable, Mapping, Sequence
from random import Random

from ryu_psr.model import SLACK
from ryu_psr.planning.repairs import changes
from ryu_psr.planning.repairs.sketch import Sketch

Change = Callable[[Sketch, int, Random], bool]

CHANGES: dict[Change, float] = {
    changes.rescue: 3,
    changes.relieve: 3,
    changes.nudge: 3,
    changes.retract: 0.5,
    changes.anticipate: 0.5,
    changes.inherit: 0.2,
}

# All in units of the smallest gain, which is that of one working link.
HOT, COLD = 1, 0.1
TRAFFIC_PRICE = 0.1  # of a usual link's hop: a shorter path leaves room for something that scores
MOVE_PRICES = 0.02, 0.3  # where moves are free, and where one may be missed elsewhere


def accepts(gain: float, temperature: float, rng: Random) -> bool:
    return gain >= 0 or rng.random() < math.exp(gain / temperature)


class Annealer:
    """`best` is the best sketch so far. No stage can score more than its ceiling."""

    def __init__(
        self,
        sketch: Sketch,
        ceilings: Sequence[float],
        rng: Random,
        changes: Mapping[Change, float] = CHANGES,
    ) -> None:
        self.best = self.current = sketch
        self._ceilings = [ceilings[draft.stage] for draft in sketch.drafts]
        self._rng = rng
        self._changes = changes
        problem = sketch.problem
        self._gain = problem.small_gain
        widths = [wire.bandwidth for tenant in problem.tenants for wire in tenant.wires]
        usual_width = sum(widths) / len(widths) if any(widths) else 1
        self._traffic_price = TRAFFIC_PRICE * self._gain / usual_width
        self._move_price = MOVE_PRICES[problem.terms.strategy == "limited"] * self._gain

    def step(self, progress: float) -> bool:
        """Try one change, unless every stage is at its ceiling."""
        sketch, rng = self.current, self._rng
        gaps = [
            math.sqrt(max(0, ceiling - sketch.stage_score(at) - SLACK))
            for at, ceiling in enumerate(self._ceilings)
        ]
        if not any(gaps):
            return False
        [at] = rng.choices(range(len(gaps)), gaps)
        [change] = rng.choices(list(self._changes), list(self._changes.values()))
        trial = sketch.fork()
        if change(trial, at, rng):
            self.offer(trial, progress)
        return True

    def offer(self, trial: Sketch, progress: float) -> bool:
        """Mend a changed fork of `current`, and say whether it takes over."""
        trial.mend(self._rng)
        temperature = self._gain * HOT * (COLD / HOT) ** progress
        if trial.rank > self.best.rank:
            self.best = trial
        if accepted := accepts(
            self._merit(trial) - self._merit(self.current), temperature, self._rng
        ):
            self.current = trial
        return accepted

    def _merit(self, sketch: Sketch) -> float:
        traffic = sum([draft.traffic for draft in sketch.drafts])
        return sketch.score - self._move_price * sketch.move_count - self._traffic_price * traffic
