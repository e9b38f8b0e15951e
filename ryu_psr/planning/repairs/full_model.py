"""All the stages of a plan as one CP-SAT model."""

from collections.abc import Iterator

from ortools.sat.python import cp_model

from ryu_psr.model import NO_DAMAGE, Damage
from ryu_psr.planning.repairs.draft import Draft
from ryu_psr.planning.repairs.formulation import Health, Units, homes_at
from ryu_psr.planning.repairs.integer_stage import Column, IntegerStage
from ryu_psr.planning.repairs.pacing import portion
from ryu_psr.planning.repairs.problem import Problem
from ryu_psr.planning.repairs.sketch import Sketch
from ryu_psr.planning.repairs.terrain import Terrain
from ryu_psr.planning.run import Run
from ryu_psr.planning.solver.choices import writer
from ryu_psr.planning.solver.linear import Term
from ryu_psr.planning.solver.search import solve

MOVES_PATIENCE = 0.5
"""CP-SAT's deterministic seconds for saving moves, which is worth less than the score."""


def solved(
    problem: Problem, known: Sketch | None, run: Run, patience: float = float("inf")
) -> tuple[Sketch | None, float]:
    """The best sketch, which is `known` unless one is better, and a bound on the score.

    `patience` is in CP-SAT's deterministic seconds, which count work and so repeat exactly.
    """
    # A model that takes half of the time to build would not be solved in the other half.
    full, building = _FullModel(problem), portion(run, 0.5)
    for _ in full.build():
        if building.expired:
            return known, float("inf")
    # Demanding more than `known` scores would seem to help, but makes most proofs slower.
    size = full.units.score.size
    full.model.maximize(full.score)
    answer = solve(
        full.model,
        run,
        lambda score, bound: f"score {score * size:g}, at most {bound * size:g}",
        max_deterministic_time=patience,
    )
    if not answer.found:
        return known, float("inf")
    best = _better(known, full.sketch(answer.solver))
    bound = answer.solver.best_objective_bound * size if full.units.exact else float("inf")
    if answer.proven and best.move_count and not run.expired:
        full.model.add(full.score >= round(answer.solver.objective_value))
        full.model.add(full.moves < best.move_count)
        full.model.minimize(full.moves)
        answer = solve(full.model, run, max_deterministic_time=MOVES_PATIENCE)
        if answer.found:
            best = _better(best, full.sketch(answer.solver))
    return best, bound


def _better(known: Sketch | None, found: Sketch) -> Sketch:
    return known if known and known.rank >= found.rank else found


def _shortened(draft: Draft) -> Draft:
    """To the solver any path is as good as another."""
    for index, paths in enumerate(draft.paths):
        for wire, hops in enumerate(paths):
            if hops:
                draft.lift(index, wire)
                draft.lay(index, wire, draft.find(index, wire) or hops)
    return draft


class _FullModel:
    def __init__(self, problem: Problem) -> None:
        self.model = cp_model.CpModel()
        self.units = Units(problem)
        self.score: Term = 0
        self.moves: Term = 0
        self._problem = problem
        self._health: list[Health] = []
        self._stages: list[IntegerStage] = []

    def build(self) -> Iterator[None]:
        """Yields now and then, since a large model takes longer than many a time limit."""
        problem = self._problem
        for number in problem.stages:
            health = self._repair_within_budget(number)
            stage = IntegerStage(self.model, problem, number, health, self.units)
            for index in range(len(problem.tenants)):
                self._route(stage, index)
                yield
            stage.keep_to_bandwidth()
            self._move_within_allowance(stage, number)
            self._stages.append(stage)
            self.score += stage.score

    def sketch(self, solver: cp_model.CpSolver) -> Sketch:
        drafts = []
        for stage, health in zip(self._stages, self._health, strict=True):
            switches, links, datacenters = (
                frozenset(element for element, flag in kind.items() if not solver.value(flag))
                for kind in health.repaired
            )
            terrain = Terrain(self._problem.substrate, Damage(switches, links, datacenters))
            drafts.append(_shortened(stage.draft(solver, terrain)))
        return Sketch([tenant.seats for tenant in self._problem.tenants], drafts)

    def _repair_within_budget(self, number: int) -> Health:
        write, problem = writer(self.model), self._problem
        health = Health(write, problem, problem.damage, problem.damage if number else NO_DAMAGE)
        health.keep_to_budget(write, problem, number, self.units)
        if number:
            for before, now in zip(self._health[-1].repaired, health.repaired, strict=True):
                for element, flag in now.items():
                    self.model.add(flag >= before[element])
        self._health.append(health)
        return health

    def _route(self, stage: IntegerStage, index: int) -> None:
        tenant = self._problem.tenants[index]
        for wire, ((a, b, _, _), hops) in enumerate(zip(tenant.wires, tenant.paths, strict=True)):
            if self._problem.fixed:
                own = [Column(tenant.seats[a], tenant.seats[b], hops)] if hops else []
                stage.one_of(index, wire, own)
            else:
                stage.any_path(index, wire)

    def _move_within_allowance(self, stage: IntegerStage, number: int) -> None:
        first = homes_at(tenant.seats for tenant in self._problem.tenants)
        moves = stage.moves_from(self._stages[-1].homes if number else first)
        for count, most in zip(moves, self._problem.allowances[number] or (), strict=False):
            self.model.add(count <= most)
        self.moves += sum(moves)
