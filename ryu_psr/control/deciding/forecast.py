"""Questions about the state. They are answered in a worker process, and change nothing."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from ryu_psr.control import story
from ryu_psr.control.deciding import healing, stages
from ryu_psr.control.deciding.requests import ConflictError
from ryu_psr.control.deciding.state import State
from ryu_psr.files.damage import read_damage
from ryu_psr.files.document import Document
from ryu_psr.model import Damage, InputError, Network
from ryu_psr.model.result import plain
from ryu_psr.planning import order_repairs, update_controllers


def what_if(state: State, text: str) -> dict[str, Any]:
    """The first answer that the controller would give, under its own strategy."""
    more = read_damage(Document.parse(text, "damage"), state.placed.network)
    switches, links, datacenters = map(frozenset.union, state.damage.kinds, more.kinds)
    damage = Damage(switches, links, datacenters)
    before, after = state.embedding, healing.recovered(healing.facing(state, damage)).embedding
    hit, struck = before.touched_by(more), before.under(damage)
    lost = [
        (name, index)
        for name in hit
        for index, route in enumerate(struck.placements[name].routes)
        if route.hops is None and before.placements[name].routes[index].hops is not None
    ]
    return {
        "hit": hit,
        "links_hit": len(lost),
        "links_recovered": sum(after.placements[n].routes[i].hops is not None for n, i in lost),
        "moves": list(story.node_moves(before, after)),
        "slices": {name: after.placements[name].to_dict(state.substrate, damage) for name in hit},
    }


def repair_order(state: State, orchestrators: Collection[str]) -> dict[str, Any]:
    """The order for the present damage, under the budgets that are left."""
    if not orchestrators and (state.damage.switches or state.damage.links):
        orchestrators = _first_sites(state)
    switches = tuple(
        replace(
            switch,
            orchestrator=switch.name in orchestrators,
            utility=switch.utility if switch.utility_given else state.weight_on(index),
        )
        for index, switch in enumerate(state.substrate.switches)
    )
    damage, order = replace(state.damage, repair=stages.still_to_come(state)), None
    if damage.switches or damage.links:
        network = Network(replace(state.substrate, switches=switches))
        try:
            order = order_repairs(network, damage, time_limit=state.settings.time_limit_s)
        except InputError as error:
            raise ConflictError(*error.problems) from None
    failed = [switches[index] for index in sorted(damage.switches)]
    return {
        "orchestrators": [switch.name for switch in switches if switch.orchestrator],
        "utilities": {switch.name: plain(switch.utility) for switch in failed},
        "order": order and order.to_dict(),
    }


def _first_sites(state: State) -> Collection[str]:
    """The controller's own placement waits for more urgent work, and may not be made yet."""
    if len(state.damage.switches) == len(state.substrate.switches):
        raise ConflictError("no switch works, and none is an orchestrator")
    network = replace(state.placed.network, slices={})
    limit = state.settings.time_limit_s
    return update_controllers(network, state.damage, time_limit=limit).controllers
