from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given, settings

from ryu_psr.bench.disasters import PARTIAL
from ryu_psr.model import Effort, InputError
from ryu_psr.planning.repairs import PARTIAL_METHODS
from ryu_psr.planning.repairs.partial import annealing
from tests.networks import network, node, slice_of, substrate
from tests.plans import disasters, planned, quake

every_method = pytest.mark.parametrize("method", PARTIAL_METHODS)
PART = {"partial": True}
# Switch 1 has three links and switch 2 has one. Switch 5 is next to nothing but switch 1.
TREE = substrate([(0, 1), (0, 2), (1, 3), (1, 5), (0, 4)], cpu=40)
ON_TWO = network(
    TREE, *(slice_of([node(s, cpu=5)], name=n) for n, s in zip("abcd", (2, 2, 2, 1), strict=True))
)


@pytest.fixture(autouse=True, scope="module")
def short_annealing():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(annealing, "ROUNDS", 20)
        yield


@settings(max_examples=30)
@given(disasters(partial=True))
def test_every_method_obeys_the_rules(case):
    start, harm, options = case
    for method in PARTIAL_METHODS:
        assert planned(start, harm, method=method, **options).method == method


@pytest.mark.parametrize(
    ("method", "cpu"),
    [
        ("degree-distributed", {"s1": 15, "s2": 5}),
        ("degree-selective", {"s1": 20}),
        ("load-distributed", {"s1": 5, "s2": 15}),
        ("load-selective", {"s2": 20}),
        ("annealing-distributed", {"s1": 5, "s2": 15}),
        ("fast", {"s1": 5, "s2": 15}),
    ],
)
def test_where_each_method_puts_the_cpu(method, cpu):
    plan = planned(ON_TWO, quake(TREE, (20,), switches=[1, 2, 5], repair=PART), method=method)
    assert plan.stages[1]["supplied"] == {"cpu": cpu, "bandwidth": {}}


def test_what_is_left_over_goes_to_the_next_and_random_depends_on_the_seed():
    harm = quake(TREE, (50,), switches=[1, 2], repair=PART)
    given = [planned(ON_TWO, harm, method="random", seed=n).steps[1].cpu for n in range(8)]
    assert {(cpu[1], cpu[2]) for cpu in given} == {(40, 10), (10, 40)}


def test_a_link_waits_for_its_switches():
    harm = quake(TREE, (0, 30), switches=[1], links=[(1, 3), (0, 4)], repair=PART)
    plan = planned(ON_TWO, harm, method="degree-selective")
    assert plan.stages[1]["supplied"]["bandwidth"] == {"s0--s4": 30}


@every_method
def test_nodes_wait_for_their_cpu_and_the_measures_follow(method):
    three = network(TREE, *(slice_of([0, node(2, cpu=10)], [(0, 1, 30, 2)], name=n) for n in "abc"))
    harm = quake(TREE, switches=[2], links=[(0, 2)], repair=PART | {"each_stage": Effort(15, 60)})
    stages = planned(three, harm, method=method).stages
    assert [round(3 * stage["restoration_rate"]) for stage in stages] == [0, 1, 3, 3]
    assert [stage["penalty"] for stage in stages] == [210, 140, 0, 0]
    assert [entry.get("waiting") for entry in stages[1]["slices"].values()].count(["n1"]) == 2
    assert [stage["repaired"]["switches"] for stage in stages] == [[], [], [], ["s2"]]


@every_method
def test_overhead_counts_moved_nodes_and_new_paths(method):
    ring = substrate(nx.cycle_graph(4), cpu=9)
    net = network(ring, slice_of([0, node(1, 3, at=1, cpu=1)], [(0, 1)]))
    stages = planned(net, quake(ring, (9,), switches=[1], repair=PART), method=method).stages
    assert [stage["overhead"] for stage in stages] == [2, 0]


@pytest.mark.parametrize("strategy", ["links", "any"])
def test_fast_does_no_worse_than_distributed_annealing(strategy):
    setting = replace(PARTIAL, slices=12)
    start = setting.embedding(1)
    harm = setting.damage(start, 1, 20)
    ours, theirs = (
        planned(start, harm, strategy=strategy, method=m) for m in ("fast", "annealing-distributed")
    )
    assert ours.score >= theirs.score
    for mine, other in zip(ours.stages, theirs.stages, strict=True):
        assert mine["restoration_rate"] >= other["restoration_rate"]


def test_a_method_for_whole_repairs_says_so():
    with pytest.raises(
        InputError, match="exact needs whole repairs; here, use one of fast, random"
    ):
        planned(ON_TWO, quake(TREE, repair=PART), method="exact")
