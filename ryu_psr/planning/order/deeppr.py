"""DeepPR: a deep Q-network that learns one damage, and explores with RATIO's help.

From Ishigaki et al., "DeepPR: Progressive Recovery for Interdependent VNFs With Deep Reinforcement
Learning", IEEE JSAC 38(10), 2020. There an action is the two nodes that share one stage's effort.
Here it is the next whole repair, so that a stage may hold any number. Reward and discount still
go by stages.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from random import Random

import numpy as np
import torch
from numpy.typing import ArrayLike, NDArray

from ryu_psr.model.order import Episode
from ryu_psr.model.result import plain
from ryu_psr.planning.order.baselines import best_ratio
from ryu_psr.planning.order.problem import Outcome, Problem, Walk
from ryu_psr.planning.order.timeline import timeline
from ryu_psr.planning.run import Run

EPISODES = 500
_RATIO_SHARE = 0.5
_HIDDEN = 200
_DISCOUNT = 0.6
_LEAST_EXPLORATION = 0.1
# The paper gives none of these.
_LEARNING_RATE = 0.001
_BATCH = 32
_REMEMBERED = 10_000
_STEPS_PER_TARGET = 100


def order(
    problem: Problem, run: Run, episodes: int = EPISODES, ratio_share: float = _RATIO_SHARE
) -> Outcome:
    """The best order of any episode, whether it was tried or learnt."""
    curve: list[Episode] = []
    best: tuple[float, list[int]] = (-1, [])
    with _own_torch(run.seed):
        agent = _Agent(problem, Random(run.seed), ratio_share, run)
        while len(curve) < episodes and not (curve and run.expired):
            exploration = max(_LEAST_EXPLORATION, 1 - len(curve) / (0.8 * episodes))
            scored = [
                (plain(sum(step.utility for step in timeline(problem, sequence))), sequence)
                for sequence in (agent.train(exploration), agent.recite())
            ]
            best = max(best, *scored, key=lambda pair: pair[0])
            curve.append(Episode(*(utility for utility, _ in scored)))
            run.report(
                f"episode {len(curve)} of {episodes}: learnt {curve[-1].learnt}, best {best[0]}"
            )
    return Outcome(best[1], episodes=tuple(curve))


@contextmanager
def _own_torch(seed: int) -> Iterator[None]:
    """One thread, the fastest for so small a network, and a seed. The caller's own come back."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.random.fork_rng(devices=[]), torch.enable_grad():
            torch.default_generator.manual_seed(seed % 2**63)
            yield
    finally:
        torch.set_num_threads(threads)


class _Replay:
    """The latest experiences. A state is a row of the places that are left."""

    def __init__(self, size: int, seed: int) -> None:
        self._rng, self.count = np.random.default_rng(seed), 0
        self._columns: tuple[NDArray[np.generic], ...] = (
            np.zeros((_REMEMBERED, size), bool),  # the state
            np.zeros(_REMEMBERED, np.int64),  # the action
            np.zeros(_REMEMBERED, np.float32),  # the reward
            np.zeros(_REMEMBERED, np.float32),  # the discount, which is 0 at the end
            np.zeros((_REMEMBERED, size), bool),  # the next state
            np.zeros((_REMEMBERED, size), bool),  # the actions that it allows
        )

    def add(self, *experience: ArrayLike) -> None:
        for column, value in zip(self._columns, experience, strict=True):
            column[self.count % _REMEMBERED] = value
        self.count += 1

    def sample(self) -> list[torch.Tensor]:
        rows = self._rng.integers(min(self.count, _REMEMBERED), size=_BATCH)
        return [torch.from_numpy(column[rows]) for column in self._columns]


class _Agent:
    def __init__(self, problem: Problem, rng: Random, ratio_share: float, run: Run) -> None:
        self._problem, self._rng, self._ratio_share, self._run = problem, rng, ratio_share, run
        self._size = size = len(problem.efforts)
        # The network sees the effort that each place still takes. One that takes none must show.
        largest = max(problem.efforts) or 1
        self._demands = torch.tensor([effort / largest or 1.0 for effort in problem.efforts])
        self._network = torch.nn.Sequential(
            torch.nn.Linear(size, _HIDDEN), torch.nn.ReLU(), torch.nn.Linear(_HIDDEN, size)
        )
        self._target = deepcopy(self._network)
        self._optimiser = torch.optim.Adam(self._network.parameters(), _LEARNING_RATE, fused=True)
        self._replay = _Replay(size, rng.getrandbits(63))

    def train(self, exploration: float) -> list[int]:
        """Try one order, and learn after each of its repairs."""
        problem, walk, left = self._problem, Walk(self._problem), np.ones(self._size, bool)
        scale, working = sum(problem.utilities) or 1, 0.0
        while walk.frontier and walk.stage <= problem.last_stage:
            place = self._chooser(exploration)(walk)
            before, stage = left.copy(), walk.stage if walk.sequence else 0
            walk.join(place)
            left[place], paid_for = False, walk.stage <= problem.last_stage
            gain = paid_for * problem.utilities[place] / scale
            discount = _DISCOUNT ** (min(walk.stage, problem.last_stage) - stage)
            # What worked before earns in each stage that passed, and the new switch in the last.
            reward = working * (1 - discount) / (1 - _DISCOUNT) + gain * discount / _DISCOUNT
            working += gain
            allowed = np.zeros(self._size, bool)
            allowed[list(walk.frontier)] = True
            goes_on = paid_for and bool(walk.frontier)
            self._replay.add(before, place, reward, discount * goes_on, left, allowed)
            if self._replay.count >= _BATCH and not self._run.expired:
                self._learn()
        while walk.frontier:  # what no effort pays for
            walk.join(best_ratio(walk))
        return walk.sequence

    def recite(self) -> list[int]:
        """The order that the network thinks best."""
        walk = Walk(self._problem)
        while walk.frontier:
            walk.join(self._favourite(walk))
        return walk.sequence

    def _chooser(self, exploration: float) -> Callable[[Walk], int]:
        if self._rng.random() >= exploration:
            return self._favourite
        if self._rng.random() < self._ratio_share:
            return best_ratio
        return lambda walk: self._rng.choice(list(walk.frontier))

    def _favourite(self, walk: Walk) -> int:
        left = np.ones(self._size, bool)
        left[walk.sequence] = False
        with torch.no_grad():
            values = self._network(torch.from_numpy(left) * self._demands).tolist()
        return max(walk.frontier, key=lambda place: values[place])

    def _learn(self) -> None:
        states, actions, rewards, discounts, following, allowed = self._replay.sample()
        with torch.no_grad():
            # No value is below 0, since no reward is.
            best = (self._target(following * self._demands) * allowed).amax(dim=1)
        values = self._network(states * self._demands).gather(1, actions[:, None])[:, 0]
        loss = torch.nn.functional.mse_loss(values, rewards + discounts * best)
        self._optimiser.zero_grad()
        loss.backward()
        self._optimiser.step()
        if self._replay.count % _STEPS_PER_TARGET == 0:
            self._target.load_state_dict(self._network.state_dict())
