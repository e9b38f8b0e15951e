"""One slice in the switches' terms: dpids, ports, and tunnels between its nodes."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from networkx.utils import UnionFind

from ryu_psr.model import Hops, Placement, Substrate


class End(NamedTuple):
    """A port of a switch."""

    dpid: int
    port: int


Cable = tuple[End, End]

Path = tuple[Cable, ...]
"""Each cable is given in the direction of travel."""

Detours = Callable[[int, int, int, float], Hops | None]
"""A way from one switch to another that keeps off one link, for a bandwidth."""

_GENERATIONS = 3
_LEAST_RATE = 0.001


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
    """A working link, from start to end.

    `detours` has a list for each direction, with a path for each cable that leads from its near
    side to the tunnel's far end without it, or an empty one.
    """

    cables: Path
    bandwidth: float
    detours: tuple[tuple[Path, ...], tuple[Path, ...]] = ((), ())
    loan: float | None = None  # what it may carry besides, if it is elastic

    @property
    def rate(self) -> float:
        """What its meters pass. At 0 it has none."""
        return self.bandwidth if self.loan is None else max(self.bandwidth + self.loan, _LEAST_RATE)


class Tree(NamedTuple):
    """The tunnels that flooded frames take. A frame keeps to the generation that it set out on."""

    tunnels: frozenset[TunnelName] = frozenset()
    generation: int = 1


class Overlay(NamedTuple):
    sites: Mapping[str, Site]
    tunnels: Mapping[TunnelName, Tunnel]

    def with_loans(self, loans: Mapping[TunnelName, float] | None) -> "Overlay":
        """`loans` is None for a slice that is not elastic."""
        if loans is None:
            return self
        lent = {name: its._replace(loan=loans.get(name, 0)) for name, its in self.tunnels.items()}
        return Overlay(self.sites, lent)


def tunnel_names(placement: Placement) -> Iterator[TunnelName]:
    """One for each route, whether it is up or down."""
    nodes, links = placement.slice.nodes, placement.slice.links
    count: dict[tuple[int, int], int] = {}
    for route in placement.routes:
        ends = links[route.link].ends
        count[ends] = count.get(ends, 0) + 1
        yield TunnelName(nodes[ends[0]].name, nodes[ends[1]].name, count[ends])


def overlay_of(
    placement: Placement,
    substrate: Substrate,
    cables: Mapping[int, Cable],
    host_ports: Sequence[tuple[int, ...]],
    detour: Detours | None = None,
) -> Overlay:
    """The overlay of a placement, less each link that crosses one missing from `cables`.

    `cables` is indexed by substrate link, and `host_ports` by node.
    """
    nodes = placement.slice.nodes
    sites = {
        node.name: Site(substrate.switches[switch].dpid, ports)
        for node, switch, ports in zip(nodes, placement.switches, host_ports, strict=False)
    }

    def path(switch: int, hops: Hops) -> Path:
        return _directed((cables[hop] for hop in hops), substrate.switches[switch].dpid)

    def detours(start: int, hops: Hops, bandwidth: float) -> tuple[Path, ...]:
        if detour is None:
            return ()
        *near, end = substrate.walk(start, hops)
        steps = zip(near, hops, strict=True)
        return tuple(path(at, detour(at, end, hop, bandwidth) or ()) for at, hop in steps)

    tunnels = {}
    for name, route in zip(tunnel_names(placement), placement.routes, strict=True):
        link = placement.slice.links[route.link]
        if route.hops is not None and all(hop in cables for hop in route.hops):
            (a, b), width = (placement.switches[node] for node in link.ends), link.bandwidth
            both_ways = detours(a, route.hops, width), detours(b, route.hops[::-1], width)
            tunnels[name] = Tunnel(path(a, route.hops), width, both_ways)
    return Overlay(sites, tunnels)


def _directed(cables: Iterable[Cable], dpid: int) -> Path:
    path = []
    for a, b in cables:
        path.append((a, b) if a.dpid == dpid else (b, a))
        dpid = path[-1][1].dpid
    return tuple(path)


def spanning_tree(tunnels: Mapping[TunnelName, Tunnel], old: Tree, *, failure: bool) -> Tree:
    """A tree over each part of the slice: all that is left of `old`, then the widest.

    Switches change their rules one by one, and two different trees could add up to a loop
    meanwhile. So a tunnel leaves the tree only by a `failure`, or with a new generation.
    """
    parts = UnionFind()  # type: ignore[var-annotated]
    tree = set()
    for name in sorted(tunnels, key=lambda n: (n not in old.tunnels, -tunnels[n].bandwidth)):
        if parts[name.start] != parts[name.end]:
            parts.union(name.start, name.end)
            tree.add(name)
    same = failure or tree >= old.tunnels
    return Tree(frozenset(tree), old.generation if same else old.generation % _GENERATIONS + 1)
