"""How much traffic a slice still carries after link failures, before anything is recovered.

This follows section VII-E of Shahriar et al., IEEE Transactions on Communications 68(2), 2020.
Each link is filled by three classes of traffic. The traffic of a link that is down takes the
shortest way over the slice's other links, and shares them with what they carry already.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence, Set
from itertools import pairwise
from random import Random
from typing import NamedTuple

import networkx as nx

from ryu_psr.model import SLACK, Placement

CLASSES = {1: (0.2, 9), 2: (0.3, 3), 3: (0.5, 1)}
"""Each class's part of a link's traffic, and its weight, which the paper does not give."""

SAMPLES = 40


class Flow(NamedTuple):
    """`way` lists pairs of neighbouring nodes, and is None if the slice is split."""

    class_: int
    demand: float
    way: Sequence[frozenset[int]] | None
    hit: bool


def restored_shares(placement: Placement, failures: int, rng: Random) -> dict[int, float]:
    """For each class, the part of its hit traffic that arrives. Empty if nothing is ever hit.

    In each sample, `failures` of the substrate links that the slice uses fail together.
    """
    used = sorted({hop for _, hops in placement.working() for hop in hops})
    wanted: defaultdict[int, float] = defaultdict(float)
    restored: defaultdict[int, float] = defaultdict(float)
    for _ in range(SAMPLES if used else 0):
        for flow, rate in rates(placement, set(rng.sample(used, min(failures, len(used))))):
            if flow.hit:
                wanted[flow.class_] += flow.demand
                restored[flow.class_] += rate
    return {class_: restored[class_] / total for class_, total in wanted.items() if total}


def rates(placement: Placement, failed: Set[int]) -> list[tuple[Flow, float]]:
    """Each flow with its weighted max-min fair rate, by raising all rates until links fill."""
    left = placement.without(failed)
    free: defaultdict[frozenset[int], float] = defaultdict(float)
    shape: nx.Graph[int] = nx.empty_graph(len(left.switches))
    for link, _ in left.working():
        free[frozenset(link.ends)] += link.bandwidth
        shape.add_edge(*link.ends)
    flows = []
    for link, route in zip(left.slice.links, left.routes, strict=False):
        way = None
        if nx.has_path(shape, *link.ends):
            way = [frozenset(pair) for pair in pairwise(nx.shortest_path(shape, *link.ends))]
        for class_, (part, _) in CLASSES.items():
            flows.append(Flow(class_, part * link.bandwidth, way, hit=route.hops is None))
    rate = [0.0] * len(flows)
    rising = {n: CLASSES[flow.class_][1] for n, flow in enumerate(flows) if flow.way}
    while rising:
        pull: Counter[frozenset[int]] = Counter()
        for n, weight in rising.items():
            for pair in flows[n].way or ():
                pull[pair] += weight
        step = min(
            *(free[pair] / weight for pair, weight in pull.items()),
            *((flows[n].demand - rate[n]) / weight for n, weight in rising.items()),
        )
        for pair, weight in pull.items():
            free[pair] -= step * weight
        for n, weight in list(rising.items()):
            rate[n] += step * weight
            if min(flows[n].demand - rate[n], *map(free.__getitem__, flows[n].way or ())) < SLACK:
                del rising[n]
    return list(zip(flows, rate, strict=True))
