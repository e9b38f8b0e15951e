from collections import Counter
from itertools import combinations
from random import Random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ryu_psr.planning.flows import most_paths
from ryu_psr.planning.paths import (
    FEW_ENDS,
    Frontier,
    cheapest_path,
    nearest_path,
    outward,
    path_or_wall,
)
from ryu_psr.planning.room import Room
from tests.networks import TRAP, damage, substrate, substrates


def measure(base, start, path):
    """(end, cost, hops) of a path, which must be whole and free of loops."""
    switches = base.walk(start, path)
    assert all(switch in base.links[hop].ends for switch, hop in zip(switches, path, strict=False))
    assert len(set(switches)) == len(switches)
    return switches[-1], sum(base.costs[hop] for hop in path), len(path)


@given(substrates(max_switches=6), st.sampled_from([0, 10, 25, 26]), st.sets(st.integers(0, 9)))
def test_least_cost_then_fewest_hops_of_all_simple_paths(base, bandwidth, blocked):
    graph = nx.MultiGraph()
    graph.add_nodes_from(range(len(base.switches)))
    for index, link in enumerate(base.links):
        if link.bandwidth >= bandwidth and index not in blocked:
            graph.add_edge(*link.ends, key=index)
    for end in range(1, len(base.switches)):
        paths = ([key for *_, key in path] for path in nx.all_simple_edge_paths(graph, 0, end))
        best = min((measure(base, 0, path) for path in paths), default=None)
        for found in (
            cheapest_path(Room(base), 0, end, bandwidth, blocked),
            nearest_path(Room(base), 0, {end}, bandwidth, blocked),
            nearest_path(Room(base), 0, {end, *range(100, 100 + FEW_ENDS)}, bandwidth, blocked),
        ):
            assert (found and measure(base, 0, found)) == best


def test_agrees_with_networkx_on_a_larger_graph():
    graph = nx.connected_watts_strogatz_graph(80, 4, 0.3, seed=1)
    for a, b, fields in graph.edges(data=True):
        fields["weight"] = a * b % 7
    base = substrate([(a, b, 100, cost) for a, b, cost in graph.edges(data="weight")])
    for end, cost in nx.single_source_dijkstra_path_length(graph, 0).items():
        assert measure(base, 0, cheapest_path(Room(base), 0, end, 1))[:2] == (end, cost)


@pytest.mark.parametrize("failed", [{"switches": [1]}, {"links": [(1, 2)]}])
def test_no_bandwidth_still_needs_working_links(failed):
    line = substrate(nx.path_graph(3))
    assert cheapest_path(Room(line, damage=damage(line, **failed)), 0, 2, 0) is None


@pytest.mark.parametrize("costs", [[1], [1, 2, 0.3], [0, 0, 1e-6, 1, 1e12]])
def test_searches_that_are_resumed_still_find_cheapest_paths_without_loops(costs):
    rng, graph = Random(0), nx.connected_watts_strogatz_graph(30, 3, 0.5, seed=0)
    graph.add_edges_from(rng.sample(range(30), 2) for _ in range(10))
    nx.set_edge_attributes(graph, {edge: rng.choice(costs) for edge in graph.edges}, "weight")
    base = substrate([(a, b, 100, cost) for a, b, cost in graph.edges(data="weight")])
    searches = [Frontier(Room(base), [switch], 1) for switch in range(30)]
    least = dict(nx.all_pairs_dijkstra_path_length(graph))
    for a, b in combinations(range(30), 2):
        found = measure(base, a, searches[a].path_to(searches[b]))
        assert found[:2] == (b, pytest.approx(least[a][b]))


def test_a_search_that_fails_names_the_full_links_in_its_way():
    base = substrate([(0, 1), (1, 2, 5), (0, 2), (2, 3), (2, 4), (2, 5), (3, 6)])
    wall = path_or_wall(Room(base, damage=damage(base, links=[(0, 2)])), 0, 6, 10)
    assert (wall.inside, wall.links) == ({0, 1}, [1])


def test_nearest_of_several_ends_is_never_the_start():
    room = Room(substrate(nx.path_graph(6)))
    assert nearest_path(room, 2, {2, 0, 5}, 1) == (1, 0)
    assert [switch for switch, _ in outward(room, [0, 5], 1)] == [0, 5, 1, 4, 2, 3]


def test_a_search_looks_only_at_its_surroundings():
    class Spy(set):
        def __contains__(self, link):
            self.add(link)
            return False

    grid, seen = substrate(nx.grid_2d_graph(40, 40)), Spy()
    assert len(cheapest_path(Room(grid), 820, 823, 1, seen)) == 3
    assert len(seen) < 50


def test_rounding_does_not_keep_out_the_last_demand_that_fits():
    room = Room(substrate([(0, 1, 0.3)]))
    room.book((0,), 0.1)
    assert cheapest_path(room, 0, 1, 0.2) == (0,)


def test_a_trial_leaves_no_trace():
    room = Room(substrate([(0, 1, 0.3)], cpu=1))
    with room.trial():
        room.book((0,), 1e9)
        room.book_cpu(1, 0.7)
    assert (list(room.bandwidth), list(room.cpu)) == ([0.3], [1, 1])


def test_a_flow_gets_out_of_a_trap():
    base = substrate(TRAP)
    assert cheapest_path(Room(base), 0, 3, 1, cheapest_path(Room(base), 0, 3, 1)) is None
    paths = most_paths(base, 0, [3, 3], lambda link: 1)
    assert sorted(base.walk(0, path) for path in paths) == [[0, 1, 6, 7, 3], [0, 4, 5, 2, 3]]


@given(substrates(), st.data())
def test_a_flow_is_maximal_and_keeps_to_its_lanes(base, data):
    ends = data.draw(st.lists(st.integers(1, len(base.switches) - 1), min_size=1, max_size=8))
    lanes = [data.draw(st.integers(0, 2)) for _ in base.links]
    capacity = Counter((end, "sink") for end in ends)
    for link, count in zip(base.links, lanes, strict=True):
        capacity[tuple(sorted(link.ends))] += count
    graph = nx.Graph((a, b, {"capacity": count}) for (a, b), count in capacity.items())

    paths = most_paths(base, 0, ends, lanes.__getitem__)

    found = [(end, path) for end, path in zip(ends, paths, strict=True) if path]
    assert len(found) == nx.maximum_flow_value(graph, 0, "sink")
    assert all(measure(base, 0, path)[0] == end for end, path in found)
    used = Counter(hop for _, path in found for hop in path)
    assert all(count <= lanes[hop] for hop, count in used.items())
