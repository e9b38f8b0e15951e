from itertools import combinations, product

import networkx as nx
import pytest
from hypothesis import assume, given, settings

from ryu_psr.model import Embedding, InputError, Placement, Route
from ryu_psr.model.rules import violations
from ryu_psr.planning import embed
from ryu_psr.planning.embedding import fast
from ryu_psr.planning.embedding.admission import admitted
from tests.networks import (
    TRAP,
    USNET,
    network,
    networks,
    node,
    slice_of,
    splitting_failure,
    substrate,
    substrates,
)

SOLVERS = ["exact", "covine-ilp", "covine-opt"]
WHEEL = slice_of(
    [node(0, 1, 2), node(8, 9, 11), node(20, 21, 22), node(4, 7, 13), node(10, 14, 15)],
    nx.wheel_graph(5).edges(),
    survives=2,
)


@pytest.fixture
def no_local_search(monkeypatch):
    """`fast` mostly starts `exact` on the optimum, which would leave the solver nothing to do."""
    monkeypatch.setattr(fast, "improve", lambda weaver, *_: weaver.layout.placement())


def every_placement(base, slice_):
    """All that obey the rules and survive, with up to `survives` + 1 spares for each link."""
    graph = nx.MultiGraph([(*link.ends, index) for index, link in enumerate(base.links)])
    homes = [each.homes(base) if each.at is None else [each.at] for each in slice_.nodes]
    for seats in (seats for seats in product(*homes) if len(set(seats)) == len(seats)):
        bundles = []
        for index, link in enumerate(slice_.links):
            walks = nx.all_simple_edge_paths(graph, *(seats[end] for end in link.ends))
            paths = [tuple(key for *_, key in walk) for walk in walks]
            sizes = range(slice_.survives + 2 if slice_.survives else 1)
            bundles.append(
                [
                    [Route(index, first), *(Route(index, path, True) for path in spares)]
                    for n, first in enumerate([link.path] if link.path else paths)
                    for size in sizes
                    for spares in combinations(paths if link.path else paths[n + 1 :], size)
                ]
            )
        for chosen in product(*bundles):
            routes = sorted((route for bundle in chosen for route in bundle), key=lambda r: r.spare)
            yield Placement(slice_, seats, tuple(routes))


def brute_force(net, required):
    """The best weights admitted, and the least cost for them."""
    options = []
    for slice_ in net.slices.values():
        found = []
        for count, placement in enumerate(every_placement(net.substrate, slice_)):
            assume(count < 400)
            if splitting_failure(placement, slice_.survives) is None:
                found.append(placement)
        options.append(found + [Placement(slice_, reason="")] * (slice_.name not in required))
    ranked = sorted(
        product(*options),
        key=lambda chosen: (admitted(chosen), -sum(p.cost(net.substrate) for p in chosen)),
    )
    best = next(e for c in reversed(ranked) if not violations(e := Embedding.of(net, c)))
    return admitted(best.placements.values()), best.cost


@settings(max_examples=80, suppress_health_check=["function_scoped_fixture", "too_slow"])
@given(networks(substrates(min_switches=3, max_switches=4), max_slices=2, max_nodes=3))
def test_exact_equals_brute_force(no_local_search, net):
    quick = embed(net)
    required = {
        name
        for name, slice_ in net.slices.items()
        if not quick.placements[name].rejected
        and any(
            [*(k.path for k in slice_.links), *(n.cpu for n in slice_.nodes if n.at is not None)]
        )
    }
    weights, cost = brute_force(net, required)
    best = embed(net, method="exact")
    assert violations(best) == []
    assert (admitted(best.placements.values()), best.cost) == (weights, pytest.approx(cost))
    assert best.optimal
    assert best.bound == best.cost
    if admitted(quick.placements.values()) == weights == [s.weight for s in net.slices.values()]:
        assert quick.bound <= cost + 1e-9
        assert not quick.optimal or quick.cost == pytest.approx(cost)


@settings(max_examples=40, suppress_health_check=["function_scoped_fixture", "too_slow"])
@given(networks(substrates(min_switches=5, max_switches=7, bandwidths=[100]), max_slices=1))
def test_each_method_is_no_dearer_than_the_one_that_it_relaxes(no_local_search, net):
    results = [embed(net, method=m) for m in ("exact", "covine-opt", "covine-ilp", "covine-fast")]
    costs = [float("inf") if r.placements["a"].rejected else r.cost for r in results]
    assert costs == sorted(costs)


def test_the_true_condition_needs_no_disjoint_paths():
    # Any two of the three given paths overlap, but no link carries them all.
    base = substrate([(0, 1), (0, 1), (1, 2), (1, 2), (2, 3), (2, 3)])
    links = [(0, 1, 10, 1, path) for path in ((0, 2, 5), (0, 3, 4), (1, 2, 4))]
    net = network(base, slice_of([0, 3], links, survives=1))
    costs = {method: embed(net, method=method).cost for method in ("fast", "exact", "covine-opt")}
    assert costs == {"fast": 90, "exact": 90, "covine-opt": 120}


@pytest.mark.parametrize("method", SOLVERS)
def test_a_solver_gets_out_of_a_trap(method):
    assert (
        embed(network(substrate(TRAP), slice_of([0, 3], [(0, 1)], survives=1)), method=method).cost
        == 80
    )


def test_exact_moves_a_heavy_slice_to_admit_a_light_one():
    base = substrate([(0, 1), (2, 3, 100, 5), (4, 5, 100, 9)])
    heavy = slice_of([node(0, 2, 4), node(1, 3, 5)], [(0, 1, 100)], weight=9)
    net = network(base, heavy, slice_of([node(0), node(1)], [(0, 1)], name="b"))
    assert embed(net).placements["b"].rejected
    best = embed(net, method="exact")
    assert (best.cost, best.optimal, best.slices["b"]["state"]) == (510, True, "up")


def test_exact_prefers_two_slices_to_one_of_their_weight_but_not_to_a_heavier_one():
    def admitted_beside(weight):
        wide = slice_of([0, 1], [(0, 1, 100)], weight=weight)
        narrow = [slice_of([0, 1], [(0, 1, 50)], name=name) for name in "bc"]
        best = embed(network(substrate([(0, 1)]), wide, *narrow), method="exact")
        assert best.optimal
        return [name for name, placement in best.placements.items() if not placement.rejected]

    assert (admitted_beside(1), admitted_beside(1.5)) == (["b", "c"], ["a"])


@pytest.mark.parametrize("method", SOLVERS)
@pytest.mark.parametrize("time_limit", [1e-9, 0.3])
def test_a_time_limit_leaves_the_best_so_far_and_a_bound(method, time_limit):
    result = embed(network(substrate(USNET), WHEEL), method=method, time_limit=time_limit)
    assert violations(result) == []
    assert result.slices["a"]["state"] == "up"
    assert splitting_failure(result.placements["a"], 2) is None
    assert 0 < result.bound <= result.cost
    assert result.optimal == (result.bound == result.cost)


def test_covine_opt_refuses_a_slice_with_too_many_cuts():
    ring = slice_of([node()] * 13, nx.cycle_graph(13).edges(), survives=1)
    with pytest.raises(InputError, match="12 nodes at most, but slice a has 13"):
        embed(network(substrate(USNET), ring), method="covine-opt")
