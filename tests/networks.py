"""Builders and Hypothesis strategies for networks and damage.

Switch `n` is named `s<n>` and has index `n`. Node `n` of a slice is named `n<n>`.
"""

from dataclasses import replace
from itertools import combinations, pairwise

import networkx as nx
from hypothesis import strategies as st

from ryu_psr.model import (
    Damage,
    Link,
    Network,
    Node,
    Slice,
    SliceLink,
    Substrate,
    Switch,
    link_name,
)

# fmt: off
USNET = [
    (0, 1), (0, 5), (1, 2), (1, 5), (2, 3), (2, 4), (2, 6), (3, 4), (3, 6), (4, 7), (5, 6),
    (5, 8), (5, 10), (6, 7), (6, 8), (7, 9), (8, 9), (8, 10), (8, 11), (9, 12), (9, 13), (10, 11),
    (10, 14), (10, 18), (11, 12), (11, 15), (12, 13), (12, 16), (13, 17), (14, 15), (14, 19),
    (15, 16), (15, 20), (15, 21), (16, 17), (16, 21), (16, 22), (17, 23), (18, 19), (19, 20),
    (20, 21), (21, 22), (22, 23),
]
# fmt: on

TRAP = [(0, 1), (1, 2), (2, 3), (0, 4), (4, 5), (5, 2), (1, 6), (6, 7), (7, 3)]
"""Two disjoint paths join 0 and 3, but the shortest path takes a link from each."""


def substrate(links, *, bandwidth=100, cpu=float("inf"), datacenters=(), switches=0):
    """A substrate from a NetworkX graph, or from tuples (a, b[, bandwidth[, cost]])."""
    if isinstance(links, nx.Graph):
        graph = nx.convert_node_labels_to_integers(links)
        links, switches = list(graph.edges()), len(graph)
    switches = max([switches, *(max(link[:2]) + 1 for link in links)])
    built = {}
    for a, b, *given in links:
        name = link_name(f"s{a}", f"s{b}", built)
        width, cost = (*given, *(bandwidth, 1)[len(given) :])
        built[name] = Link(name, (a, b), width, cost, 1)
    return Substrate(
        tuple(Switch(f"s{n}", n + 1, cpu, n in datacenters) for n in range(switches)),
        tuple(built.values()),
    )


def node(*candidates, **fields):
    """A node for `slice_of`. With no candidates it may sit anywhere."""
    return Node("", candidates or None, **fields)


def slice_of(nodes, links=(), *, name="a", bandwidth=10, **fields):
    """A slice from nodes and links.

    A node is a `node`, or the one switch that it is pinned to. A link is a `SliceLink`, or a
    tuple (a, b[, bandwidth[, penalty[, path]]]).
    """
    nodes = [item if isinstance(item, Node) else node(item, at=item) for item in nodes]
    links = [
        link if isinstance(link, SliceLink) else SliceLink(link[:2], *(link[2:] or [bandwidth]))
        for link in links
    ]
    named = (replace(item, name=item.name or f"n{n}") for n, item in enumerate(nodes))
    return Slice(name, tuple(named), tuple(links), **fields)


def network(substrate, *slices):
    return Network(substrate, {slice_.name: slice_ for slice_ in slices})


def hops(substrate, *switches):
    """The path along `switches`, over the first link between each two."""
    return tuple(substrate.links_between(a, b)[0] for a, b in pairwise(switches))


def damage(substrate, *, switches=(), links=(), datacenters=()):
    """Damage in which each of `links`, a pair of switches, is every link between the two."""
    failed = (link for a, b in links for link in substrate.links_between(a, b))
    return Damage(frozenset(switches), frozenset(failed), frozenset(datacenters))


def splitting_failure(placement, failures):
    """So many substrate links as would split a slice, or None, by trying every choice."""
    used = sorted({hop for _, path in placement.working() for hop in path})
    for failed in combinations(used, min(failures, len(used))):
        if len(placement.without(set(failed)).parts()) > 1:
            return failed
    return None


def _connected_pairs(draw, count, most_extra):
    """A random tree on `count` vertices and some further edges, which may be parallel."""
    pairs = [(draw(st.integers(0, n - 1)), n) for n in range(1, count)]
    if count > 1:
        pair = st.lists(st.integers(0, count - 1), min_size=2, max_size=2, unique=True).map(tuple)
        extra = draw(st.integers(0, most_extra))
        pairs += draw(st.lists(pair, min_size=extra, max_size=extra))
    return pairs


@st.composite
def substrates(draw, min_switches=2, max_switches=8, bandwidths=(10, 25, 100)):
    """Connected substrates, with parallel links and links that cost nothing."""
    count = draw(st.integers(min_switches, max_switches))
    links = [
        (a, b, draw(st.sampled_from(bandwidths)), draw(st.sampled_from([1, 1, 0, 2.5])))
        for a, b in _connected_pairs(draw, count, 2 * count)
    ]
    datacenters = draw(st.sets(st.integers(0, count - 1), min_size=1))
    cpu = draw(st.sampled_from([float("inf"), 4]))
    return substrate(links, cpu=cpu, datacenters=datacenters, switches=count)


@st.composite
def slices(draw, substrate, name="a", max_nodes=4, max_survives=2):
    """Connected slices that a network file could hold. They need not fit."""
    everywhere = range(len(substrate.switches))
    nodes = []
    for _ in range(draw(st.integers(1, min(max_nodes, len(everywhere))))):
        some = st.lists(st.sampled_from(everywhere), min_size=1, unique=True)
        new = node(*draw(st.just(()) | some), cpu=draw(st.sampled_from([0, 0, 1, 3])))
        if draw(st.integers(0, 3)) == 3 and replace(new, datacenter=True).homes(substrate):
            new = replace(new, datacenter=True)
        free = sorted(set(new.homes(substrate)) - {other.at for other in nodes})
        if free and draw(st.booleans()):
            new = replace(new, at=draw(st.sampled_from(free)))
        nodes.append(new)
    graph = nx.Graph(link.ends for link in substrate.links)
    links = []
    for a, b in _connected_pairs(draw, len(nodes), len(nodes)):
        path = None
        if None not in (nodes[a].at, nodes[b].at) and draw(st.booleans()):
            path = hops(substrate, *nx.shortest_path(graph, nodes[a].at, nodes[b].at))
        bandwidth = draw(st.sampled_from([5, 10, 0, 0.1, 20]))
        links.append((a, b, bandwidth, draw(st.integers(1, 9)), path))
    weight, survives = draw(st.integers(1, 3)), draw(st.integers(0, max_survives))
    return slice_of(nodes, links, name=name, weight=weight, survives=survives)


@st.composite
def networks(draw, substrates=substrates(), max_slices=3, **slice_options):  # noqa: B008
    base = draw(substrates)
    names = "abcdefghij"[: draw(st.integers(1, max_slices))]
    return network(base, *(draw(slices(base, name, **slice_options)) for name in names))


@st.composite
def damages(draw, substrate, most=2):
    """Up to `most` failed switches, as many links and as many datacenters."""

    def some(indices):
        return draw(st.frozensets(st.sampled_from(indices), max_size=most)) if indices else None

    datacenters = [index for index, switch in enumerate(substrate.switches) if switch.datacenter]
    groups = range(len(substrate.switches)), range(len(substrate.links)), datacenters
    return Damage(*(some(group) or frozenset() for group in groups))


@st.composite
def damaged_networks(draw, networks=networks()):  # noqa: B008
    """Pairs of a network and damage to it."""
    drawn = draw(networks)
    return drawn, draw(damages(drawn.substrate))


def meshed():
    """Three slices that compete for room, with ways round each link. Few drawn networks have it."""
    return network(
        substrate([(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (0, 2), (1, 3)]),
        slice_of([0, node(3, 4, at=3)], [(0, 1, 40)]),
        slice_of([0, 1, 3], [(0, 1, 30), (1, 2, 0), (2, 0, 30)], name="b"),
        slice_of([1, 4], [(0, 1, 40)], name="c"),
    )
