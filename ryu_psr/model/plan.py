"""A repair plan: its terms, its stages and its score."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ryu_psr.model.damage import Damage, Repair
from ryu_psr.model.embedding import Embedding
from ryu_psr.model.result import Result, plain
from ryu_psr.model.settings import Strategy
from ryu_psr.model.slices import Connectivity
from ryu_psr.model.stage import Move, Stage, moves_between, named


@dataclass(frozen=True, slots=True)
class Terms:
    """What a plan may move, and what counts as service.

    A plan that takes over from another starts in the other's stage `first_stage`, with only
    `moves_left` of that stage's `max_moves`.
    """

    strategy: Strategy = "any"
    connectivity: Connectivity | None = None  # None leaves each slice its own
    max_moves: tuple[int, int] = (1, 1)
    moves_left: tuple[int, int] | None = None
    first_stage: int = 0

    def allowance(self, stage: int) -> tuple[int, int] | None:
        """How many ordinary and datacenter nodes may move in `stage`. None is any number."""
        if self.strategy == "limited":
            return self.moves_left if stage == 0 and self.moves_left else self.max_moves
        return None if self.strategy == "any" else (0, 0)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Plan(Result):
    """What to repair and what to move, stage by stage.

    Only `to_dict` is public.
    """

    start: Embedding
    damage: Damage
    terms: Terms
    steps: tuple[Stage, ...]

    @property
    def repair(self) -> Repair:
        return self.damage.repair or Repair()

    @property
    def strategy(self) -> Strategy:
        return self.terms.strategy

    @property
    def connectivity(self) -> Connectivity | None:
        return self.terms.connectivity

    @property
    def max_moves(self) -> list[int] | None:
        return list(self.terms.max_moves) if self.strategy == "limited" else None

    @cached_property
    def serving(self) -> list[list[str]]:
        """For each stage, the slices that meet their connectivity."""
        placed = [name for name in self.start.network.slices if name in self.start.placements]
        return [
            [n for n in placed if step.serves(step.embedding.placements[n], self.connectivity)]
            for step in self.steps
        ]

    @cached_property
    def stage_scores(self) -> list[float]:
        slices, scores = self.start.network.slices, []
        for number, step in enumerate(self.steps):
            stage = self.terms.first_stage + number
            weight = sum(slices[name].weight_in(stage) for name in self.serving[number])
            links = sum(
                route.hops is not None and not route.spare
                for placement in step.embedding.placements.values()
                for route in placement.routes
            )
            scores.append(plain(weight + self.repair.link_weight * links))
        return scores

    @property
    def score(self) -> float:
        return plain(sum(self.stage_scores))

    @cached_property
    def stage_moves(self) -> list[list[Move]]:
        before = [self.start, *(step.embedding for step in self.steps)]
        return [list(moves_between(before[n], step.embedding)) for n, step in enumerate(self.steps)]

    @property
    def moves(self) -> int:
        return sum(map(len, self.stage_moves))

    @property
    def complete(self) -> bool:
        """Whether every slice is up in the last stage."""
        last = self.steps[-1]
        return all(
            last.state(p, self.connectivity) == "up" for p in last.embedding.placements.values()
        )

    @property
    def unrepaired(self) -> dict[str, list[Any]]:
        left = self.damage
        for step in self.steps:
            left = left.without(step.repaired)
        return named(left, self.start.network.substrate)

    @property
    def stages(self) -> list[dict[str, Any]]:
        substrate, hit = self.start.network.substrate, self._hit()
        stages = []
        for number, (step, new_paths) in enumerate(zip(self.steps, self._new_paths(), strict=True)):
            slices = step.slices(self.connectivity)
            restored = sum(slices[name]["state"] == "up" for name in hit)
            stages.append(
                {"repaired": named(step.repaired, substrate)}
                | ({"supplied": self._supplied(number)} if self.repair.partial else {})
                | {
                    "moves": [self._move_to_dict(move) for move in self.stage_moves[number]],
                    "serving": list(self.serving[number]),
                    "score": self.stage_scores[number],
                    "restoration_rate": plain(restored / len(hit)) if hit else 1,
                    "overhead": len(self.stage_moves[number]) + new_paths,
                    "penalty": step.penalty,
                    "slices": slices,
                }
            )
        return stages

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, as `--json` prints it."""
        return super().to_dict() | {
            "score": self.score,
            "strategy": self.strategy,
            "connectivity": self.connectivity,
            "max_moves": self.max_moves,
            "unrepaired": self.unrepaired,
            "stages": self.stages,
        }

    def __repr__(self) -> str:
        return f"<Plan: {len(self.steps)} stages, score {self.score}>"

    def _hit(self) -> list[str]:
        left = self.start.under(self.damage).placements
        return [n for n, found in left.items() if found.state(self.damage) in ("degraded", "down")]

    def _new_paths(self) -> Iterator[int]:
        """For each stage, how many links take another path than the last that they had."""
        last = {name: list(placement.routes) for name, placement in self.start.placements.items()}
        for step in self.steps:
            count = 0
            for name, placement in step.embedding.placements.items():
                for index, route in enumerate(placement.routes):
                    if route.hops is not None and route != last[name][index]:
                        last[name][index] = route
                        count += 1
            yield count

    def _move_to_dict(self, move: Move) -> dict[str, str]:
        network = self.start.network
        return {
            "slice": move.slice,
            "node": network.slices[move.slice].nodes[move.node].name,
            "from": network.substrate.switches[move.source].name,
            "to": network.substrate.switches[move.target].name,
        }

    def _supplied(self, number: int) -> dict[str, dict[str, float]]:
        substrate = self.start.network.substrate
        before, now = self.steps[max(0, number - 1)], self.steps[number]
        return {
            key: {
                elements[index].name: amount
                for index in sorted(levels)
                if (amount := plain(levels[index] - earlier.get(index, 0)))
            }
            for key, elements, earlier, levels in (
                ("cpu", substrate.switches, before.cpu, now.cpu),
                ("bandwidth", substrate.links, before.bandwidth, now.bandwidth),
            )
        }
