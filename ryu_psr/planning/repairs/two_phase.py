"""The two-phase method: for each stage, round an LP into repairs, and then embed by columns.

From Zhang et al., Progressive Slice Recovery with Guaranteed Slice Connectivity after Massive
Failures, algorithms 1 and 2.
"""

from collections.abc import Iterator

from ortools.sat.python import cp_model

from ryu_psr.model import NO_DAMAGE, SLACK, Damage
from ryu_psr.planning.repairs.assembly import Outcome, stages_of
from ryu_psr.planning.repairs.draft import Draft
from ryu_psr.planning.repairs.formulation import Health, StageModel, Units, homes_at
from ryu_psr.planning.repairs.integer_stage import IntegerStage
from ryu_psr.planning.repairs.pacing import portion
from ryu_psr.planning.repairs.problem import Problem
from ryu_psr.planning.repairs.relaxation import Relaxation
from ryu_psr.planning.repairs.steadying import reclaim
from ryu_psr.planning.repairs.terrain import Terrain
from ryu_psr.planning.run import Run
from ryu_psr.planning.solver.choices import writer
from ryu_psr.planning.solver.linear import Writer
from ryu_psr.planning.solver.search import solve

PATIENCE = 2.0
"""CP-SAT's deterministic seconds for the integer master problem of one stage."""


def plan(problem: Problem, run: Run) -> Outcome:
    method = _TwoPhase(problem)
    waiting = stage_order(problem)
    while waiting:
        stage = waiting.pop(0)
        run.report(f"stage {stage}, {len(waiting)} to go")
        # Early stages are the hard ones, so each may have twice its share of the time.
        time = portion(run, 2 / (len(waiting) + 2))
        if stage not in method.damages:
            method.damages[stage] = method.choose_repairs(stage, portion(time, 0.4))
        if not method.embed(stage, time):
            # No seats lie within reach of both neighbours, so the later ones give way.
            method.drafts = {n: draft for n, draft in method.drafts.items() if n < stage}
            waiting = [n for n in problem.stages if n not in method.drafts]
    return Outcome(stages_of([method.drafts[stage] for stage in problem.stages], problem))


def stage_order(problem: Problem) -> list[int]:
    """The stages in which the slices weigh most come first, and among equals the earliest."""
    return sorted(problem.stages, key=lambda n: -sum(t.weights[n] for t in problem.tenants))


class _TwoPhase:
    """`damages` and `drafts` hold the stages that are solved. Stage -1 is the start."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._units = problem, Units(problem)
        down = Damage(*problem.damage.kinds)
        self.damages = {0: down, len(problem.stages): NO_DAMAGE}
        self.drafts = {-1: Draft.first(problem, Terrain(problem.substrate, NO_DAMAGE))}

    def choose_repairs(self, stage: int, run: Run) -> Damage:
        """Algorithm 1: of what is repaired between the solved stages, the likeliest that fit."""
        problem = self._problem
        down = self.damages[max(n for n in self.damages if n < stage)]
        repairable = down.without(self.damages[min(n for n in self.damages if n > stage)])
        likelihoods = [dict.fromkeys(sorted(kind), 0.0) for kind in repairable.kinds]
        if any(likelihoods) and not run.expired:
            relaxation = self._relaxation(stage, down, repairable)
            relaxation.solve(run)
            likelihoods = relaxation.likelihoods
        left = [set(kind) for kind in down.kinds]
        for kind, efforts in enumerate(problem.efforts):
            spent = sum(effort for element, effort in efforts.items() if element not in left[kind])
            for element in sorted(
                likelihoods[kind], key=likelihoods[kind].__getitem__, reverse=True
            ):
                if spent + efforts[element] <= problem.budgets[stage][kind] + SLACK:
                    spent += efforts[element]
                    left[kind].remove(element)
        return Damage(frozenset(left[0]), frozenset(left[1]), frozenset(left[2]))

    def embed(self, stage: int, run: Run) -> bool:
        """Solve a stage. With no answer in time it keeps the seats of the one before, if it may."""
        problem = self._problem
        terrain = Terrain(problem.substrate, self.damages[stage])
        before = self.drafts[-1 if problem.fixed else max(n for n in self.drafts if n < stage)]
        kept = before.carried(stage, terrain)
        found = None if run.expired else self._by_columns(kept, run)
        if found is None:
            reclaim(kept)
        may_keep = problem.terms.strategy != "limited" or max(self.drafts) < stage
        if may_keep and (found is None or found.score < kept.score):
            found = kept
        if found:
            self.drafts[stage] = found
        return found is not None

    def _by_columns(self, kept: Draft, run: Run) -> Draft | None:
        problem, stage, damage = self._problem, kept.stage, kept.terrain.damage
        relaxation = self._relaxation(stage, damage, NO_DAMAGE)
        relaxation.solve(portion(run, 0.5))
        if run.expired:
            return None
        model = cp_model.CpModel()
        health = Health(writer(model), problem, damage)
        master = IntegerStage(model, problem, stage, health, self._units)
        for index, tenant in enumerate(problem.tenants):
            for wire in range(len(tenant.wires)):
                master.one_of(index, wire, relaxation.columns[index, wire])
        master.keep_to_bandwidth()
        self._keep_within_reach(writer(model), master, stage)
        master.hint(kept)
        nodes = sum(len(tenant.nodes) for tenant in problem.tenants)
        model.maximize((nodes + 1) * master.score - sum(master.moves_from(homes_at(kept.seats))))
        answer = solve(model, run, max_deterministic_time=PATIENCE, linearization_level=2)
        return master.draft(answer.solver, kept.terrain) if answer.found else None

    def _relaxation(self, stage: int, down: Damage, repairable: Damage) -> Relaxation:
        relaxation = Relaxation(self._problem, stage, self._units, down, repairable)
        self._keep_within_reach(relaxation.write, relaxation.stage, stage)
        relaxation.start_from(self.drafts[-1])
        for solved in self._neighbours(stage):
            relaxation.start_from(self.drafts[solved])
        return relaxation

    def _neighbours(self, stage: int) -> Iterator[int]:
        yield max(n for n in self.drafts if n < stage)
        yield from sorted(n for n in self.drafts if n > stage)[:1]

    def _keep_within_reach(self, write: Writer, model: StageModel, stage: int) -> None:
        """Equations 33 and 34: no further from a solved stage than the stages between allow."""
        for solved in self._neighbours(stage):
            between = self._problem.allowances[min(solved, stage) + 1 : max(solved, stage) + 1]
            if limits := [allowance for allowance in between if allowance]:
                for kind, moves in enumerate(model.moves_from(homes_at(self.drafts[solved].seats))):
                    write.require(moves <= sum(limit[kind] for limit in limits))
