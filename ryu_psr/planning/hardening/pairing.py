"""The most pairs of nodes that could support each other, at the fewest relocations.

This is a matching, found as a flow from the functions to the infrastructure. Nodes with the same
cluster and the same permissions are alike, so pairs that have no support yet go through one hub for
each kind, and not through an arc each.
"""

from collections import defaultdict
from collections.abc import Container
from itertools import product
from random import Random

from ortools.graph.python.min_cost_flow import SimpleMinCostFlow  # type: ignore[import-untyped]

from ryu_psr.model.dependencies import Layer
from ryu_psr.planning.hardening.draft import Draft

_RELOCATION = 100
_JITTER = 60
"""Less than a relocation, but enough for a second try to find other pairs."""


def pairs(draft: Draft, mobile: set[int], without: Container[int], rng: Random) -> list[list[int]]:
    """Each is a function and an infrastructure node. Only `mobile` nodes can move a support."""
    graph = draft.start
    functions, hosts = (
        [node for node in graph.layer(layer) if node not in without and draft.supported[node]]
        for layer in (Layer.FUNCTIONS, Layer.INFRASTRUCTURE)
    )
    # A node whose supports are all needed where they are must wait for one to be replaced.
    price = {
        node: _RELOCATION * (2 - any(map(draft.has_spare, draft.movable[node])))
        + rng.randrange(_JITTER)
        for node in (*functions, *hosts)
        if node in mobile
    }
    source, sink = len(graph.nodes), len(graph.nodes) + 1
    arcs = [(source, node, 1, 0) for node in functions] + [(node, sink, 1, 0) for node in hosts]
    for function in functions:
        for host in sorted(draft.supported[function] | draft.supporters[function]):
            missing = [
                (a, b)
                for a, b in ((function, host), (host, function))
                if a not in draft.supporters[b]
            ]
            if host not in without and all(a in price and draft.may_take(a, b) for a, b in missing):
                arcs.append((function, host, 1, sum(price[a] for a, _ in missing)))
    arcs += _through_hubs(draft, price, sink + 1)
    onward = _cheapest_flow(arcs, source, sink)
    found = []
    for function in onward[source]:
        host = onward[function].pop()
        while host > sink:
            host = onward[host].pop()
        found.append([function, host])
    return found


_Arc = tuple[int, int, int, int]
"""Tail, head, capacity and cost."""


def _through_hubs(draft: Draft, price: dict[int, int], first_hub: int) -> list[_Arc]:
    nodes, arcs = draft.start.nodes, []
    hubs: dict[object, int] = {}
    samples: dict[Layer, dict[int, int]] = {layer: {} for layer in Layer}
    for number, cost in price.items():
        node = nodes[number]
        hub = hubs.setdefault((node.layer, node.cluster, node.may_support), first_hub + len(hubs))
        samples[node.layer][hub] = number
        ends = (number, hub) if node.layer == Layer.FUNCTIONS else (hub, number)
        arcs.append((*ends, 1, cost))
    kinds = product(samples[Layer.FUNCTIONS].items(), samples[Layer.INFRASTRUCTURE].items())
    for (tail, function), (head, host) in kinds:
        if nodes[function].allows(nodes[host]) and nodes[host].allows(nodes[function]):
            arcs.append((tail, head, len(nodes), 0))
    return arcs


def _cheapest_flow(arcs: list[_Arc], source: int, sink: int) -> defaultdict[int, list[int]]:
    """For each node, where each unit of a maximum flow goes next."""
    flow = SimpleMinCostFlow()
    for arc in arcs:
        flow.add_arc_with_capacity_and_unit_cost(*arc)
    flow.set_node_supply(source, len(arcs))
    flow.set_node_supply(sink, -len(arcs))
    flow.solve_max_flow_with_min_cost()
    onward: defaultdict[int, list[int]] = defaultdict(list)
    for number, (tail, head, _, _) in enumerate(arcs):
        onward[tail] += [head] * flow.flow(number)
    return onward
