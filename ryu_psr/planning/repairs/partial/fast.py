"""Our method: route first, and give each switch and link what its slices then take.

Nothing is given where it would lie unused. It waits for a stage in which it brings something back.
"""

from random import Random

from ryu_psr.planning.repairs.annealing import CHANGES, Annealer
from ryu_psr.planning.repairs.assembly import Outcome
from ryu_psr.planning.repairs.ceilings import ceilings
from ryu_psr.planning.repairs.changes import advance
from ryu_psr.planning.repairs.mending import connect, mend
from ryu_psr.planning.repairs.pacing import pace, portion
from ryu_psr.planning.repairs.partial.draft import PartialDraft
from ryu_psr.planning.repairs.partial.heuristics import loads, selective
from ryu_psr.planning.repairs.partial.stages import Delivery, staged
from ryu_psr.planning.repairs.problem import Problem
from ryu_psr.planning.repairs.sketch import Sketch
from ryu_psr.planning.repairs.tidying import tidied
from ryu_psr.planning.run import Run


def plan(problem: Problem, run: Run) -> Outcome:
    rng, most, carried = Random(run.seed), ceilings(problem), loads(problem)

    def solve(delivery: Delivery) -> PartialDraft:
        sketch = Sketch(delivery.before.seats, [delivery.draft(delivery.stocks)])
        advance(sketch, 0, rng, delivery.run)
        annealer = Annealer(sketch, most, rng, CHANGES | {_trade: 4})
        rounds = problem.rounds / max(4, len(problem.stages))
        for progress in pace(portion(delivery.run, 0.9), rounds):
            if not annealer.step(progress):
                break
        [draft] = tidied(annealer.best, delivery.run, rng).drafts
        assert isinstance(draft, PartialDraft)
        if draft.lacking() and delivery.stage < problem.stages[-1]:
            return draft
        stocks = selective(problem, [draft.switches.settled(), draft.links.settled()], carried)
        draft = PartialDraft(draft, delivery.stage, stocks, delivery.datacenters)
        mend(draft, draft.lacking(), rng)
        return draft

    return staged(problem, run, solve)


def _trade(sketch: Sketch, at: int, rng: Random) -> bool:
    """Take back what a few slices have drawn, and let one that lacks something choose first."""
    problem, draft = sketch.problem, sketch.drafts[at]
    drawing = [
        index
        for index, (seats, paths) in enumerate(zip(draft.seats, draft.paths, strict=True))
        if not problem.damage.switches.isdisjoint(seats)
        or any(hops and not problem.damage.links.isdisjoint(hops) for hops in paths)
    ]
    if not drawing or not (lacking := draft.lacking()):
        return False
    chosen = rng.sample(drawing, min(len(drawing), rng.randint(1, 3)))
    draft = sketch.edit(at, *chosen, first := rng.choice(lacking))
    for index in chosen:
        draft.clear(index)
    sketch.edit(at, *connect(draft, first, rng))
    return True
