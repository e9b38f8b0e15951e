"""What a stage could score if bandwidth and CPU were plenty: a quick guide to the repairs."""

from collections.abc import Sequence
from functools import lru_cache, reduce
from operator import or_

from ryu_psr.model import Damage
from ryu_psr.planning.repairs.ceilings import score_on_fixed_paths
from ryu_psr.planning.repairs.problem import Problem, mask_of
from ryu_psr.planning.repairs.seating import Option, Seating
from ryu_psr.planning.repairs.terrain import Terrain

LOOP = 2
"""What a loop in the substrate is worth, in slice links. It stands in for bandwidth."""

_REMEMBERED = 200_000


class Outlook:
    """A slice sees only a corner of the network, so most changes leave its answer in the cache."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        tenants = problem.tenants
        self._corners = [reduce(or_, tenant.home_masks) for tenant in tenants]
        self._options: dict[tuple[int, ...], list[Option]] = {}
        self._estimate = lru_cache(_REMEMBERED // (1 + sum(map(len, problem.efforts))) * 4)(
            self._estimated
        )

    def promise(self, damages: Sequence[Damage]) -> float:
        """The score of a plan in which `damages` are left, stage by stage."""
        return sum([self._estimate(stage, damage) for stage, damage in enumerate(damages)])

    def _estimated(self, stage: int, damage: Damage) -> float:
        problem = self._problem
        terrain = Terrain(problem.substrate, damage)
        if problem.fixed:
            return score_on_fixed_paths(problem, stage, terrain)
        choices = [self._choices(index, terrain) for index in range(len(problem.tenants))]
        values = [
            [tenant.weights[stage] * option.served + option.worth for option in options]
            for tenant, options in zip(problem.tenants, choices, strict=True)
        ]
        spread = LOOP * problem.small_gain * terrain.loops
        if problem.terms.strategy == "limited":
            return spread + self._within_allowance(stage, choices, values)
        return spread + sum(map(max, values))

    def _choices(self, index: int, terrain: Terrain) -> list[Option]:
        tenant, corner = self._problem.tenants[index], self._corners[index]
        key = (
            index,
            tenant.sources(tenant.seats, terrain.damage),
            mask_of(terrain.damage.datacenters) & corner,
            *sorted([island & corner for island in terrain.islands if island & corner]),
        )
        if (options := self._options.get(key)) is None:
            if len(self._options) > _REMEMBERED:
                self._options.clear()
            seating = Seating(tenant, terrain, tenant.seats, tenant.home_masks)
            movable = any(self._problem.movable)
            options = seating.options() if movable else [seating.judge(tenant.seats)]
            self._options[key] = options
        return options

    def _within_allowance(
        self, stage: int, choices: list[list[Option]], values: list[list[float]]
    ) -> float:
        """A greedy knapsack of all the moves that the stages so far allow."""
        so_far = [allowance for allowance in self._problem.allowances[: stage + 1] if allowance]
        ordinary, sites = (sum(allowance[kind] for allowance in so_far) for kind in (0, 1))
        offers = [
            (gain / (option.moves[0] / (ordinary + 1) + option.moves[1] / (sites + 1)), gain, n, i)
            for n, options in enumerate(choices)
            for i, option in enumerate(options)
            if (gain := values[n][i] - values[n][0]) > 0
        ]
        total, chosen = sum(value[0] for value in values), set()
        for _, gain, n, i in sorted(offers, reverse=True):
            moves = choices[n][i].moves
            if n not in chosen and moves[0] <= ordinary and moves[1] <= sites:
                ordinary, sites, total = ordinary - moves[0], sites - moves[1], total + gain
                chosen.add(n)
        return total
