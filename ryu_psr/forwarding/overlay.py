"""One slice in the switches' terms: dpids, ports, and tunnels between its nodes."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import NamedTuple

from networkx.utils import UnionFind

from ryu_psr.model import Placement, Substrate


class End(NamedTuple):
    """A port of a switch."""

    dpid: int
    port: int


Cable = tuple[End, End]


class Site(NamedTuple):
    """Where a node sits, and its host ports there."""

    dpid: int
    ports: tuple[int, ...]


class TunnelName(NamedTuple):
    """The two nodes, and which of the links between them. It outlasts a change of path."""

    start: str
    end: str
    ordinal: int


class Tunnel(NamedTuple):
    """A working link. Each cable is given in the direction from start to end."""

    cables: tuple[Cable, ...]
    bandwidth: float


class Overlay(NamedTuple):
    sites: Mapping[str, Site]
    tunnels: Mapping[TunnelName, Tunnel]


def overlay_of(
    placement: Placement,
    substrate: Substrate,
    cables: Mapping[int, Cable],
    host_ports: Sequence[tuple[int, ...]],
) -> Overlay:
    """The overlay of a placement, less each link that crosses one missing from `cables`.

    `cables` is indexed by substrate link, and `host_ports` by node.
    """
    nodes = placement.slice.nodes
    sites = {
        node.name: Site(substrate.switches[switch].dpid, ports)
        for node, switch, ports in zip(nodes, placement.switches, host_ports, strict=False)
    }
    tunnels = {}
    count: Counter[tuple[str, str]] = Counter()
    for route in placement.routes:
        link = placement.slice.links[route.link]
        start, end = (nodes[node].name for node in link.ends)
        count[start, end] += 1
        if route.hops is not None and all(hop in cables for hop in route.hops):
            path = _directed((cables[hop] for hop in route.hops), sites[start].dpid)
            tunnels[TunnelName(start, end, count[start, end])] = Tunnel(path, link.bandwidth)
    return Overlay(sites, tunnels)


def _directed(cables: Iterable[Cable], dpid: int) -> tuple[Cable, ...]:
    path = []
    for a, b in cables:
        path.append((a, b) if a.dpid == dpid else (b, a))
        dpid = path[-1][1].dpid
    return tuple(path)


def spanning_tree(tunnels: Mapping[TunnelName, Tunnel], keep: Set[TunnelName]) -> set[TunnelName]:
    """A tree over each part of the slice: all that still works of `keep`, then the widest.

    Switches change their rules one by one. Two different trees could add up to a loop meanwhile,
    so a working tunnel never leaves the tree.
    """
    parts = UnionFind()  # type: ignore[var-annotated]
    tree = set()
    for name in sorted(tunnels, key=lambda name: (name not in keep, -tunnels[name].bandwidth)):
        if parts[name.start] != parts[name.end]:
            parts.union(name.start, name.end)
            tree.add(name)
    return tree
