"""A repair plan as text."""

from collections.abc import Sequence

from ryu_psr.cli.output import print_line, print_table
from ryu_psr.model import Plan
from ryu_psr.model.words import counted, parts
from ryu_psr.report.briefing import briefings, strategy_of, terms_of

_NOTHING = ["-"]


def print_plan(plan: Plan) -> None:
    """The crews' list, with the moves and the slices that return in each stage."""
    stages, total = briefings(plan), len(plan.start.placements)
    rows: list[list[str | list[str]]] = [
        [
            str(number),
            stage.repairs or _NOTHING,
            stage.moves or _NOTHING,
            stage.back + [f"{name} (lost)" for name in stage.lost] or _NOTHING,
            f"{len(plan.serving[number])} of {total}",
            str(plan.stage_scores[number]),
        ]
        for number, stage in enumerate(stages)
    ]
    headers = ["Stage", "Repair", "Move", "Slices back", "Serving", "Score"]
    if plan.repair.partial:
        headers += ["Restored", "Overhead", "Penalty"]
        for row, stage in zip(rows, plan.stages, strict=True):
            row += [
                f"{stage['restoration_rate']:.0%}",
                str(stage["overhead"]),
                str(stage["penalty"]),
            ]
    print_table(headers, rows, headers[4:])
    print_line("")
    if left := parts(plan.unrepaired):
        print_line(f"Not repaired by the last stage: {', '.join(left)}")
    for name, entry in plan.steps[-1].slices(plan.connectivity).items():
        if entry["state"] != "up":
            print_line(
                f"slice {name} ends {entry['state']}"
                + (f": {entry['reason']}" if "reason" in entry else "")
            )
    proof = "proven optimal" if plan.optimal else f"at most {plan.bound}"
    print_line(
        f"Score {plan.score} with {counted(plan.moves, 'move')}; {terms_of(plan)} "
        f"({plan.method}, {proof}, {plan.seconds:.3f} s)."
    )


def print_comparison(plans: Sequence[Plan]) -> None:
    headers = ("Strategy", "Connectivity", "Score", "Moves", "Proven", "Slices serving, by stage")
    width = len(str(len(plans[0].start.placements)))
    rows = [
        [
            strategy_of(plan),
            plan.connectivity or "",
            f"{plan.score:.1f}",
            str(plan.moves),
            "yes" if plan.optimal else "no",
            " ".join(f"{len(names):{width}}" for names in plan.serving),
        ]
        for plan in plans
    ]
    print_table(headers, rows, ("Score", "Moves"))
    slices = plans[0].start.network.slices.values()
    without = [s.name for s in slices if not any(node.datacenter for node in s.nodes)]
    if without and any(plan.connectivity == "content" for plan in plans):
        print_line("")
        print_line(f"With no datacenter node, these never count for content: {', '.join(without)}")
