"""The four methods, against the checker and against brute force."""

from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ryu_psr import InputError
from ryu_psr.bench.hardening import Setting
from ryu_psr.model.hardening_rules import hardening_violations
from ryu_psr.planning.hardening import METHODS, fast, harden, problem
from ryu_psr.planning.hardening.delta_h import decompose, marginal_supports
from ryu_psr.planning.hardening.draft import Draft
from tests.dependencies import awkward, awkward_graphs, best_survivability, fewest_fatal, graph_of


def checked(graph, method="fast", **options):
    result = harden(graph, method=method, **options)
    assert not hardening_violations(result)
    return result


def reached(result):
    return result.after.survivability.at_least


def steps(result):
    return ["".join(result.before.graph.names(each)) for each in result.relocations]


@settings(max_examples=80)
@given(awkward_graphs(3) | awkward_graphs(4, spare=0.12))
def test_exact_equals_brute_force_and_nothing_claims_more(graph):
    assume(len(graph.supports) <= 9)
    best = best_survivability(graph)
    for method in METHODS:
        result = checked(graph, method)
        assert reached(result) == fewest_fatal(frozenset(result.after.graph.supports))
        assert reached(result) <= best <= result.bound
        if method == "exact":
            assert (reached(result), result.optimal) == (best, True)


@pytest.mark.parametrize("graph", [awkward(1859, 4, 0.25), awkward(1510, 5, 0.15)])
def test_exact_finds_what_fast_misses(graph):
    exact = checked(graph, "exact")
    assert reached(checked(graph)) < reached(exact) == best_survivability(graph)
    assert exact.optimal


@settings(max_examples=50)
@given(awkward_graphs(12) | awkward_graphs(12, spare=0.08), st.integers(0, 9))
def test_fast_is_never_worse_than_delta_h_nor_that_than_nothing(graph, seed):
    ours, published, drawn = (checked(graph, m, seed=seed) for m in ("fast", "delta-h", "random"))
    before = ours.before.survivability
    assert reached(ours) >= published.after.survivability.at_most >= before.at_most
    assert reached(drawn) >= before.at_most
    assert bool(ours.relocations) == (reached(ours) > before.at_least)


def test_fast_falls_back_on_delta_h(monkeypatch):
    monkeypatch.setattr(fast, "_best_try", lambda problem: (Draft(problem.graph), 0))
    graph = Setting(12, 2).draw(0)
    assert checked(graph).relocations == checked(graph, "delta-h").relocations != ()


def test_a_supporter_leaves_only_once_another_has_stepped_in():
    # B is all that 3 has, and 3 may support nobody.
    result = checked(graph_of("A1 1A A2 B3 C2 1C 2B", A="123", B="23", C="23", _3=""))
    assert (reached(result), len(result.relocations)) == (2, 2)
    assert steps(result)[0][1:] == "23"
    assert steps(result)[1] == "B32"


def test_longer_cycles_where_no_two_nodes_may_support_each_other():
    graph = graph_of("A1 1A A2 2B B3 3C C1", A="12", B="3", C="12", _1="A", _2="B", _3="C")
    result = checked(graph)
    assert steps(result) == ["C12"]
    assert reached(result) == best_survivability(graph) == 2


def test_a_ring_has_nothing_to_spare():
    result = checked(graph_of("A1 1B B2 2C C3 3A"))
    assert (result.relocations, reached(result), result.optimal) == ((), 1, True)


@given(awkward_graphs(5))
def test_marginal_supports_are_those_on_no_listed_cycle(graph):
    cycles = nx.simple_cycles(nx.DiGraph(graph.supports))
    on_cycles = {support for cycle in cycles for support in pairwise([*cycle, cycle[0]])}
    assert set(marginal_supports(graph)) == set(graph.supports) - on_cycles


@settings(max_examples=50)
@given(awkward_graphs(8), st.sampled_from([2, 4, 6]), st.sampled_from(["delta-h", "random"]))
def test_the_published_methods_move_only_marginal_supports(graph, length, method):
    result = checked(graph, method, cycle_length=length)
    moved = {(each.supporter, each.old) for each in result.relocations}
    assert moved <= set(marginal_supports(graph))


@pytest.mark.parametrize(("length", "step"), [(2, "A54"), (4, "A53"), (6, "A52")])
def test_delta_h_goes_back_along_a_cycle_as_far_as_it_may(length, step):
    graph = graph_of("A1 1B B2 2C C3 3D D4 4A A5 B5")
    assert steps(checked(graph, "delta-h", cycle_length=length)) == [step]


def test_delta_h_prefers_nodes_that_no_new_cycle_has():
    graph = graph_of("A1 1B B2 2C C3 3A A4 B4 C4")
    # After A-2-C-3, the node three hops behind B is taken, so it takes the one just behind.
    assert steps(checked(graph, "delta-h", cycle_length=4)) == ["A42", "B41"]


def test_minimal_add_turns_a_support_back_on_a_supporter():
    result = checked(graph_of("A1 1A A2 2B B3 A3"), "delta-h")
    assert (steps(result), reached(result)) == (["B32"], 2)


def test_a_support_goes_to_the_first_cluster_that_gives_it_or_could_return_it():
    graph = graph_of("A1 1A B2 2B 1B", A="1", B="2")
    parts = [["".join(graph.names(each)) for each in part] for part in decompose(graph)]
    assert parts == [["A1", "1A"], ["B2", "2B"], ["1B"], []]


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_gives_one_answer(method):
    graph = Setting(12, 2, model=2).draw(3)
    first, second = (checked(graph, method, seed=5).to_dict() for _ in range(2))
    assert first | {"seconds": 0} == second | {"seconds": 0}


@pytest.mark.parametrize("method", METHODS)
def test_without_time_nothing_moves_and_the_bounds_hold(method):
    graph = Setting(30).draw(0)
    result = checked(graph, method, time_limit=1e-9)
    assert (result.relocations, result.optimal) == ((), False)
    assert reached(result) < checked(graph).before.survivability.at_least


def test_fast_proves_its_optimum_where_the_start_is_only_bounded(monkeypatch):
    monkeypatch.setattr(problem, "USUAL_WORK", 0)
    graph = Setting(150, model=3).draw(0)
    result = checked(graph)
    assert not result.before.survivability.proven
    assert result.optimal
    assert reached(result) > checked(graph, "delta-h").after.survivability.at_most


@pytest.mark.parametrize(
    ("name", "value"), [("method", "best"), ("cycle_length", 3), ("time_limit", 0)]
)
def test_a_wrong_argument_is_named(name, value):
    with pytest.raises(InputError, match=f"^{name}: expected"):
        harden(graph_of("A1 1A"), **{name: value})
