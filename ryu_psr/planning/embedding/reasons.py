"""Why a slice was rejected, in words that name the node or link and what is short."""

from collections.abc import Collection, Iterable, Mapping, Set

from ryu_psr.model import Hops, Node, Placement, Slice
from ryu_psr.model.words import link_text, listed
from ryu_psr.planning.paths import nearest_path
from ryu_psr.planning.room import Room

IMPOSSIBLE = " (proven impossible)"
CROWDED_OUT = " (proven impossible in the room that other slices leave)"
NONE_FOUND = " (none found, but one may exist)"

GAVE_WAY = "its bandwidth or CPU went to slices that weigh more, or as much at less cost"


def without_verdict(reason: str) -> str:
    return reason.removesuffix(CROWDED_OUT).removesuffix(NONE_FOUND)


def may_fit(placement: Placement) -> bool:
    """Whether a slice is rejected without a proof that even alone it would not fit."""
    return placement.reason is not None and not placement.reason.endswith(IMPOSSIBLE)


def no_switch(node: Node) -> str:
    kind = "datacenter" if node.datacenter else "switch"
    return f"node {node.name} needs a working {kind}, but none of its candidates is one"


def no_cpu(node: Node, switches: Collection[int], room: Room) -> str:
    best = max(switches, key=room.cpu.__getitem__)
    which = _candidate(node, best, len(switches), room)
    return f"node {node.name} needs {node.cpu:g} CPU, but {which}, has {_free(room.cpu[best])}"


def few_links(slice_: Slice, node: Node, links: Mapping[int, int], room: Room) -> str:
    best = max(links, key=links.__getitem__)
    working = sum(room.carries(link) for _, link in room.substrate.adjacency[best])
    return (
        f"{_survives(slice_)} to node {node.name}, but {_candidate(node, best, len(links), room)}, "
        f"has {links[best]} {'link' if links[best] == 1 else 'links'}"
        + (_with_room(slice_) if working > links[best] else "")
    )


def narrow_ports(node: Node, needed: float, free: Mapping[int, float], room: Room) -> str:
    best = max(free, key=free.__getitem__)
    return (
        f"the links of node {node.name} need {needed:g} Mbit/s, but "
        f"{_candidate(node, best, len(free), room)}, has {_free(free[best])} on all its links"
    )


def walled_in(slice_: Slice, link: int, side: Set[int], room: Room) -> str:
    """A link whose one node must sit in `side`, which no path with its bandwidth leaves."""
    substrate = room.substrate
    inside = listed(substrate.switches[switch].name for switch in sorted(side))
    around = (pair for switch in sorted(side) for pair in substrate.adjacency[switch])
    narrow = [
        (other in side, -room.bandwidth[hop], hop)
        for other, hop in around
        if room.carries(hop) and not room.carries(hop, slice_.links[link].bandwidth)
    ]
    if not narrow:
        return f"link {_link(slice_, link)} needs a path, but no working links lead from {inside}"
    widest = _narrowest((min(narrow)[2],), room)
    return f"{_needs(slice_, link)}, but no link out of {inside} has that much: {widest}"


def thin_cut(slice_: Slice, node: int, switch: int, cut: Collection[int], room: Room) -> str:
    """Too few links lie between `node` on `switch` and the homes of other nodes."""
    links = listed(room.substrate.links[link].name for link in cut)
    return (
        f"{_survives(slice_)}{_with_room(slice_)} between all nodes, but from node "
        f"{slice_.nodes[node].name} on {room.substrate.switches[switch].name} "
        + (f"the cut of {links} has only {len(cut)}" if cut else "none lead to the others")
    )


def crowded(slice_: Slice, nodes: Iterable[int], switches: Iterable[int], room: Room) -> str:
    names = listed(slice_.nodes[node].name for node in nodes)
    homes = listed(room.substrate.switches[switch].name for switch in sorted(switches))
    return f"nodes {names} need a switch each, but only {homes} can hold them"


def not_joined(slice_: Slice, node: int, other: int) -> str:
    return (
        f"survives: {slice_.survives} needs links that join all nodes, but none lead from node "
        f"{slice_.nodes[node].name} to node {slice_.nodes[other].name}"
    )


def homes_taken(node: Node) -> str:
    return f"no switch found for node {node.name}: other nodes of the slice took its candidates"


def path_full(slice_: Slice, link: int, hops: Hops, room: Room) -> str:
    return f"{_needs(slice_, link)}, but on its path {_narrowest(hops, room)}"


def no_path(slice_: Slice, link: int, start: int, ends: Set[int], room: Room) -> str:
    """What stops a link from `start` to any of `ends`: the wiring, bandwidth or `survives`."""
    name, source = _link(slice_, link), room.substrate.switches[start].name
    shortest = nearest_path(room, start, ends, 0)
    if shortest is None:
        return f"no path found for link {name}: no working links lead from {source} to its far end"
    end = room.substrate.switches[room.substrate.walk(start, shortest)[-1]].name
    if nearest_path(room, start, ends, slice_.links[link].bandwidth) is None:
        return (
            f"{_needs(slice_, link)}, but no path with that much was found: "
            f"on the way from {source} to {end}, {_narrowest(shortest, room)}"
        )
    return (
        f"{_survives(slice_)} with {slice_.links[link].bandwidth:g} Mbit/s for link {name}, "
        f"but fewer were found between {source} and {end}"
    )


def _survives(slice_: Slice) -> str:
    return f"survives: {slice_.survives} needs {slice_.survives + 1} disjoint paths"


def _with_room(slice_: Slice) -> str:
    return f" with {min(link.bandwidth for link in slice_.links):g} Mbit/s free"


def _candidate(node: Node, switch: int, usable: int, room: Room) -> str:
    name = room.substrate.switches[switch].name
    if usable == 1 and node.at == switch:
        return f"its switch, {name}"
    only = len(node.homes(room.substrate)) == 1
    return f"its {'only' if only else 'best'} candidate, {name}"


def _link(slice_: Slice, link: int) -> str:
    return link_text(slice_.nodes[end].name for end in slice_.links[link].ends)


def _needs(slice_: Slice, link: int) -> str:
    return f"link {_link(slice_, link)} needs {slice_.links[link].bandwidth:g} Mbit/s"


def _narrowest(hops: Hops, room: Room) -> str:
    hop = min(hops, key=room.bandwidth.__getitem__)
    return f"{room.substrate.links[hop].name} has {_free(room.bandwidth[hop])}"


def _free(amount: float) -> str:
    return f"{max(0, round(amount, 6)):g} free"
