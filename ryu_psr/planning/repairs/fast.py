"""Our method: order the repairs by a quick outlook, then anneal repairs, moves and paths."""

from functools import lru_cache, partial
from random import Random

from ryu_psr.model import NO_DAMAGE, SLACK
from ryu_psr.planning.repairs.annealing import Annealer
from ryu_psr.planning.repairs.assembly import Outcome, stages_of, without_delay
from ryu_psr.planning.repairs.ceilings import ceilings
from ryu_psr.planning.repairs.changes import advance
from ryu_psr.planning.repairs.draft import Draft
from ryu_psr.planning.repairs.ordering import Reordering, promising_orders
from ryu_psr.planning.repairs.outlook import Outlook
from ryu_psr.planning.repairs.pacing import pace, portion, seconds_for
from ryu_psr.planning.repairs.problem import Problem
from ryu_psr.planning.repairs.schedule import Order, damages_of
from ryu_psr.planning.repairs.sketch import Sketch
from ryu_psr.planning.repairs.steadying import reclaim
from ryu_psr.planning.repairs.terrain import Terrain
from ryu_psr.planning.repairs.tidying import tidied
from ryu_psr.planning.run import Run

SMALL_MODEL = 3000
"""Up to so many choices of a substrate link for a wire in a stage, CP-SAT is worth a try."""

SOLVER_SECONDS = 2
"""The least time in which to import OR-Tools and solve. Without a limit, the most to give it."""

_ASSEMBLY_COST = 20  # the time to turn a draft into a scored stage, over the time to make one


def plan(problem: Problem, run: Run) -> Outcome:
    search = Search(problem, run)
    wires = sum(len(tenant.wires) for tenant in problem.tenants)
    choices = len(problem.stages) * wires * (1 if problem.fixed else len(problem.substrate.links))
    if choices <= SMALL_MODEL and search.run.left >= SOLVER_SECONDS:
        search.improve(share=0.1, effort=0.2)
        if not search.proven:
            from ryu_psr.planning.repairs.full_model import solved

            search.adopt(*solved(problem, search.best, portion(search.run, 0.6), SOLVER_SECONDS))
    if not search.proven:
        # Where moves are free there are many to take back afterwards.
        search.improve(share=0.85 if problem.terms.strategy == "any" else 0.95, effort=1)
    return search.outcome()


class Search:
    """`best` is the best sketch so far, and `run` ends early enough to assemble it in time."""

    best: Sketch

    def __init__(self, problem: Problem, run: Run) -> None:
        self._problem = problem
        self._rng = Random(run.seed)
        self._outlook = Outlook(problem)
        self._terrain = lru_cache(256)(partial(Terrain, problem.substrate))
        self._ceilings = ceilings(problem)
        self._bound = sum(self._ceilings)
        self._begun = False
        self._start = Draft.first(problem, self._terrain(NO_DAMAGE))
        each = _ASSEMBLY_COST * seconds_for(lambda: self._start.carried(0, self._start.terrain))
        self.run = portion(run, 0.97, each * len(problem.stages))

    @property
    def proven(self) -> bool:
        return self._begun and self.best.score >= self._bound - SLACK

    def improve(self, share: float, effort: float) -> None:
        """Search for `share` of the time that is left, or with no limit for `effort`."""
        problem, run = self._problem, portion(self.run, share)
        repairs = sum(map(len, problem.efforts))
        most = effort * problem.rounds
        if not self._begun or problem.fixed:
            time = portion(run, 0.95 if problem.fixed else 0.2)
            rounds = min(most, 20 * repairs**2)
            orders = promising_orders(problem, self._outlook, time, self._rng, rounds)
            self._choose_among(orders, portion(run, 0.25), most / 10)
        if not problem.fixed:
            self.best = self._annealed(self.best, run, most, reorder=True)

    def adopt(self, sketch: Sketch | None, bound: float) -> None:
        """Take what a solver has found and proven."""
        self._bound = min(self._bound, bound)
        self.best = sketch or self.best

    def outcome(self) -> Outcome:
        problem = self._problem
        sketch = Sketch(self.best.before, without_delay(self.best.drafts, problem))
        sketch = tidied(sketch, self.run, self._rng)
        return Outcome(stages_of(sketch.drafts, problem), self._bound)

    def _choose_among(self, orders: list[Order], run: Run, rounds: float) -> None:
        """The outlook is blind to bandwidth, so each order gets a short trial."""
        for number, order in enumerate(orders):
            if self._begun and (run.expired or self.proven):
                break
            sketch = self._sketched(order)
            if len(orders) > 1 and not self._problem.fixed:
                time = portion(run, 1 / (len(orders) - number))
                sketch = self._annealed(sketch, time, rounds / len(orders), reorder=False)
            if not self._begun or sketch.rank > self.best.rank:
                self.best, self._begun = sketch, True

    def _sketched(self, order: Order) -> Sketch:
        """Each stage takes the gains that it can. Out of time, the rest only keep their paths."""
        draft, drafts = self._start, []
        for stage, damage in enumerate(damages_of(order, self._problem)):
            single = Sketch(draft.seats, [draft.carried(stage, self._terrain(damage))])
            if self._problem.fixed or (self.run.expired and stage):
                reclaim(single.drafts[0])
            else:
                advance(single, 0, self._rng, self.run)
            drafts.append(draft := single.drafts[0])
        return Sketch(self._start.seats, drafts)

    def _annealed(self, sketch: Sketch, run: Run, rounds: float, *, reorder: bool) -> Sketch:
        annealer = Annealer(sketch, self._ceilings, self._rng)
        reordering = Reordering(sketch, self._outlook, self._terrain, self.run, self._rng)
        for progress in pace(run, rounds):
            if reorder and reordering.is_due():
                reordering.step(annealer, progress)
            elif not annealer.step(progress):
                break
            if annealer.best is not sketch:
                sketch = annealer.best
                run.report(f"score {sketch.score:g}, at most {self._bound:g}")
        return sketch
