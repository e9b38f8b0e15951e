"""Counts the stages of a recovery, and follows the repair plan through them."""

import math
from dataclasses import replace
from typing import NamedTuple

from ryu_psr.control.deciding.state import Progress, State
from ryu_psr.model import SLACK, Damage, Effort, Embedding, Plan, Repair, Substrate
from ryu_psr.model.damage import MAX_STAGES
from ryu_psr.model.stage import moves_between

ONE_OF_EACH = Repair(each_stage=Effort(1, 1, 1))
"""What is planned for while no budgets are reported."""


class Course(NamedTuple):
    """A plan, and the position in it of the stage that has been reached."""

    plan: Plan
    step: int = 0
    followed: bool = False  # or only advice


def arrived(repair: Repair, stage: int) -> Effort:
    """All the effort that has arrived by a stage."""
    if repair.each_stage:
        return Effort(*(each * stage for each in repair.each_stage))
    return Effort(*(sum(each[kind] for each in repair.stages[:stage]) for kind in range(3)))


def still_to_come(state: State) -> Repair:
    """The budgets from the next stage on, with what was saved or overspent carried over."""
    repair, progress = state.repair, state.progress
    if repair is None:
        return ONE_OF_EACH
    count = len(repair.stages) - progress.stage
    if repair.each_stage:
        needs = _effort(state.damage, repair, state.substrate)
        amounts = zip(needs, progress.spent, repair.each_stage, strict=True)
        last = max(((a + b) / each for a, b, each in amounts if a and each), default=0)
        count = math.ceil(min(max(1, last - progress.stage - SLACK), MAX_STAGES))
    stages, before = [], Effort()
    for stage in range(progress.stage + 1, progress.stage + count + 1):
        pairs = zip(arrived(repair, stage), progress.spent, strict=True)
        free = Effort(*(max(0, come - spent) for come, spent in pairs))
        stages.append(Effort(*(now - was for now, was in zip(free, before, strict=True))))
        before = free
    return replace(repair, stages=tuple(stages), each_stage=None)


def after_repairs(state: State, damage: Damage, *, on_course: bool = False) -> Progress:
    """The progress once only `damage` is left. The plan ends the stages while it is `on_course`."""
    repair, progress, repaired = state.repair, state.progress, state.damage.without(damage)
    if not any(repaired.kinds):
        return progress
    if not any(damage.kinds):
        return Progress()
    if repair is None or not (repair.each_stage or progress.stage < len(repair.stages)):
        return Progress(progress.stage + 1, spent=progress.spent)
    pairs = zip(progress.spent, _effort(repaired, repair, state.substrate), strict=True)
    progress = replace(progress, spent=Effort(*map(sum, pairs)))
    for _ in range(MAX_STAGES):
        if on_course or not _used_up(repair, progress, damage):
            break
        progress = Progress(progress.stage + 1, spent=progress.spent)
    return progress


def with_moves(progress: Progress, before: Embedding, after: Embedding) -> Progress:
    """The progress with the node moves between two embeddings counted."""
    moves = list(progress.moves)
    for move in moves_between(before, after):
        moves[before.network.slices[move.slice].nodes[move.node].datacenter] += 1
    return replace(progress, moves=(moves[0], moves[1]))


def position(course: Course, damage: Damage, substrate: Substrate) -> tuple[int, bool] | None:
    """The step that repairs have reached, and whether the next is under way. None is off course."""
    seen = _visible(damage, substrate)
    steps = [_visible(step.damage, substrate) for step in course.plan.steps]
    for number in range(course.step, len(steps)):
        if seen == steps[number]:
            return number, False
        if number > course.step and steps[number] < seen < steps[number - 1]:
            return number - 1, True
    return None


def reached(state: State, course: Course, step: int) -> State | None:
    """The state with the moves of a step made, or None if they cannot be made as planned."""
    stage = course.plan.steps[step]
    changed = [] if state.settings.strategy == "fixed" else state.differing(stage.embedding)
    closed = Damage(state.avoid, state.drained.links).dead_links(state.substrate)
    for new in changed:
        old = state.placed.placements[new.slice.name]
        fresh = (route for route in new.routes if route not in old.routes)
        moved = set(new.switches) ^ set(old.switches)
        if moved & state.avoid or any(closed.intersection(r.hops or ()) for r in fresh):
            return None
    damage = replace(stage.damage, repair=None)
    progress = after_repairs(state, damage, on_course=True)
    if step > course.step and any(damage.kinds):
        progress = Progress(course.plan.terms.first_stage + step, spent=progress.spent)
    placed = state.placed.changed(changed, damage)
    if any(damage.kinds):
        progress = with_moves(progress, state.placed, placed)
    return replace(state, placed=placed, progress=progress)


def _visible(damage: Damage, substrate: Substrate) -> set[tuple[int, int]]:
    """What can be seen of damage: a link on a failed switch is dead, repaired or not."""
    kinds = damage.switches, damage.dead_links(substrate), damage.datacenters
    return {(kind, element) for kind, elements in enumerate(kinds) for element in elements}


def _effort(damage: Damage, repair: Repair, substrate: Substrate) -> Effort:
    tables = replace(damage, repair=repair).efforts(substrate)
    return Effort(*(sum(table.values()) for table in tables))


def _used_up(repair: Repair, progress: Progress, damage: Damage) -> bool:
    """Whether the next stage's effort has been spent, in each kind that has something to repair."""
    before, budget = arrived(repair, progress.stage), arrived(repair, progress.stage + 1)
    gone = [spent >= come - SLACK for spent, come in zip(progress.spent, budget, strict=True)]
    return any(gone[kind] and budget[kind] > before[kind] for kind in range(3)) and all(
        gone[kind] for kind in range(3) if damage.kinds[kind]
    )
