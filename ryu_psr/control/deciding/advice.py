"""The slow work that follows a first answer. Each of these runs in the worker process."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

from ryu_psr.control.deciding import healing, readmission, stages
from ryu_psr.control.deciding.state import Progress, State
from ryu_psr.model import SLACK, Damage, Embedding, Placement, Plan, Recovery, Sites
from ryu_psr.planning import protect, replan_repairs


class Advice(NamedTuple):
    """New placements. `why` heads the line in the log."""

    why: str
    placements: list[Placement]
    progress: Progress | None = None


Job = Callable[[], Advice | Plan | Sites]


def improving(state: State, faced: State | None) -> Job | None:
    """`faced` is the state that the first answer started from."""
    first, method = state.placed, state.settings.recover_method
    if faced is None or not isinstance(first, Recovery) or first.optimal:
        return None
    hopeful = method == "fast" and _left_down(first, state) > first.bound + SLACK
    return partial(_improve, state, faced) if hopeful or method == "exact" else None


def evacuating(state: State) -> Job | None:
    return partial(_evacuate, state) if readmission.on_drained(state) else None


def admitting(state: State) -> Job | None:
    wanted = any(placement.rejected for placement in state.placed.placements.values())
    return partial(_admit, state) if wanted else None


def protecting(state: State) -> Job | None:
    wanted = any(tenant.survives for tenant in state.placed.network.slices.values())
    return partial(_protect, state) if wanted and state.settings.strategy != "fixed" else None


def planning(state: State) -> Job | None:
    return partial(_plan, state) if any(state.damage.kinds) else None


def _plan(state: State) -> Plan:
    return replan_repairs(
        _within_reach(state),
        replace(state.damage, repair=stages.still_to_come(state)),
        stage=state.progress.stage,
        moves_left=state.moves_left,
        method=state.settings.plan_method,
        time_limit=state.settings.time_limit_s,
    )


def _within_reach(state: State) -> Embedding:
    """The embedding on a network in which what is drained or mute has nothing to spare."""
    placed, substrate, avoid = state.placed, state.substrate, state.avoid
    closed = Damage(avoid, state.drained.links).dead_links(substrate)
    if not closed:
        return placed
    links = tuple(
        replace(link, bandwidth=max(0, link.bandwidth - placed.load.bandwidth[n]))
        if n in closed
        else link
        for n, link in enumerate(substrate.links)
    )
    placements = []
    for old in placed.placements.values():
        nodes = tuple(
            replace(
                node,
                candidates=tuple(s for s in node.homes(substrate) if s == at or s not in avoid),
            )
            for node, at in zip_longest(old.slice.nodes, old.switches)
        )
        placements.append(replace(old, slice=replace(old.slice, nodes=nodes)))
    slices = {placement.slice.name: placement.slice for placement in placements}
    network = replace(placed.network, substrate=replace(substrate, links=links), slices=slices)
    return Embedding.of(network, placements, placed.damage)


def _improve(state: State, faced: State) -> Advice:
    exact = healing.recovered(faced, "exact", time_limit=state.settings.time_limit_s)
    gain = _left_down(state.placed, state) - _left_down(exact.placed, state)
    cheaper = state.settings.recover_method == "exact" and exact.placed.cost < state.placed.cost
    if gain > SLACK or (gain > -SLACK and cheaper):
        return Advice("found a better recovery", state.differing(exact.placed), exact.progress)
    return Advice("", [])


def _left_down(embedding: Embedding, state: State) -> float:
    fair = state.settings.objective == "fair"
    return sum(
        1 if fair else placement.slice.links[route.link].penalty
        for placement in map(embedding.placements.__getitem__, embedding.load.broken)
        for route in placement.routes
        if route.hops is None
    )


def _evacuate(state: State) -> Advice:
    return Advice("left what is drained", state.differing(readmission.evacuated(state)[0].placed))


def _admit(state: State) -> Advice:
    rejected = [each.slice for each in state.placed.placements.values() if each.rejected]
    found = readmission.admitted(state, rejected)
    return Advice("found room", [placement for placement in found if not placement.rejected])


def _protect(state: State) -> Advice:
    planner = partial(protect, avoid=state.avoid, time_limit=state.settings.time_limit_s)
    return Advice("restored spares", state.differing(state.planned(planner)))
