import copy
from dataclasses import replace
from random import Random

import networkx as nx
import pytest
from hypothesis import given, settings

from ryu_psr import InputError, order_repairs
from ryu_psr.bench.order import random_graph, ruined
from ryu_psr.model import NO_DAMAGE, Repair
from ryu_psr.planning.order.baselines import at_random
from ryu_psr.planning.order.problem import Problem
from ryu_psr.planning.order.sweep import swept
from ryu_psr.planning.order.trees import Trees
from ryu_psr.planning.run import Run
from tests.ruins import best_utility, checked, ruin, ruins

LINE = [(0, 1), (1, 2), (2, 3)]
UNTRAINED = ("fast", "exact", "ratio", "random")


@settings(max_examples=40)
@given(ruins())
def test_against_brute_force(case):
    results = {method: checked(*case, method=method) for method in UNTRAINED}
    best = best_utility(*case)
    assert results["exact"].optimal
    for result in results.values():
        assert result.utility - 1e-6 <= best <= result.bound + 1e-6


@settings(max_examples=40)
@given(ruins(most_switches=9, most_links=8))
def test_a_sweep_from_a_poor_order_agrees_and_a_narrow_one_keeps_a_true_bound(case):
    problem, best = Problem(case[0].substrate, case[1]), checked(*case, method="exact")
    assert best.optimal
    if problem.places:
        narrow, wide = (swept(problem, at_random(problem, Run()), w, Run()) for w in (1, 10**6))
        assert problem.utility(wide.sequence) == pytest.approx(best.utility)
        assert narrow.bound >= best.utility - 1e-6


@pytest.mark.parametrize("x", [1, 2, 7])
def test_the_papers_trap(x):
    case = ruin([(0, 1), (0, 2), (2, 3)], [5, 1, 1, 10], {1: x, 2: x + 1, 3: x})
    greedy = checked(*case, method="ratio")
    assert (greedy.utility, greedy.order, greedy.optimal) == (3 * x + 13, ["s1", "s2", "s3"], False)
    for method in "exact", "fast":
        best = checked(*case, method=method)
        assert (best.utility, best.order, best.optimal) == (12 * x + 12, ["s2", "s3", "s1"], True)


def test_a_failed_orchestrator_counts_once_it_is_repaired():
    result = checked(*ruin(LINE, [1] * 4, {0: 2, 1: 3, 2: 1, 3: 1}, orchestrators=(0, 1)))
    assert (result.order, result.utility) == (["s1", "s2", "s3", "s0"], 13)


def test_a_switch_that_never_failed_carries_but_does_not_count():
    result = checked(*ruin(LINE, [9, 1, 9, 2], {1: 1, 3: 1}))
    assert [stage["utility"] for stage in result.stages] == [0, 1, 3]


def test_unused_effort_carries_over_and_the_last_repair_ends_the_count():
    stages = [(2,), (0,), (2,), (1,), (9,)]
    result = checked(*ruin(LINE, [1] * 4, {1: 3, 2: 1, 3: 1}, stages=stages))
    assert [stage["joined"] for stage in result.stages] == [[], [], [], ["s1", "s2"], ["s3"]]
    assert result.utility == 5


@pytest.mark.parametrize("method", ["fast", "exact"])
def test_effort_that_runs_out_goes_where_it_earns_most(method):
    """With a fifth stage, the way through s2 to s3 would be worth more."""
    links, efforts = [(0, 1), (0, 2), (2, 3)], {1: 2, 2: 3, 3: 2}
    case = ruin(links, [0, 2, 1, 90], efforts, stages=[(1,)] * 4 + [(0,)])
    result = checked(*case, method=method)
    assert (result.order, result.utility, result.optimal) == (["s1"], 6, True)
    assert result.unrepaired == {"switches": ["s2", "s3"], "links": []}
    longer = checked(*ruin(links, [0, 2, 1, 90], efforts, stages=[(1,)] * 5), method=method)
    assert (longer.order, longer.utility) == (["s2", "s3"], 93)


def test_a_tie_in_ratio_goes_to_the_switch_listed_first():
    case = ruin([(0, 3), (0, 1), (1, 2)], [1] * 4, dict.fromkeys((1, 2, 3), 1))
    assert checked(*case, method="ratio").order == ["s1", "s2", "s3"]


def test_links_have_a_crew_of_their_own():
    case = ruin([*LINE, (0, 3)], [0, 1, 1, 9], dict.fromkeys((1, 2, 3), 1), cut={0: 3, 3: 2})
    result = checked(*case)
    assert [stage["repaired"]["links"] for stage in result.stages] == [
        *([], [], [["s0", "s3"]]),
        *([], [], [["s0", "s1"]]),
    ]
    assert (result.utility, result.cut_off) == (10 + 3 * 11, [])


def test_a_link_that_gets_no_effort_cuts_off_what_lies_behind_it():
    result = checked(*ruin(LINE, [1] * 4, {1: 1, 2: 1, 3: 1}, cut={1: 1}, each_stage=(1, 0)))
    assert (result.order, result.cut_off) == (["s1", "s2", "s3"], ["s2", "s3"])
    assert (result.utility, result.optimal) == (3, True)
    assert result.unrepaired == {"switches": [], "links": [["s1", "s2"]]}


@pytest.mark.parametrize("method", UNTRAINED)
def test_nothing_to_repair_and_nothing_to_gain(method):
    idle = checked(*ruin(LINE, [1] * 4, {}), method=method)
    assert (idle.order, idle.utility, len(idle.stages), idle.optimal) == ([], 0, 1, True)
    worthless = checked(*ruin(LINE, [0] * 4, {1: 1, 2: 2, 3: 0}), method=method)
    assert (worthless.order, worthless.utility, worthless.optimal) == (["s1", "s2", "s3"], 0, True)


@pytest.mark.parametrize("seed", range(3))
def test_on_a_tree_horns_order_is_the_best(seed):
    rng, tree = Random(seed), nx.random_labeled_tree(14, seed=seed)
    efforts = {n: rng.randint(1, 5) for n in range(1, 14)}
    network, damage = ruin(tree, [rng.choice([0, 1, 3, 30]) for _ in tree], efforts)
    problem = Problem(network.substrate, damage)
    poor = at_random(problem, Run(seed=seed))
    horn = problem.utility(Trees(problem, 0).improved(poor.sequence, 0, Run()))
    assert horn == problem.utility(swept(problem, poor, 10**6, Run()).sequence)


def test_over_64_places():
    rng = Random(0)
    efforts = {n: rng.randint(1, 3) for n in range(1, 70)}
    utilities = [rng.choice([1, 2, 20]) for _ in range(70)]
    network, damage = ruin(nx.cycle_graph(70), utilities, efforts, each_stage=(2, 0))
    problem, best = Problem(network.substrate, damage), checked(network, damage, method="exact")
    assert best.optimal
    outcome = swept(problem, at_random(problem, Run()), 100, Run())
    assert problem.utility(outcome.sequence) == outcome.bound == best.utility
    assert best.utility > checked(network, damage, method="ratio").utility


@pytest.mark.parametrize("method", UNTRAINED)
def test_a_seed_gives_one_order_and_no_time_still_gives_one(method):
    case = ruined(random_graph(16, 1), "adversarial", 1, effort=3)
    before = copy.deepcopy(case)
    assert len({tuple(checked(*case, method=method, seed=5).order) for _ in range(2)}) == 1
    assert not checked(*case, method=method, time_limit=1e-9).optimal
    assert case == before


NETWORK, DAMAGE = ruin(LINE, [1] * 4, {1: 2, 2: 3})


@pytest.mark.parametrize(
    ("case", "options", "message"),
    [
        (ruin(LINE, [1] * 4, {1: 1}, orchestrators=()), {}, "network: has no orchestrator"),
        ((NETWORK, NO_DAMAGE), {}, "damage: has no repair section"),
        ((NETWORK, replace(DAMAGE, repair=Repair())), {}, "has no stages"),
        ((NETWORK, replace(DAMAGE, repair=replace(DAMAGE.repair, partial=True))), {}, "partial"),
        (ruin(LINE, [1] * 4, {1: 1}, each_stage=(0, 1)), {}, "gives no effort to switches"),
        (ruin(LINE, [1] * 4, {1: 5}, stages=[(0, 1)]), {}, "stages: gives no effort to switches"),
        (ruin(LINE, [1] * 4, {1: 1e9}), {}, "over 100,000 stages"),
        ((NETWORK, DAMAGE), {"method": "x"}, "fast, exact, ratio, random, deeppr"),
        ((NETWORK, DAMAGE), {"episodes": 5}, "episodes: applies only to the method deeppr"),
        ((NETWORK, DAMAGE), {"method": "deeppr", "episodes": 0}, "episodes: expected a whole"),
        ((DAMAGE, DAMAGE), {}, "network: expected what load_network returns"),
        ((NETWORK, {}), {}, "damage: expected what load_damage returns"),
    ],
)
def test_what_cannot_be_ordered_says_why(case, options, message):
    with pytest.raises(InputError, match=message):
        order_repairs(*case, **options)
