from copy import deepcopy
from dataclasses import replace
from itertools import product

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ryu_psr.model import NO_DAMAGE, Embedding
from ryu_psr.model.rules import violations
from ryu_psr.planning import admit, embed, recover
from ryu_psr.planning.embedding import METHODS
from ryu_psr.planning.embedding.admission import admitted
from tests.networks import (
    damage,
    damaged_networks,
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
PAIR = substrate([(0, 1)], cpu=4)
RING = substrate(nx.cycle_graph(4))


def states(embedding):
    assert violations(embedding) == []
    return {name: shown["state"] for name, shown in embedding.slices.items()}


@every_method
@settings(max_examples=40)
@given(networks(substrates(max_switches=6), max_slices=2, max_nodes=3))
def test_obeys_the_rules_keeps_pins_and_survives(method, net):
    embedding = embed(net, method=method, time_limit=0.2)
    assert set(states(embedding).values()) <= {"up", "rejected"}
    for placement in embedding.placements.values():
        if not placement.rejected:
            for wanted, switch in zip(placement.slice.nodes, placement.switches, strict=True):
                assert wanted.at in (None, switch)
            for wanted, route in zip(placement.slice.links, placement.routes, strict=False):
                assert wanted.path in (None, route.hops)
            assert splitting_failure(placement, placement.slice.survives) is None


@settings(max_examples=50)
@given(networks())
def test_fast_admits_no_less_than_covine(net):
    ours, theirs = embed(net), embed(net, method="covine-fast")
    assert violations(ours) == []
    for placement in ours.placements.values():
        assert splitting_failure(placement, placement.slice.survives) is None
    assert admitted(ours.placements.values()) >= admitted(theirs.placements.values())


@settings(max_examples=30)
@given(networks(), st.integers())
def test_a_seed_gives_one_answer(net, seed):
    assert embed(net, seed=seed).slices == embed(net, seed=seed).slices


@given(st.lists(st.sets(st.integers(0, 4), min_size=1, max_size=3), min_size=1, max_size=5))
def test_fast_seats_the_nodes_whenever_they_can_be_seated(candidates):
    possible = any(len(set(choice)) == len(choice) for choice in product(*candidates))
    net = network(substrate(nx.path_graph(5)), slice_of([node(*each) for each in candidates]))
    assert states(embed(net)) == {"a": "up" if possible else "rejected"}


@every_method
@pytest.mark.parametrize("candidates", [(), range(30)], ids=["anywhere", "listed"])
def test_a_node_goes_where_its_links_cost_the_least(method, candidates):
    slice_ = slice_of([3, 20, node(*candidates)], [(0, 2, 1), (1, 2, 5)])
    embedding = embed(network(substrate(nx.path_graph(30)), slice_), method=method)
    assert (embedding.slices["a"]["nodes"]["n2"], embedding.cost) == ("s19", 21)


@every_method
@pytest.mark.parametrize(
    "slice_",
    [
        slice_of([]),
        slice_of([node()], survives=5),
        slice_of([node(), node(0)][::-1]),
        slice_of([0, 2], [(0, 1, 100), (1, 0, 100)]),
        slice_of([0, 1, 2, 3], [(0, 1), (2, 3)]),
    ],
    ids=["no nodes", "one node", "no links", "parallel links", "two parts"],
)
def test_degenerate_slices(method, slice_):
    assert states(embed(network(RING, slice_), method=method)) == {"a": "up"}


@every_method
def test_one_node_on_every_switch_with_no_bandwidth(method):
    grid = substrate(nx.grid_2d_graph(20, 20))
    slice_ = slice_of(range(400), [link.ends for link in grid.links], bandwidth=0)
    embedding = embed(network(grid, slice_), method=method)
    assert [route.hops for route in embedding.placements["a"].routes] == [(n,) for n in range(760)]


@every_method
def test_weight_decides_and_then_the_order_of_the_file(method):
    slices = [
        slice_of([0, 1], [(0, 1, 50)], name=name, weight=weight)
        for name, weight in (("a", 1), ("b", 1), ("c", 2))
    ]
    embedding = embed(network(PAIR, *slices), method=method)
    assert states(embedding) == {"a": "up", "b": "rejected", "c": "up"}


@every_method
def test_a_heavier_slice_goes_around_given_paths_and_switches(method):
    base = substrate(nx.cycle_graph(4), cpu=4)
    pinned = slice_of([0, node(at=1, cpu=4)], [(0, 1, 100, 1, hops(base, 0, 1))])
    heavy = slice_of([0, node(1, 2, cpu=1)], [(0, 1)], name="b", weight=9)
    embedding = embed(network(base, heavy, pinned), method=method)
    assert states(embedding) == {"a": "up", "b": "up"}
    assert embedding.slices["b"]["links"][0]["path"] == ["s0", "s3", "s2"]


@every_method
def test_a_heavier_slice_leaves_a_pinned_one_its_only_path(method):
    base = substrate([(0, 1), (2, 3, 100, 5)])
    heavy = slice_of([node(0, 2), node(1, 3)], [(0, 1, 100)], name="b", weight=9)
    embedding = embed(network(base, heavy, slice_of([0, 1], [(0, 1)])), method=method)
    assert states(embedding) == {"a": "up", "b": "up"}


@every_method
def test_the_pins_of_a_rejected_slice_keep_nobody_out(method):
    hopeless = slice_of([0, 1], [(0, 1, 100, 1, (0,))], survives=1)
    heavy = slice_of([node(), node()], [(0, 1)], name="b", weight=9)
    embedding = embed(network(PAIR, hopeless, heavy), method=method)
    assert states(embedding) == {"a": "rejected", "b": "up"}


@every_method
@pytest.mark.parametrize(
    ("base", "slice_", "reason"),
    [
        (
            PAIR,
            slice_of([node(1, cpu=5)]),
            "node n0 needs 5 CPU, but its only candidate, s1, has 4 free",
        ),
        (PAIR, slice_of([node(at=1, cpu=5)]), "but its switch, s1, has 4 free"),
        (PAIR, slice_of([node(cpu=5)]), "but its best candidate, s0, has 4 free"),
        (PAIR, slice_of([node(datacenter=True)]), "node n0 needs a working datacenter"),
        (PAIR, slice_of([node()] * 3), "nodes n0, n1, n2 need a switch each, but only s0, s1 can"),
        (
            PAIR,
            slice_of([0, 1], [(0, 1, 60, 1, (0,))] * 2),
            "link n0--n1 needs 60 Mbit/s, but on its path s0--s1 has 40 free",
        ),
        (
            PAIR,
            slice_of([node(), node()], [(0, 1, 101)]),
            "needs 101 Mbit/s, but no link out of s0, s1 has that much: s0--s1 has 100 free",
        ),
        (
            PAIR,
            slice_of([0, 1], [(0, 1, 60)] * 2),
            "the links of node n0 need 120 Mbit/s, but its switch, s0, has 100 free on all its",
        ),
        (substrate([], switches=2), slice_of([0, 1], [(0, 1)]), "no working links lead from s0"),
        (
            PAIR,
            slice_of([node(0), 1], [(0, 1)], survives=1),
            "survives: 1 needs 2 disjoint paths to node n0, but its only candidate, s0, has 1 link",
        ),
        (RING, slice_of([0, 1], survives=1), "none lead from node n0 to node n1"),
        (
            substrate(nx.barbell_graph(3, 0)),
            slice_of([0, 5], [(0, 1)], survives=1),
            "from node n0 on s0 the cut of s2--s3 has only 1",
        ),
    ],
)
def test_a_rejection_says_what_is_short(method, base, slice_, reason):
    embedding = embed(network(base, slice_), method=method)
    assert reason in embedding.slices["a"]["reason"]
    assert embedding.slices["a"]["reason"].endswith("(proven impossible)")
    assert embedding.load == Embedding.of(embedding.network).load


def test_a_rejection_tells_a_proof_from_a_search_that_gave_up():
    def verdict(net, method="fast", name="a"):
        return embed(net, method=method).slices[name]["reason"].rpartition(" (")[2]

    # Three links of 60 into two of 100: there is bandwidth enough, but not in whole paths.
    awkward = network(RING, slice_of([0, 2], [(0, 1, 60)] * 3))
    assert verdict(awkward) == "none found, but one may exist)"
    assert verdict(awkward, "exact") == "proven impossible)"
    wide = slice_of([0, 1], [(0, 1, 60)])
    crowded = network(PAIR, wide, replace(wide, name="b"))
    assert verdict(crowded, name="b") == "proven impossible in the room that other slices leave)"


def test_a_heuristic_is_optimal_only_if_it_meets_its_bound():
    given_path = slice_of([0, 1], [(0, 1, 10, 1, hops(RING, 0, 3, 2, 1))])
    assert embed(network(RING, given_path)).optimal
    assert embed(network(RING, slice_of([0, 2], [(0, 1)]))).optimal
    detour = embed(network(RING, slice_of([0, 1], [(0, 1)], survives=1)))
    assert (detour.cost, detour.bound, detour.optimal) == (40, 20, False)
    assert not embed(network(RING, slice_of([0, 2], [(0, 1, 60)] * 3))).optimal


@every_method
@settings(max_examples=30)
@given(damaged_networks(networks(substrates(max_switches=6), max_nodes=3, max_survives=1)))
def test_admit_moves_nothing_else(method, case):
    net, failed = case
    first = recover(embed(replace(net, slices={"a": net.slices["a"]})), failed)
    before = Embedding.of(net, first.placements.values(), failed)
    load = deepcopy(before.load)

    after = admit(before, method=method)

    assert violations(after) == []
    assert (before.load, after.damage) == (load, failed)
    for name, placement in after.placements.items():
        if name == "a" and not before.placements["a"].rejected:
            assert placement is before.placements["a"]
        else:
            assert placement.state(failed) in ("up", "rejected")


def test_admit_takes_a_rejected_slice_once_there_is_room():
    net = network(PAIR, slice_of([0, 1], [(0, 1)]))
    refused = admit(Embedding.of(net, damage=damage(PAIR, links=[(0, 1)])))
    assert states(refused) == {"a": "rejected"}
    assert states(admit(refused.under(NO_DAMAGE))) == {"a": "up"}


def test_admit_ignores_pins_on_what_it_cannot_use():
    net = network(RING, slice_of([0, node(1, 2, at=1)], [(0, 1, 10, 1, hops(RING, 0, 1))]))
    for embedding in (
        admit(Embedding.of(net, damage=damage(RING, switches=[1]))),
        admit(Embedding.of(net), avoid={1}),
    ):
        assert embedding.slices["a"]["links"][0]["path"] == ["s0", "s3", "s2"]
