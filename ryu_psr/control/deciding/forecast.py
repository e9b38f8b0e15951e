"""What further damage would do. It runs in a worker process, and changes nothing."""

from typing import Any

from ryu_psr.control import story
from ryu_psr.control.deciding import healing
from ryu_psr.control.deciding.state import State
from ryu_psr.files.damage import read_damage
from ryu_psr.files.document import Document
from ryu_psr.model import Damage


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
