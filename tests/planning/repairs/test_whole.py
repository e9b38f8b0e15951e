import pickle
from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given, settings

from ryu_psr.bench.disasters import SMALL, USNET
from ryu_psr.model import Effort, InputError, Terms
from ryu_psr.model.plan_rules import plan_violations
from ryu_psr.planning import embed, plan_repairs, recover, replan_repairs
from ryu_psr.planning.repairs import fast, full_model
from ryu_psr.planning.repairs.comparison import pooled
from ryu_psr.planning.repairs.problem import Problem
from ryu_psr.planning.run import Run
from tests.networks import damage, network, networks, node, slice_of, substrate, substrates
from tests.plans import best_score, disasters, planned, quake

every_method = pytest.mark.parametrize("method", ["fast", "exact", "two-phase"])
RING = substrate(nx.cycle_graph(6), datacenters=[0, 3])
STAR = substrate(nx.star_graph(6))
TINY = networks(substrates(3, 3, bandwidths=(10, 25)), max_slices=2, max_nodes=2, max_survives=0)


@pytest.fixture
def search_alone(monkeypatch):
    monkeypatch.setattr(fast, "SMALL_MODEL", -1)


@settings(max_examples=25)
@given(disasters(TINY.filter(lambda n: len(n.substrate.links) <= 4), most_stages=2))
def test_the_model_alone_and_exact_equal_brute_force(case):
    start, harm, options = case
    best = best_score(start, harm, **options)
    sketch, bound = full_model.solved(Problem(start, harm, Terms(**options)), None, Run())
    assert sketch.score == pytest.approx(best) == bound
    plan = planned(start, harm, method="exact", **options)
    assert plan.optimal
    assert plan.score == pytest.approx(best)


@settings(max_examples=30)
@given(disasters())
def test_every_method_obeys_the_rules_and_none_beats_the_bound_of_another(case):
    start, harm, options = case
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fast, "SMALL_MODEL", -1)
        searched = planned(start, harm, **options)
    published = planned(start, harm, method="two-phase", **options)
    exact = planned(start, harm, method="exact", **options)
    assert exact.optimal
    assert (
        max(searched.score, published.score)
        <= exact.score
        <= min(searched.bound, published.bound) + 1e-9
    )


@pytest.mark.parametrize("strategy", ["fixed", "links", "limited", "any"])
def test_the_search_alone_is_near_the_optimum_of_the_papers_small_setting(strategy, search_alone):
    start = SMALL.embedding(2)
    harm, options = SMALL.damage(start, 2, 30), {"strategy": strategy, "max_moves": (2, 1)}
    exact = planned(start, harm, method="exact", **options)
    assert exact.optimal
    assert planned(start, harm, **options).score >= 0.99 * exact.score


@every_method
def test_each_strategy_frees_more(method):
    net = network(
        RING,
        slice_of([0, node(1, 5, at=1)], [(0, 1)]),
        slice_of([0, 2], [(0, 1, 10, 1, (0, 2))], name="b"),
    )
    harm = quake(RING, switches=[1])
    serving = {
        s: planned(net, harm, strategy=s, method=method).serving for s in ("fixed", "links", "any")
    }
    assert serving == {"fixed": [[]], "links": [["b"]], "any": [["a", "b"]]}


@every_method
def test_a_split_slice_serves_content_from_each_part(method):
    nodes = [node(0, datacenter=True), 1, node(3, datacenter=True)]
    net = network(RING, slice_of(nodes, [(0, 1), (1, 2)]))
    harm = quake(RING, switches=[2, 4])
    for connectivity, state, score in ("content", "degraded", 1.1), ("network", "down", 0.1):
        plan = planned(net, harm, connectivity=connectivity, method=method)
        assert (plan.stages[0]["slices"]["a"]["state"], plan.score) == (state, score)
    harm = quake(RING, switches=[2, 4], datacenters=[3])
    assert planned(net, harm, connectivity="content", method=method).score == 0.1


@every_method
def test_effort_carries_over_and_a_link_needs_its_own_repair(method):
    net = network(STAR, slice_of([0, 1], [(0, 1)]))
    stages = (1, 0), (1, 0), (0, 1)
    harm = quake(STAR, *stages, switches=[1], links=[(0, 1)], repair={"switch_effort": {1: 2}})
    plan = planned(net, harm, method=method)
    assert [stage["repaired"]["switches"] for stage in plan.stages] == [[], [], ["s1"], []]
    assert plan.stages[3]["repaired"]["links"] == [["s0", "s1"]]
    assert plan.serving == [[], [], [], ["a"]]


@every_method
def test_weights_by_stage_decide_the_order(method):
    late = slice_of([0, 1], [(0, 1)], weight=9, stage_weights=(0, 1))
    net = network(STAR, late, slice_of([0, 2], [(0, 1)], name="b", weight=2))
    plan = planned(net, quake(STAR, (1,), (1,), switches=[1, 2]), method=method)
    assert plan.serving == [[], ["b"], ["a", "b"]]
    assert plan.score == 13.3


def test_a_replan_counts_weights_from_the_present_stage():
    late = slice_of([0, 1], [(0, 1)], weight=9, stage_weights=(0, 1))
    start = embed(network(STAR, late, slice_of([0, 2], [(0, 1)], name="b", weight=2)))
    plan = replan_repairs(start, quake(STAR, (1,), (1,), switches=[1, 2]), stage=1)
    assert plan.serving == [[], ["a"], ["a", "b"]]


MOVERS = network(
    STAR,
    *(
        slice_of([0, node(1, 2, at=1)], [(0, 1)], name=n, weight=w)
        for n, w in zip("abc", (1, 3, 2), strict=True)
    ),
)


@every_method
def test_limited_moves_go_to_the_heaviest_first(method):
    plan = planned(MOVERS, quake(STAR, (), (), switches=[1]), max_moves=(1, 0), method=method)
    assert plan.strategy == "limited"
    assert plan.serving == [["b"], ["b", "c"], ["a", "b", "c"]]
    assert plan.stages[0]["moves"] == [{"slice": "b", "node": "n1", "from": "s1", "to": "s2"}]


@every_method
def test_a_replan_starts_with_the_moves_that_are_left(method):
    harm = quake(STAR, (), switches=[1])
    start = embed(MOVERS).under(harm)
    plan = replan_repairs(
        start, harm, strategy="limited", max_moves=(2, 0), moves_left=(0, 0), method=method
    )
    assert plan_violations(plan) == []
    assert plan.serving == [[], ["b", "c"]]


def test_a_slice_that_needs_two_moves_makes_one_ahead(search_alone):
    both = slice_of([node(1, 3, at=1), node(2, 4, at=2)], [(0, 1)])
    plan = planned(network(STAR, both), quake(STAR, (), switches=[1, 2]), max_moves=(1, 0))
    assert plan.serving == [[], ["a"]]


@pytest.mark.parametrize("method", ["fast", "exact"])
def test_nothing_moves_without_gain_or_before_it_gains(method):
    net = network(
        STAR,
        slice_of([3, node(1, 2, at=1)], [(0, 1)]),
        slice_of([0, node(at=4)], [(0, 1)], name="b"),
    )
    start = embed(net)
    harm = quake(STAR, (), (1,), (1,), switches=[1, 3], repair={"switch_effort": {1: 5}})
    plan = planned(start, harm, method=method)
    assert [[move.slice for move in moves if move.slice == "a"] for moves in plan.stage_moves] == [
        [],
        [],
        ["a"],
        [],
    ]
    assert plan.moves == 1


@every_method
def test_an_untouched_slice_keeps_its_placement_object(method):
    start = embed(network(RING, slice_of([3, 4], [(0, 1)]), slice_of([0, 1], [(0, 1)], name="b")))
    plan = planned(start, quake(RING, (0, 1), links=[(0, 1)]), method=method)
    assert all(step.embedding.placements["a"] is start.placements["a"] for step in plan.steps)
    assert plan.steps[1].embedding.placements["b"] is plan.steps[0].embedding.placements["b"]
    copy = pickle.loads(pickle.dumps(plan))
    assert copy.to_dict() == plan.to_dict()
    assert copy.steps[1].embedding.placements["a"] is copy.start.placements["a"]


@every_method
def test_a_fixed_slice_lives_on_its_spare_which_scores_nothing(method):
    start = embed(network(RING, slice_of([0, 1], [(0, 1)], survives=1)))
    harm = replace(quake(RING, (0, 1)), links=frozenset(start.placements["a"].routes[0].hops[:1]))
    plan = planned(start, harm, strategy="fixed", method=method)
    assert plan.stage_scores == [1, 1.1]
    assert plan.steps[1].embedding.placements["a"] is start.placements["a"]


@pytest.mark.parametrize("method", ["fast", "exact"])
def test_links_come_back_even_if_they_score_nothing(method):
    net = network(RING, slice_of([0, 1, 2], [(0, 1), (1, 2), (0, 2)], weight=0))
    harm = quake(RING, (1,), switches=[1], repair={"link_weight": 0})
    assert planned(net, harm, method=method).complete


def test_a_plan_borrows_only_from_one_with_less_freedom():
    harm = quake(STAR, switches=[1])
    links, limited, free = (planned(MOVERS, harm, strategy=s) for s in ("links", "limited", "any"))
    unlucky = replace(free, steps=links.steps, optimal=False)
    assert [p.score for p in pooled([links, limited, unlucky])] == [0, 3.1, 3.1]
    assert [p.score for p in pooled([links, limited, free])] == [0, 3.1, 6.3]


def test_a_spare_comes_back_clear_of_its_link():
    start = embed(network(RING, slice_of([0, 1], [(0, 1)], survives=1)))
    plan = planned(start, quake(RING, (1,), switches=[1]))
    link, spare = plan.steps[1].embedding.placements["a"].routes
    assert set(link.hops).isdisjoint(spare.hops)


def test_links_that_a_recovery_left_down_are_planned_too():
    start = embed(network(STAR, slice_of([0, 1], [(0, 1)])))
    harm = quake(STAR, (1,), switches=[1])
    assert planned(recover(start, harm), harm).serving == [[], ["a"]]


@every_method
def test_each_stage_repeats_until_what_gets_effort_is_repaired(method):
    harm = quake(STAR, switches=[4, 5, 6], links=[(0, 1)], repair={"each_stage": Effort(2)})
    plan = planned(network(STAR), harm, method=method)
    assert [len(step.repaired.switches) for step in plan.steps] == [0, 2, 1]
    assert plan.unrepaired == {"switches": [], "links": [["s0", "s1"]], "datacenters": []}


def test_a_parallel_link_is_listed_by_name():
    twins = substrate([(0, 1), (0, 1)])
    plan = planned(network(twins), quake(twins, (0, 1), links=[(0, 1)]))
    assert plan.stages[1]["repaired"]["links"] == ["s0--s1"]


def test_amounts_that_the_solver_must_round_prove_nothing():
    thin = substrate([(0, 1, 1)])
    thirds = [
        slice_of([0, 1], [(0, 1, width)], name=n) for n, width in (("a", 1 / 3), ("b", 2 / 3))
    ]
    problem = Problem(embed(network(thin, *thirds)), quake(thin), Terms())
    assert full_model.solved(problem, None, Run())[1] == float("inf")


@pytest.fixture(scope="module")
def usnet():
    start = USNET.embedding(2)
    return start, USNET.damage(start, 2, 20)


@every_method
@pytest.mark.parametrize("time_limit", [1e-9, 0.3])
def test_a_plan_is_valid_however_short_the_time(usnet, method, time_limit):
    plan = planned(*usnet, max_moves=(5, 2), method=method, time_limit=time_limit)
    assert plan.score > 0
    assert not any(plan.unrepaired.values())


def test_with_no_limit_a_seed_gives_one_plan(search_alone):
    start = SMALL.embedding(3)
    plans = [planned(start, SMALL.damage(start, 3, 40), seed=5).stages for _ in range(2)]
    assert plans[0] == plans[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"strategy": "all"}, "strategy: .*fixed, links, limited, any"),
        ({"connectivity": ""}, "connectivity: .*network, content"),
        ({"max_moves": 2}, "max_moves: expected"),
        ({"max_moves": (1, -1)}, "max_moves: expected"),
        ({"method": "slow"}, "method: .*fast, exact, two-phase"),
        ({"method": []}, "method: .*fast, exact, two-phase"),
        ({"method": "random"}, 'method: random needs "partial: true"'),
        ({"time_limit": 0}, "time_limit"),
        ({"damage": damage(STAR)}, "damage: has no repair section"),
        ({"damage": {}}, "damage: expected what load_damage returns"),
        ({"embedding": MOVERS}, "embedding: expected what embed returns"),
    ],
)
def test_a_wrong_argument_is_named(options, message):
    with pytest.raises(InputError, match=message):
        plan_repairs(**{"embedding": embed(MOVERS), "damage": quake(STAR)} | options)
