"""Puts a failure or a return into one line for the log."""

from collections.abc import Iterator
from dataclasses import replace

from ryu_psr.model import Damage, Embedding, Substrate, Switch
from ryu_psr.model.words import listed, move_text


def failure(before: Embedding, after: Embedding, sign: str) -> str | None:
    """What failed, what it hit and what moved. None if nothing of the substrate failed."""
    substrate = after.network.substrate
    new = _worse(substrate, before.damage, after.damage)
    if not (new.switches or new.links):
        return None
    what = f"{_parts(substrate, new)} failed" + (f" ({sign})" if sign and not new.switches else "")
    hit = before.touched_by(new)
    if not hit:
        return f"{what}: no slice was hit"
    return f"{what}: " + "; ".join([f"hit {listed(hit)}", *_outcome(before, after, hit)])


def comeback(before: Embedding, after: Embedding) -> str | None:
    """What is back or new, and what that restored. None if it changed nothing."""
    substrate, known = after.network.substrate, before.network.substrate
    back = _worse(substrate, after.damage, before.damage)
    switches = frozenset(range(len(known.switches), len(substrate.switches)))
    links = frozenset(range(len(known.links), len(substrate.links)))
    news = []
    if count := len(back.switches) + len(back.links):
        news.append(f"{_parts(substrate, back)} {'is' if count == 1 else 'are'} back")
    if switches or links:
        news.append(f"found {_parts(substrate, Damage(switches, links))}")
    outcome = _outcome(before, after, [])
    if not news and not outcome:
        return None
    return f"{', '.join(news) or 'a switch answers again'}: {'; '.join(outcome) or 'nothing moved'}"


def beginning(before: Embedding, after: Embedding) -> str:
    """How much of the network is there, and the state of the slices."""
    substrate, damage = after.network.substrate, after.damage
    switches, links = len(substrate.switches), len(substrate.links)
    parts = [
        f"serving {switches - len(damage.switches)} of {switches} switches"
        f" and {links - len(damage.dead_links(substrate))} of {links} links"
    ]
    if damage.switches or damage.links:
        parts.append(f"gave up waiting for {_parts(substrate, damage)}")
    return "; ".join(parts + _outcome(before, after, list(after.placements)))


def change(before: Embedding, after: Embedding, why: str) -> str:
    """What a request or a second thought did."""
    gone = [name for name in before.placements if name not in after.placements]
    parts = ([f"removed {listed(gone)}"] if gone else []) + _outcome(before, after, [])
    return f"{why}: {'; '.join(parts) or 'nothing moved'}"


def changed_slices(before: Embedding, after: Embedding) -> list[str]:
    """The slices of `after` that are new or sit elsewhere. The networks may differ."""
    return [
        name
        for name, new in after.placements.items()
        if (old := before.placements.get(name)) is not new
        and (
            old is None
            or [(n, s.dpid) for n, s in _homes(before, name).items()]
            != [(n, s.dpid) for n, s in _homes(after, name).items()]
            or _paths(before, name) != _paths(after, name)
        )
    ]


def definition(embedding: Embedding, name: str) -> object:
    """What a slice asks for, in terms that do not change with the order of the switches."""
    tenant, switches = embedding.network.slices[name], embedding.network.substrate.switches
    nodes = [
        (
            replace(node, candidates=None, ports=(), at=None),
            node.candidates and [switches[switch].name for switch in node.candidates],
            [p if isinstance(p, str) else (switches[p[0]].name, p[1]) for p in node.ports],
        )
        for node in tenant.nodes
    ]
    return replace(tenant, nodes=(), links=()), nodes, [replace(k, path=None) for k in tenant.links]


def node_moves(before: Embedding, after: Embedding) -> Iterator[dict[str, str]]:
    for name, new in after.placements.items():
        if before.placements.get(name, new) is not new:
            was = _homes(before, name)
            for node, now in _homes(after, name).items():
                if node in was and was[node].dpid != now.dpid:
                    yield {"slice": name, "node": node, "from": was[node].name, "to": now.name}


def _worse(substrate: Substrate, old: Damage, new: Damage) -> Damage:
    """What is down in `new` and works in `old`."""
    return Damage(new.switches - old.switches, new.links - old.dead_links(substrate))


def _parts(substrate: Substrate, damage: Damage) -> str:
    switches = [substrate.switches[switch].name for switch in sorted(damage.switches)]
    links = [substrate.links[link].name for link in sorted(damage.links)]
    return " and ".join(
        f"{one if len(names) == 1 else many} {listed(names)}"
        for one, many, names in (("switch", "switches", switches), ("link", "links", links))
        if names
    )


def _outcome(before: Embedding, after: Embedding, hit: list[str]) -> list[str]:
    """The moves, and the states of the slices that were `hit` or have changed."""
    rerouted, states = 0, dict.fromkeys(hit)
    for name in changed_slices(before, after):
        states[name] = None
        if name in before.placements and before.placements[name].switches:
            was = _paths(before, name)
            rerouted += sum(path not in was for path in _paths(after, name))
    moves = [move_text(move) for move in node_moves(before, after)]
    parts = [f"moved {listed(moves)}"] if moves else []
    if rerouted:
        parts.append(f"routed {rerouted} link{'s' * (rerouted > 1)}")
    by_state: dict[str, list[str]] = {"up": [], "degraded": [], "down": [], "rejected": []}
    for name in states:
        placement = after.placements.get(name)
        by_state[placement.state(after.damage) if placement else "down"].append(name)
    if states and len(by_state["up"]) == len(states) and states.keys() == set(hit):
        return [*parts, "all up"]
    return parts + [f"{listed(names)} {state}" for state, names in by_state.items() if names]


def _paths(embedding: Embedding, name: str) -> list[list[str]]:
    links, placement = embedding.network.substrate.links, embedding.placements[name]
    nodes = placement.slice.nodes
    return [
        [*(nodes[end].name for end in link.ends), *(links[hop].name for hop in hops)]
        for link, hops in placement.working()
    ]


def _homes(embedding: Embedding, name: str) -> dict[str, Switch]:
    switches, placement = embedding.network.substrate.switches, embedding.placements[name]
    pairs = zip(placement.slice.nodes, placement.switches, strict=False)
    return {node.name: switches[switch] for node, switch in pairs}
