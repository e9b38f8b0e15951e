from itertools import combinations, product
from random import Random

import networkx as nx
import pytest
from hypothesis import given, settings

from ryu_psr.model.rules import violations
from ryu_psr.planning import embed
from ryu_psr.planning.embedding import METHODS
from tests.networks import (
    TRAP,
    USNET,
    hops,
    network,
    networks,
    node,
    slice_of,
    splitting_failure,
    substrate,
    substrates,
)

every_method = pytest.mark.parametrize("method", METHODS)
MESH = substrate(nx.complete_graph(8), bandwidth=1000)


def protected(base, slice_, method="fast"):
    """The placement of a slice, which must be admitted and survive what it asks to."""
    embedding = embed(network(base, slice_), method=method)
    placement = embedding.placements["a"]
    assert placement.reason is None
    assert violations(embedding) == []
    assert splitting_failure(placement, slice_.survives) is None
    return placement


def spares(placement):
    return [route.link for route in placement.routes if route.spare]


@pytest.mark.parametrize(
    ("shape", "survives", "count"),
    [
        (nx.path_graph(4), 0, 0),
        (nx.path_graph(4), 1, 3),
        (nx.star_graph(3), 2, 6),
        (nx.cycle_graph(5), 1, 0),
        (nx.cycle_graph(3), 2, 2),
        (nx.complete_graph(4), 2, 0),
        (nx.complete_graph(4), 3, 3),
        (nx.barbell_graph(3, 0), 1, 1),
        (nx.MultiGraph([(0, 1), (0, 1)]), 2, 1),
    ],
)
def test_covine_adds_the_spares_that_the_shape_lacks(shape, survives, count):
    slice_ = slice_of([node()] * len(shape), shape.edges(), survives=survives)
    assert len(spares(protected(MESH, slice_, "covine-fast"))) == count


def test_covine_expands_over_the_cheaper_link_first():
    slice_ = slice_of([0, 1, 2], [(0, 1, 30), (0, 2, 5), (1, 2, 10)], survives=2)
    assert spares(protected(MESH, slice_, "covine-fast")) == [1, 0]


@every_method
def test_parallel_substrate_links_fail_apart(method):
    placement = protected(substrate([(0, 1)] * 3), slice_of([0, 1], [(0, 1)], survives=2), method)
    assert sorted(route.hops for route in placement.routes) == [(0,), (1,), (2,)]


@every_method
def test_given_paths_that_overlap_do_not_protect_each_other(method):
    links = [(0, 1, 10, 1, hops(MESH, 0, 1))] * 2
    assert len(spares(protected(MESH, slice_of([0, 1], links, survives=1), method))) == 1


def test_only_fast_gets_out_of_a_trap():
    base, slice_ = substrate(TRAP), slice_of([0, 3], [(0, 1)], survives=1)
    assert embed(network(base, slice_), method="covine-fast").placements["a"].rejected
    assert protected(base, slice_).cost(base) == 80


def test_fast_protects_a_given_path_that_is_the_trap():
    base = substrate(TRAP)
    slice_ = slice_of([0, 3], [(0, 1, 10, 1, hops(base, 0, 1, 2, 3))], survives=1)
    assert spares(protected(base, slice_)) == [0, 0]


@pytest.mark.parametrize("survives", [1, 2])
def test_fast_protects_slices_all_over_usnet(survives):
    base, random = substrate(USNET, bandwidth=1000), Random(survives)
    sites = sorted(max(nx.k_edge_components(nx.Graph(USNET), survives + 1), key=len))
    for _ in range(6):
        count = random.randint(2, 6)
        shape = nx.random_labeled_tree(count, seed=random)
        shape.add_edges_from(random.sample(list(combinations(range(count), 2)), count - 1))
        protected(base, slice_of(random.sample(sites, count), shape.edges(), survives=survives))


@settings(max_examples=60)
@given(networks(substrates(max_switches=6, bandwidths=[1000]), max_slices=1))
def test_with_ample_bandwidth_fast_rejects_only_what_the_wiring_rules_out(net):
    base, slice_ = net.substrate, net.slices["a"]
    graph = nx.Graph()
    for link in base.links:
        graph.add_edge(*link.ends, capacity=len(base.links_between(*link.ends)))
    strong = {
        pair
        for pair in combinations(sorted(graph), 2)
        if nx.maximum_flow_value(graph, *pair) > slice_.survives
    }
    homes = [each.homes(base) if each.at is None else [each.at] for each in slice_.nodes]
    possible = any(strong.issuperset(combinations(sorted(seats), 2)) for seats in product(*homes))
    assert embed(net).placements["a"].rejected != possible
