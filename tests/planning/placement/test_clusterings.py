import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ryu_psr import place_controllers
from tests.networks import USNET, substrates
from tests.sites import names, wired


def drawn(network, **arguments):
    result = place_controllers(network, method="centroid", **arguments)
    return [{int(name[1:]) for name in cluster.switches} for cluster in result.led]


@given(
    substrates(), st.sampled_from([{"hops": 1}, {}, {"clustering": "cycles"}]), st.integers(0, 9)
)
def test_every_link_lies_in_a_connected_cluster(base, kind, seed):
    pairs = [link.ends for link in base.links]
    clusters = drawn(wired(pairs), seed=seed, **kind)
    assert all(any(set(pair) <= cluster for cluster in clusters) for pair in pairs)
    assert all(nx.is_connected(nx.Graph(pairs).subgraph(cluster)) for cluster in clusters)


@pytest.mark.parametrize("hops", [1, 2, 3])
def test_a_tree_holds_all_switches_within_its_hops(hops):
    balls = [set(nx.ego_graph(nx.Graph(USNET), root, hops)) for root in range(24)]
    assert all(cluster in balls for cluster in drawn(wired(USNET), hops=hops))


def test_there_is_a_cycle_for_each_link_outside_the_tree():
    clusters = drawn(wired(USNET), clustering="cycles")
    assert len(clusters) == len(USNET) - 23
    assert all(nx.is_biconnected(nx.Graph(USNET).subgraph(cluster)) for cluster in clusters)


def test_bridges_parallel_links_and_lone_switches_are_clusters():
    network = wired([(0, 1), (1, 2), (2, 0), (2, 3), (4, 5), (4, 5), (5, 4)], switches=7)
    assert sorted(map(sorted, drawn(network, clustering="cycles"))) == [
        [0, 1, 2],
        [2, 3],
        [4, 5],
        [6],
    ]


def test_the_smallest_cluster_joins_its_smallest_neighbour():
    clusters = [names(0, 1, 2, 3), names(3, 4), names(4, 5, 6)]
    merged = drawn(wired(nx.path_graph(7)), clusters=clusters, controllers=2)
    assert merged == [{0, 1, 2, 3}, {3, 4, 5, 6}]


def test_a_cluster_that_overlaps_none_joins_the_nearest():
    clusters = [names(0, 1), names(5), names(6, 7, 8)]
    assert drawn(wired(nx.path_graph(9)), clusters=clusters, controllers=2) == [
        {0, 1},
        {5, 6, 7, 8},
    ]


def test_parts_merge_only_when_nothing_else_can():
    network = wired(list(nx.path_graph(9).edges()), switches=10, hops=1)
    assert sorted(drawn(network, controllers=2), key=len) == [{9}, set(range(9))]
    assert place_controllers(network, controllers=1).unmet == ("no path to a controller from s9",)
