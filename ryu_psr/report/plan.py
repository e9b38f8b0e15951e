"""The report of a repair plan."""

from collections.abc import Mapping, Sequence, Set
from typing import get_args

from ryu_psr.model import Plan, Strategy
from ryu_psr.model.words import parts
from ryu_psr.report.briefing import briefings, strategy_of, terms_of
from ryu_psr.report.chart import Line, draw_chart
from ryu_psr.report.map import Frame, Look, draw_map
from ryu_psr.report.page import render


def plan_page(plans: Sequence[Plan], subject: str) -> str:
    """The curves of all `plans`, and the stages of the best."""
    best = max(plans, key=lambda plan: (plan.score, -plan.moves))
    legend: dict[Look, str] = {
        "plain": "Working",
        "failed": "Failed",
        "marked": "Repaired in this stage",
        "partial": "Partly back",
        "unused": "Link to a failed switch",
    }
    if not best.repair.partial:
        del legend["partial"]
    frames = [_frame(best, number) for number in range(len(best.steps))]
    lines = [_line(plan, among_others=len(plans) > 1) for plan in plans]
    page = render(
        "plan.html",
        title="Repair plan",
        subject=subject,
        plan=best,
        terms=terms_of(best),
        compared=[(strategy_of(plan), plan) for plan in plans],
        stages=best.stages,
        briefings=briefings(best),
        unrepaired=parts(best.unrepaired),
        chart=draw_chart(lines, title="Share of the slices' weight in service", step="Stage"),
        map=draw_map(best.start.network.substrate, frames, legend, arrow="A node moves"),
    )
    return str(page)


def _line(plan: Plan, *, among_others: bool) -> Line:
    slices, shares = plan.start.network.slices, []
    for stage, names in enumerate(plan.serving, plan.terms.first_stage):
        whole = sum(slice_.weight_in(stage) for slice_ in slices.values())
        shares.append(
            100 * sum(slices[n].weight_in(stage) for n in names) / whole if whole else 100
        )
    if not among_others:
        return Line("Weight in service", shares)
    label, family = f"{plan.strategy}, {plan.connectivity}", get_args(Strategy).index(plan.strategy)
    return Line(label, shares, 3 - family, dashed=plan.connectivity == "content")


def _frame(plan: Plan, number: int) -> Frame:
    step, substrate = plan.steps[number], plan.start.network.substrate
    down, repaired = step.damage, step.repaired
    cpu = {s for s, level in step.cpu.items() if level < substrate.switches[s].cpu}
    bandwidth = {k for k, level in step.bandwidth.items() if level < substrate.links[k].bandwidth}
    dead = down.dead_links(substrate)
    return Frame(
        _looks({"partial": cpu, "marked": repaired.switches, "failed": down.switches}),
        _looks(
            {"unused": dead, "partial": bandwidth, "marked": repaired.links, "failed": down.links}
        ),
        _looks({"marked": repaired.datacenters, "failed": down.datacenters}),
        [(move.slice, move.source, move.target) for move in plan.stage_moves[number]],
        {
            name: (placement.switches, sorted({h for _, hops in placement.working() for h in hops}))
            for name in plan.start.network.slices
            if (placement := step.embedding.placements.get(name)) and not placement.rejected
        },
    )


def _looks(groups: Mapping[Look, Set[int]]) -> dict[int, Look]:
    """A later group wins over an earlier."""
    return {element: look for look, elements in groups.items() for element in elements}
