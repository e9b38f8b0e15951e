"""Planned moves: a slice is embedded again, with what is to stay pinned where it is."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ryu_psr.control.deciding.state import State
from ryu_psr.model import SLACK, Damage, Hops, Placement, Slice, Substrate
from ryu_psr.planning import admit, survives_now


def pinned(
    tenant: Slice,
    substrate: Substrate,
    switches: Mapping[int, int | None],
    paths: Mapping[int, Hops | None],
) -> Slice:
    """`tenant` with these pins instead of its own, less the paths that do not join their nodes."""
    nodes = tuple(replace(node, at=switches.get(n)) for n, node in enumerate(tenant.nodes))
    links = []
    for index, link in enumerate(tenant.links):
        (start, end), hops = (nodes[node].at for node in link.ends), paths.get(index)
        joins = hops and start is not None and start in substrate.links[hops[0]].ends
        joins = joins and substrate.walk(start or 0, hops or ())[-1] == end
        links.append(replace(link, path=hops if joins else None))
    return replace(tenant, nodes=nodes, links=tuple(links))


def admitted(state: State, slices: Sequence[Slice]) -> list[Placement]:
    """A new placement for each of `slices`, which stand in for the state's of the same names."""
    if not slices:
        return []
    damage, drained, network = state.damage, state.drained, state.placed.network
    closed = Damage(
        damage.switches | drained.switches, damage.links | drained.links, damage.datacenters
    )
    freed = state.placed.changed((Placement(tenant, reason="") for tenant in slices), closed)
    placed = admit(
        replace(freed, network=replace(network, slices={each.name: each for each in slices})),
        method=state.settings.embed_method,
        avoid=state.mute,
        time_limit=state.settings.time_limit_s if state.settings.embed_method != "fast" else None,
    ).placements
    return [replace(placed[each.name], slice=network.slices[each.name]) for each in slices]


def on_drained(state: State) -> list[str]:
    """The slices that still use something that is drained."""
    return state.placed.touched_by(state.drained)


def evacuated(state: State) -> tuple[State, dict[str, str]]:
    """The state with each slice off what is drained, and the reason for each that has to stay."""
    left, substrate = {}, state.substrate
    closed = state.drained.dead_links(substrate)
    for old in _by_weight(state, on_drained(state)):
        if _is_mute(old, state):
            left[old.slice.name] = "one of its nodes is on a switch that does not answer"
            continue
        paths = {r.link: r.hops for r in old.without(closed).routes if not r.spare}
        stays = dict(enumerate(old.switches))
        # Less protection for a while is better than a path through the maintenance.
        attempts = (
            pinned(replace(old.slice, survives=survives), substrate, stays, kept)
            for survives in range(old.slice.survives, -1, -1)
            for kept in (paths, {})
        )
        for attempt in attempts:
            [new] = admitted(state, [attempt])
            if not new.rejected:
                state = state.placing([new])
                break
        else:
            left[old.slice.name] = new.reason or ""
    return state, left


def rerouted(state: State, names: Iterable[str], *, move_nodes: bool) -> State:
    """The state with each of these slices on a cheaper embedding, where one is found."""
    substrate = state.substrate
    for old in _by_weight(state, names):
        if old.rejected or _is_mute(old, state) or old.stranded(state.drained):
            continue
        stays = {} if move_nodes else dict(enumerate(old.switches))
        level = survives_now(state.embedding.placements[old.slice.name], substrate)
        [new] = admitted(state, [pinned(replace(old.slice, survives=level), substrate, stays, {})])
        allowed = not new.rejected and (move_nodes or new.switches == old.switches)
        if allowed and new.cost(substrate) < old.cost(substrate) - SLACK:
            state = state.placing([new])
    return state


def _by_weight(state: State, names: Iterable[str]) -> list[Placement]:
    return sorted((state.placed.placements[n] for n in names), key=lambda p: -p.slice.weight)


def _is_mute(placement: Placement, state: State) -> bool:
    return not state.mute.isdisjoint(placement.switches)
