from copy import deepcopy
from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ryu_psr.model import NO_DAMAGE, Embedding, Settings
from ryu_psr.model.rules import violations
from ryu_psr.planning import embed, recover, recover_within
from ryu_psr.planning.paths import cheapest_path
from ryu_psr.planning.recovery import METHODS
from ryu_psr.planning.room import Room
from tests.networks import (
    damage,
    damaged_networks,
    damages,
    hops,
    network,
    networks,
    node,
    slice_of,
    substrate,
    substrates,
)

every_method = pytest.mark.parametrize("method", METHODS)
all_but_the_baseline = pytest.mark.parametrize("method", ["fast", "renovate", "exact"])
objectives = st.sampled_from(["fair", "priority"])
cases = damaged_networks(networks(substrates(min_switches=5), max_survives=1))
RING = substrate(nx.cycle_graph(6), datacenters=[0, 3])


def after(base, *slices, method="fast", objective=None, **failed):
    before = embed(network(base, *slices))
    assert not any(placement.rejected for placement in before.placements.values())
    recovery = recover(before, damage(base, **failed), method=method, objective=objective)
    assert violations(recovery, before) == []
    return recovery


def paths(recovery, name="a"):
    return [link["path"] and " ".join(link["path"]) for link in recovery.slices[name]["links"]]


def down(embedding):
    return {
        (name, index): placement.slice.links[route.link]
        for name, placement in embedding.placements.items()
        for index, route in enumerate(placement.routes)
        if route.hops is None
    }


@given(cases, objectives, st.data())
def test_one_failure_after_another(case, objective, data):
    net, first = case
    before, failures = embed(net), (first, data.draw(damages(net.substrate)), NO_DAMAGE)
    for method in METHODS:
        check_in_turn(before, failures, method, objective)


def check_in_turn(before, failures, method, objective):
    net = before.network
    for failed in failures:
        untouched = deepcopy((before.placements, before.load))
        recovery = recover(before, failed, method=method, objective=objective)
        hit, left = down(before.under(failed)), down(recovery)
        assert violations(recovery, before) == []
        assert (before.placements, before.load) == untouched
        assert left.keys() <= hit.keys()
        assert (recovery.hit, recovery.recovered) == (len(hit), len(hit) - len(left))
        assert recovery.penalty == sum(link.penalty for link in left.values())
        recount = Embedding.of(net, recovery.placements.values()).load
        assert recovery.load.bandwidth == pytest.approx(recount.bandwidth)
        assert recovery.load.cpu == pytest.approx(recount.cpu)
        assert replace(recovery.load, bandwidth=recount.bandwidth, cpu=recount.cpu) == recount
        assert recovery.bound <= (len(left) if objective == "fair" else recovery.penalty)
        before = recovery


@given(cases, objectives)
def test_fast_leaves_no_link_down_that_would_fit(case, objective):
    net, failed = case
    recovery = recover(embed(net), failed, objective=objective)
    room = Room(net.substrate, recovery.load, failed)
    for (name, _), link in down(recovery).items():
        ends = (recovery.placements[name].switches[end] for end in link.ends)
        assert cheapest_path(room, *ends, link.bandwidth) is None


@given(cases, st.tuples(st.integers(0, 1), st.integers(0, 1)), st.frozensets(st.integers(0, 4)))
def test_limits_hold(case, max_moves, avoid):
    before = embed(case[0])
    for method in METHODS:
        check_limits(before, case[1], method, max_moves, avoid)


def check_limits(before, failed, method, max_moves, avoid):
    net = before.network
    recovery = recover_within(
        before, failed, objective="fair", method=method, max_moves=max_moves, avoid=avoid
    )
    assert violations(recovery, before) == []
    moved = []
    for name, new in recovery.placements.items():
        old = before.placements[name]
        for each, was, now in zip(new.slice.nodes, old.switches, new.switches, strict=False):
            if was != now:
                moved.append(each.datacenter)
                assert now not in avoid
                assert was not in avoid - failed.switches
        for route in set(new.routes) - set(old.routes):
            assert all(avoid.isdisjoint(net.substrate.links[hop].ends) for hop in route.hops or ())
    assert moved.count(False) <= max_moves[0]
    assert moved.count(True) <= max_moves[1]


@every_method
def test_only_the_broken_link_moves(method):
    recovery = after(RING, slice_of([0, 1, 2], [(0, 1), (1, 2)]), links=[(0, 1)], method=method)
    assert paths(recovery) == ["s0 s5 s4 s3 s2 s1", "s1 s2"]
    assert (recovery.hit, recovery.recovered, recovery.optimal) == (1, 1, method == "exact")


@every_method
def test_a_broken_path_gives_its_bandwidth_back(method):
    base = substrate([(0, 1), (1, 2), (1, 3), (3, 2)])
    recovery = after(base, slice_of([0, 2], [(0, 1, 100)]), links=[(1, 2)], method=method)
    assert paths(recovery) == ["s0 s1 s3 s2"]


@every_method
def test_a_node_skips_homes_that_are_taken_or_short_of_cpu(method):
    slice_ = slice_of([0, node(0, 1, 4, 5, at=1, cpu=2)], [(0, 1)])
    hog = slice_of([node(5, cpu=3)], name="b")
    recovery = after(substrate(nx.cycle_graph(6), cpu=4), slice_, hog, switches=[1], method=method)
    assert paths(recovery) == ["s0 s5 s4"]


@every_method
def test_both_ends_move_and_find_each_other(method):
    base = substrate([(0, 1), (2, 3)], switches=6)
    slice_ = slice_of([node(0, 4, 2, 5, at=0), node(1, 3, at=1)], [(0, 1)])
    assert paths(after(base, slice_, switches=[0, 1], method=method)) == ["s2 s3"]


@every_method
def test_a_node_with_nowhere_to_go_stays_and_comes_back(method):
    stuck = after(RING, slice_of([0, 1], [(0, 1, 10, 7)]), switches=[1], method=method)
    assert (stuck.slices["a"]["nodes"]["n1"], paths(stuck), stuck.penalty) == ("s1", [None], 7)
    healed = recover(stuck, NO_DAMAGE, method=method)
    assert (paths(healed), healed.hit, healed.recovered) == (["s0 s1"], 1, 1)


@every_method
def test_a_stranded_node_moves_once_a_candidate_returns(method):
    stuck = after(RING, slice_of([node(1, 2, at=1)]), switches=[1, 2], method=method)
    moved = recover(stuck, damage(RING, switches=[1]), method=method)
    assert (stuck.slices["a"]["state"], moved.slices["a"]["nodes"]) == ("down", {"n0": "s2"})


@all_but_the_baseline
def test_a_node_that_may_go_anywhere_goes_nearby(method):
    slice_ = slice_of([0, node(at=1)], [(0, 1)])
    recovery = after(substrate(nx.cycle_graph(40)), slice_, switches=[1], method=method)
    assert paths(recovery) == ["s0 s39"]


@all_but_the_baseline
def test_the_objective_decides_who_gets_the_last_bandwidth(method):
    base = substrate([(0, 1, 200), (0, 2), (2, 1)])
    net = network(base, slice_of([0, 1], [(0, 1, 100, 9), (0, 1, 50), (0, 1, 50)]))
    cut = damage(base, links=[(0, 1)])
    fair = recover(embed(net), cut, method=method)
    by_setting = embed(replace(net, settings=Settings(objective="priority")))
    priority = recover(by_setting, cut, method=method)
    assert (fair.recovered, fair.penalty, priority.recovered, priority.penalty) == (2, 9, 1, 2)
    assert recover(by_setting, cut, method=method, objective="fair").recovered == 2


@every_method
def test_a_spare_counts_like_its_link(method):
    slice_ = slice_of([0, 1], [(0, 1, 10, 4)], survives=1)
    recovery = after(RING, slice_, switches=[1], method=method)
    assert (recovery.hit, recovery.recovered, recovery.penalty) == (2, 0, 8)


@every_method
@pytest.mark.parametrize(("bandwidth", "path"), [(10, "s2 s1"), (11, "s0 s1")])
def test_a_node_leaves_a_failed_datacenter_only_with_its_links(method, bandwidth, path):
    base = substrate([(0, 1), (1, 2, 10)], datacenters=[0, 2])
    slice_ = slice_of([node(at=0, datacenter=True), 1], [(0, 1, bandwidth)])
    assert paths(after(base, slice_, datacenters=[0], method=method)) == [path]


@every_method
def test_a_node_takes_the_switch_that_a_datacenter_node_leaves(method):
    slice_ = slice_of([node(at=0, datacenter=True), node(0, 1, at=1)], [(0, 1)])
    recovery = after(RING, slice_, switches=[1], datacenters=[0], method=method)
    assert paths(recovery) == ["s3 s4 s5 s0"]


@all_but_the_baseline
def test_a_flow_finds_paths_that_shortest_paths_would_block(method):
    base = substrate([(9, 1), (9, 2), (0, 3), (3, 1), (3, 2), (0, 4), (4, 5), (5, 1)], bandwidth=10)
    slice_ = slice_of([node(9, 0, at=9), 1, 2], [(0, 1, 10, 1, (0,)), (0, 2, 10, 1, (1,))])
    assert after(base, slice_, switches=[9], method=method).recovered == 2


def test_only_renovate_rounds_every_link_up_to_the_widest():
    base = substrate([(0, 1), (2, 1, 60)])
    slice_ = slice_of([node(0, 2, at=0), 1], [(0, 1, 50), (0, 1, 10)])
    assert after(base, slice_, switches=[0], method="renovate").recovered == 1
    assert after(base, slice_, switches=[0], method="fast").recovered == 2


@pytest.mark.parametrize(
    ("method", "cut", "path"),
    [
        ("fast", [(0, 2)], "s0 s3 s4 s1"),
        ("fast", [(0, 2), (3, 4)], "s0 s1"),
        ("renovate", [(0, 2)], "s0 s1"),
    ],
)
def test_fast_keeps_a_spare_apart_from_its_link_if_it_can(method, cut, path):
    base = substrate([(0, 1), (0, 2), (2, 1), (0, 3), (3, 4), (4, 1)])
    recovery = after(base, slice_of([0, 1], [(0, 1)], survives=1), links=cut, method=method)
    assert paths(recovery) == ["s0 s1", path]


def test_fast_spends_its_only_move_where_a_link_comes_back():
    lone = slice_of([node(1, 2, at=1)])
    linked = slice_of([0, node(1, 5, at=1)], [(0, 1)], name="b")
    before, failed = embed(network(RING, lone, linked)), damage(RING, switches=[1])
    assert recover_within(before, failed, objective="fair", max_moves=(1, 0)).recovered == 1


def test_a_switch_to_avoid_keeps_what_it_has():
    links = [(0, 1, 10, 1, hops(RING, 0, 1, 2)), (0, 1, 10, 1, hops(RING, 0, 5, 4, 3, 2))]
    before, cut = embed(network(RING, slice_of([0, 2], links))), damage(RING, links=[(4, 5)])
    assert paths(recover_within(before, cut, objective="fair", avoid={1})) == ["s0 s1 s2", None]


def test_nothing_hit_is_optimal_and_untouched():
    before = embed(network(RING, slice_of([0, 1], [(0, 1)])))
    recovery = recover(before, damage(RING, switches=[3], datacenters=[0]))
    assert recovery.optimal
    assert recovery.placements["a"] is before.placements["a"]
