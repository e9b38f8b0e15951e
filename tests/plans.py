"""Builders, Hypothesis strategies and a brute-force planner for repair plans."""

from dataclasses import replace
from functools import cache
from itertools import chain, combinations, product

import networkx as nx
from hypothesis import strategies as st

from ryu_psr.model import Damage, Effort, Embedding, Placement, Repair, Route, Stage, Terms
from ryu_psr.model.plan_rules import plan_violations
from ryu_psr.model.rules import violations
from ryu_psr.planning import embed, plan_repairs
from tests.networks import damage, damages, networks


def quake(substrate, *stages, repair=None, **failed):
    """Damage as in `damage`, with a tuple of effort for each stage and other `repair` fields."""
    section = Repair(tuple(Effort(*stage) for stage in stages), **(repair or {}))
    return replace(damage(substrate, **failed), repair=section)


def planned(start, harm, **options):
    """A plan that has passed the checker."""
    plan = plan_repairs(start if isinstance(start, Embedding) else embed(start), harm, **options)
    assert plan_violations(plan) == []
    return plan


@st.composite
def disasters(draw, networks=networks(), most_stages=3, partial=False):  # noqa: B008
    """An embedding, damage with its repair section, and options for `plan_repairs`."""
    network = draw(networks)
    weights = st.lists(st.sampled_from([0, 1, 7.5]), max_size=3).map(tuple)
    slices = {n: replace(s, stage_weights=draw(weights)) for n, s in network.slices.items()}
    substrate = network.substrate
    if partial:
        cpu = (
            replace(s, cpu=min(s.cpu, draw(st.sampled_from([4, 0, 6.5]))))
            for s in substrate.switches
        )
        substrate = replace(substrate, switches=tuple(cpu))
    harm = draw(damages(substrate))
    amount = st.sampled_from([1, 0, 0.5, 2])
    efforts = [{element: draw(amount) for element in sorted(kind)} for kind in harm.kinds]
    stage = st.builds(Effort, amount, st.sampled_from([7, 0, 30]) if partial else amount, amount)
    stages = tuple(draw(st.lists(stage, max_size=most_stages)))
    repair = Repair(stages, None, *efforts, draw(st.sampled_from([0.1, 0, 2])), partial)
    options = {
        "strategy": draw(st.sampled_from(["limited", "any", "links", "fixed"])),
        "connectivity": draw(st.sampled_from([None, "content"])),
        "max_moves": draw(st.sampled_from([(1, 1), (1, 0), (0, 1)])),
    }
    start = embed(replace(network, substrate=substrate, slices=slices))
    return start, replace(harm, repair=repair), options


def best_score(start, harm, **options):
    """The optimum, from every set of repairs, seating and path. It takes no spares."""
    terms, substrate = Terms(**options), start.network.substrate
    admitted = [found for found in start.placements.values() if not found.rejected]
    budgets, efforts = harm.budgets(substrate), harm.efforts(substrate)
    seatings = list(product(*(_seatings(found.slice, substrate) for found in admitted)))

    def moved(old, new):
        nodes = chain.from_iterable(found.slice.nodes for found in admitted)
        kinds = [
            n.datacenter for n, a, b in zip(nodes, chain(*old), chain(*new), strict=True) if a != b
        ]
        return kinds.count(False), kinds.count(True)

    @cache
    def score(stage, down, seating):
        best = -float("inf")
        choices = (
            _routings(*pair, substrate, down, terms) for pair in zip(admitted, seating, strict=True)
        )
        for placements in product(*choices):
            step = Stage(start.changed(placements, down))
            if not violations(step.embedding):
                served = [p for p in placements if step.serves(p, terms.connectivity)]
                links = sum(len(list(p.working())) for p in placements)
                best = max(
                    best,
                    sum(p.slice.weight_in(stage) for p in served) + harm.repair.link_weight * links,
                )
        return best

    @cache
    def onward(stage, down, seating):
        if stage == len(budgets):
            return 0
        lefts = [
            [
                frozenset(left)
                for count in range(len(failed) + 1)
                for left in combinations(failed, count)
                if sum(v for e, v in efforts[kind].items() if e not in left) <= budgets[stage][kind]
            ]
            for kind, failed in enumerate(down.kinds)
        ]
        most = terms.allowance(stage) or (99, 99)
        return max(
            score(stage, left, seats) + onward(stage + 1, left, seats)
            for left in ([Damage(*kinds) for kinds in product(*lefts)] if stage else [down])
            for seats in seatings
            if all(a <= b for a, b in zip(moved(seating, seats), most, strict=True))
        )

    return onward(0, Damage(*harm.kinds), tuple(found.switches for found in admitted))


def _seatings(slice_, substrate):
    every = product(*(node.homes(substrate) for node in slice_.nodes))
    return [seats for seats in every if len(set(seats)) == len(seats)]


def _routings(placement, seats, substrate, down, terms):
    dead, graph = down.dead_links(substrate), nx.MultiGraph()
    graph.add_nodes_from(range(len(substrate.switches)))
    graph.add_edges_from((*k.ends, n) for n, k in enumerate(substrate.links) if n not in dead)
    choices = []
    for route, link in zip(placement.routes, placement.slice.links, strict=True):
        walks = nx.all_simple_edge_paths(graph, *(seats[end] for end in link.ends))
        paths = [tuple(key for *_, key in walk) for walk in walks]
        paths = [hops for hops in paths if terms.strategy != "fixed" or hops == route.hops]
        choices.append([Route(route.link, hops) for hops in (None, *paths)])
    return [Placement(placement.slice, seats, routes) for routes in product(*choices)]
