"""What changes in each stage of a plan, in words."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ryu_psr.model import Plan, Stage
from ryu_psr.model.words import move_text, parts


class Briefing(NamedTuple):
    repairs: list[str]
    moves: list[str]
    back: list[str]  # the slices that the damage put out of service, or an earlier stage did
    lost: list[str]


def briefings(plan: Plan) -> list[Briefing]:
    struck = Stage(plan.start.under(plan.damage))
    placements = struck.embedding.placements
    before = [name for name in placements if struck.serves(placements[name], plan.connectivity)]
    found = []
    switches = plan.start.network.substrate.switches
    for stage, step in zip(plan.stages, plan.steps, strict=True):
        serving, down = stage["serving"], {switches[n].name for n in step.damage.switches}
        found.append(
            Briefing(
                _supplies(stage) if "supplied" in stage else parts(stage["repaired"]),
                [move_text(m) + " (still down)" * (m["to"] in down) for m in stage["moves"]],
                [name for name in serving if name not in before],
                [name for name in before if name not in serving],
            )
        )
        before = serving
    return found


def strategy_of(plan: Plan) -> str:
    return f"{plan.strategy} {tuple(plan.max_moves)}" if plan.max_moves else plan.strategy


def terms_of(plan: Plan) -> str:
    connectivity = f", {plan.connectivity} connectivity" if plan.connectivity else ""
    return f"strategy {strategy_of(plan)}{connectivity}"


def _supplies(stage: Mapping[str, Any]) -> list[str]:
    supplied = stage["supplied"]
    return [
        *(f"switch {name}: +{cpu:g} CPU" for name, cpu in supplied["cpu"].items()),
        *(f"link {name}: +{rate:g} Mbit/s" for name, rate in supplied["bandwidth"].items()),
        *(f"datacenter {name}" for name in stage["repaired"]["datacenters"]),
    ]
