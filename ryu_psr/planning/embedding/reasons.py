"""Why a slice was rejected, in words that name the node or link and what is short."""

from collections.abc import Collection, Iterable, Mapping, Set

from ryu_psr.model import Hops, Node, Slice
from ryu_psr.planning.paths import nearest_path
from ryu_psr.planning.room import Room


def no_switch(node: Node) -> str:
    kind = "datacenter" if node.datacenter else "switch"
    return f"node {node.name} needs a working {kind}, but none of its candidates is one"


def no_cpu(node: Node, switches: Collection[int], room: Room) -> str:
    best = max(switches, key=room.cpu.__getitem__)
    which = _candidate(node, best, len(switches), room)
    return f"node {node.name} needs {node.cpu:g} CPU, but {which}, has {_free(room.cpu[best])}"


def few_links(slice_: Slice, node: Node, links: Mapping[int, int], room: Room) -> str:
    best = max(links, key=links.__getitem__)
    return (
        f"survives: {slice_.survives} needs {slice_.survives + 1} disjoint paths to node "
        f"{node.name}, but {_candidate(node, best, len(links), room)}, has {links[best]} "
        + ("link" if links[best] == 1 else "links")
    )


def crowded(slice_: Slice, nodes: Iterable[int], switches: Iterable[int], room: Room) -> str:
    names = _some(slice_.nodes[node].name for node in nodes)
    homes = _some(room.substrate.switches[switch].name for switch in sorted(switches))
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
        f"survives: {slice_.survives} needs {slice_.survives + 1} disjoint paths with "
        f"{slice_.links[link].bandwidth:g} Mbit/s for link {name}, but fewer were found "
        f"between {source} and {end}"
    )


def _candidate(node: Node, switch: int, usable: int, room: Room) -> str:
    name = room.substrate.switches[switch].name
    if usable == 1 and node.at == switch:
        return f"its switch, {name}"
    only = len(node.homes(room.substrate)) == 1
    return f"its {'only' if only else 'best'} candidate, {name}"


def _link(slice_: Slice, link: int) -> str:
    return "--".join(slice_.nodes[end].name for end in slice_.links[link].ends)


def _needs(slice_: Slice, link: int) -> str:
    return f"link {_link(slice_, link)} needs {slice_.links[link].bandwidth:g} Mbit/s"


def _narrowest(hops: Hops, room: Room) -> str:
    hop = min(hops, key=room.bandwidth.__getitem__)
    return f"{room.substrate.links[hop].name} has {_free(room.bandwidth[hop])}"


def _free(amount: float) -> str:
    return f"{max(0, round(amount, 6)):g} free"


def _some(names: Iterable[str], most: int = 6) -> str:
    listed = list(names)
    more = f" and {len(listed) - most} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + more
