"""Takes a method through the stages of a partial repair."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ryu_psr.model import Damage, Stage
from ryu_psr.planning.repairs.assembly import Outcome, embedding_of
from ryu_psr.planning.repairs.draft import Draft
from ryu_psr.planning.repairs.pacing import portion, seconds_for
from ryu_psr.planning.repairs.partial.draft import PartialDraft
from ryu_psr.planning.repairs.partial.stock import Stock
from ryu_psr.planning.repairs.problem import Problem, members_of
from ryu_psr.planning.repairs.schedule import by_weight_carried, damages_of
from ryu_psr.planning.repairs.steadying import steadied
from ryu_psr.planning.repairs.terrain import Terrain
from ryu_psr.planning.run import Run

_ASSEMBLY_COST = 40  # the time that a stage takes with no search, over the time to make a draft


@dataclass(frozen=True, slots=True)
class Delivery:
    """A stage begins: `stocks` hold the CPU and the bandwidth that are there to give out."""

    stage: int
    before: Draft
    stocks: Sequence[Stock]
    datacenters: frozenset[int]
    run: Run

    def draft(self, stocks: Sequence[Stock]) -> PartialDraft:
        return PartialDraft(self.before, self.stage, stocks, self.datacenters)


def staged(problem: Problem, run: Run, method: Callable[[Delivery], PartialDraft]) -> Outcome:
    """Datacenters are repaired whole, those that served the most weight first."""
    sites = damages_of(((), (), by_weight_carried(problem)[2]), problem)
    first = Draft.first(problem, Terrain(problem.substrate, problem.damage))
    last, each = first, _ASSEMBLY_COST * seconds_for(lambda: first.carried(0, first.terrain))
    stocks = [Stock(efforts, {}, 0) for efforts in problem.efforts[:2]]
    steps, embedding, left = [], problem.start, problem.damage
    for stage in problem.stages:
        to_go = len(problem.stages) - stage
        run.report(f"stage {stage}, {to_go - 1} to go")
        if stage:
            stocks = [s.refilled(problem.budgets[stage][kind]) for kind, s in enumerate(stocks)]
        time = portion(run, 0.97 * min(1, 1.5 / to_go), each * to_go)
        draft = method(Delivery(stage, last, stocks, sites[stage].datacenters, time))
        stocks = [draft.switches.closed(), draft.links.closed()]
        draft = PartialDraft(draft, stage, stocks, sites[stage].datacenters)
        last, damage = steadied(draft, last.seats, last.paths), draft.terrain.damage
        embedding = embedding_of(last, embedding, damage)
        unfinished = Damage(stocks[0].unfinished, stocks[1].unfinished, damage.datacenters)
        levels = stocks[0].given, stocks[1].given
        steps.append(Stage(embedding, left.without(unfinished), *levels, _waiting(last)))
        left = unfinished
    return Outcome(steps)


def _waiting(draft: Draft) -> dict[str, frozenset[int]]:
    return {
        tenant.placement.slice.name: nodes
        for tenant, seats, idle in zip(draft.tenants, draft.seats, draft.idle, strict=True)
        if (nodes := frozenset(n for n in members_of(idle) if draft.terrain.island[seats[n]]))
    }
