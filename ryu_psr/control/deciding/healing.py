"""The first answer to a change of damage. It is quick, and runs on the controller's own loop."""

from collections.abc import Mapping, Set
from dataclasses import replace
from functools import partial

from ryu_psr.control.deciding import stages
from ryu_psr.control.deciding.stages import Course
from ryu_psr.control.deciding.state import State
from ryu_psr.model import (
    Damage,
    Embedding,
    Network,
    Node,
    Placement,
    Route,
    Slice,
    SliceLink,
    Substrate,
)
from ryu_psr.planning import recover_within

DEFAULT_SLICE = "default"
_MOMENT = 0.02  # for second thoughts; the first pass is always finished


def on_substrate(embedding: Embedding, substrate: Substrate) -> Embedding:
    """`embedding` on a substrate that has grown."""
    if substrate is embedding.network.substrate:
        return embedding
    network = replace(embedding.network, substrate=substrate)
    return Embedding.of(network, embedding.placements.values(), embedding.damage)


def facing(state: State, damage: Damage, *, on_course: bool = False) -> State:
    """The state with new damage, before anything moves."""
    progress = stages.after_repairs(state, damage, on_course=on_course)
    carried = {state.substrate.switches[n].dpid: state.weight_on(n) for n in damage.switches}
    placed = replace(state.placed, damage=damage)
    return replace(state, placed=placed, progress=progress, carried=carried)


def recovered(
    state: State, method: str | None = None, *, nodes: bool = True, time_limit: float = _MOMENT
) -> State:
    """The state with all brought back that its strategy allows."""
    settings = state.settings
    if settings.strategy == "fixed":
        return state
    limits = {"links": (0, 0), "limited": state.moves_left, "any": None}
    quick = "fast" if settings.recover_method == "exact" else settings.recover_method
    placed = state.planned(
        partial(
            recover_within,
            damage=state.damage,
            objective=settings.objective,
            method=method or quick,
            max_moves=limits[settings.strategy] if nodes else (0, 0),
            avoid=state.avoid,
            time_limit=time_limit,
        )
    )
    progress = state.progress
    if settings.strategy == "limited" and any(state.damage.kinds):
        progress = stages.with_moves(progress, state.placed, placed)
    return replace(state, placed=placed, progress=progress)


def without_link(state: State, link: int) -> Embedding:
    """The first answer that the cut of one more link would get."""
    return recovered(facing(state, replace(state.damage, links=state.damage.links | {link}))).placed


def bypassing(state: State, stuck: Mapping[str, Set[int]]) -> State:
    """Reroute what crosses the mute switches, by slice, that never took that slice's rules.

    A path with no other way stays, since it works as soon as its switch answers.
    """
    for name, switches in stuck.items():
        for index, route in enumerate(state.placed.placements[name].routes):
            placement = state.placed.placements[name]
            start = placement.switches[placement.slice.links[route.link].ends[0]]
            if not route.hops or switches.isdisjoint(state.substrate.walk(start, route.hops)[1:-1]):
                continue
            routes = list(placement.routes)
            routes[index] = route._replace(hops=None)
            after = recovered(
                state.placing([replace(placement, routes=tuple(routes))]), nodes=False
            )
            if after.placed.placements[name].routes[index].hops not in (None, route.hops):
                state = after
    return state


def on_course(state: State, damage: Damage, course: Course) -> tuple[State, Course] | None:
    """The state after repairs that the plan foresaw, with its moves. None if it did not."""
    found = stages.position(course, damage, state.substrate)
    if found is None or not course.followed:
        return None
    step, under_way = found
    if step > course.step:
        moved = stages.reached(state, course, step)
        if moved is None:
            return None
        state, course = moved, course._replace(step=step)
        # The plan is believed about a link only while a failed switch hides it.
        hidden = Damage(damage.switches).dead_links(state.substrate)
        damage = replace(damage, links=damage.links - (hidden - state.damage.links))
    # Until the plan is through, its next moves start from where the nodes are now.
    through = not under_way and step == len(course.plan.steps) - 1
    return recovered(facing(state, damage, on_course=True), nodes=through), course


def unless_over(before: State, state: State) -> State:
    """`state`, less the budgets if the disaster that they were for is over."""
    if any(before.damage.kinds) and not any(state.damage.kinds):
        return replace(state, requested=replace(state.requested, repair=None), repair=None)
    return state


def one_slice(network: Network, damage: Damage) -> Embedding:
    """With no network file: one slice with a node on each switch and a link on each cable."""
    substrate = network.substrate
    dead = damage.dead_links(substrate)
    switches = [index for index in range(len(substrate.switches)) if index not in damage.switches]
    node_on = {switch: node for node, switch in enumerate(switches)}
    working = {index: link for index, link in enumerate(substrate.links) if index not in dead}
    everyone = Slice(
        DEFAULT_SLICE,
        tuple(Node(substrate.switches[switch].name, (switch,)) for switch in switches),
        tuple(SliceLink((node_on[k.ends[0]], node_on[k.ends[1]]), 0) for k in working.values()),
    )
    routes = tuple(Route(link, (hop,)) for link, hop in enumerate(working))
    network = replace(network, slices={DEFAULT_SLICE: everyone} if switches else {})
    placements = [Placement(everyone, tuple(switches), routes)] if switches else []
    return Embedding.of(network, placements, damage)
