"""The controller follows its repair plan, and makes a new one when the crews do not."""

import json

import networkx as nx
import pytest

from ryu_psr import InputError
from ryu_psr.control.deciding import requests, stages
from ryu_psr.model.damage import MAX_STAGES
from tests import networks as make
from tests.delivery import check_delivery
from tests.simulation import Simulation, with_hosts

BUDGETS = "{version: 1, repair: {each_stage: {switches: 1, links: 1}}}"


@pytest.fixture
def struck():
    """Slice t<n> has weight n and a node on s<n>, which fails. All could move to s4."""
    slices = [
        make.slice_of([0, make.node(n, 4, at=n)], [(0, 1)], name=f"t{n}", weight=n)
        for n in (1, 2, 3)
    ]
    network = make.network(make.substrate(nx.star_graph(4)), *slices)
    sim = Simulation(with_hosts(network, strategy="limited", max_moves=(1, 0), time_limit_s=0.5))
    for switch in 4, 1, 2, 3:
        sim.kill(switch)
    sim.rest()
    return sim


def serving(sim):
    return [name for name, entry in sim.status.slices().items() if entry["state"] != "down"]


def repair(sim, parts):
    for name in parts["switches"]:
        sim.connect(sim.substrate.switch_index[name])
    for pair in parts["links"]:
        sim.mend(*sim.substrate.links_between(*map(sim.substrate.switch_index.get, pair)))
    sim.rest()


def test_a_plan_is_shown_but_not_followed_until_budgets_are_reported(struck):
    shown = struck.status.plan()
    assert (shown["following"], len(shown["plan"]["stages"])) == (False, 5)
    assert shown["next"] == shown["plan"]["stages"][1]["repaired"]


def test_each_stage_is_as_planned(struck):
    struck.request(requests.report, BUDGETS)
    struck.rest()
    plan = struck.status.plan()["plan"]
    for number, stage in enumerate(plan["stages"][1:], 1):
        assert (struck.status.plan()["stage"], struck.status.plan()["plan"]) == (number - 1, plan)
        repair(struck, struck.status.plan()["next"])
        assert struck.status.slices() == stage["slices"]
        check_delivery(struck)
    moves = [event for event in struck.published if event["kind"] == "move"]
    assert len(moves) == sum(len(stage["moves"]) for stage in plan["stages"]) > 0
    assert (struck.status.plan()["stage"], struck.status.plan()["plan"]) == (0, None)


def test_another_repair_ends_the_stage_and_brings_a_new_plan(struck):
    struck.request(requests.report, BUDGETS)
    struck.rest()
    assert struck.status.plan()["next"]["switches"] != ["s1"]
    repair(struck, {"switches": ["s1"], "links": []})
    shown = struck.status.plan()
    assert (shown["stage"], shown["plan"]["first_stage"], serving(struck)) == (1, 1, ["t1"])
    assert len(shown["plan"]["stages"]) == 4


def test_the_stage_and_its_moves_outlast_a_restart(struck):
    struck.request(requests.report, BUDGETS)
    repair(struck, {"switches": ["s4"], "links": []})
    before = struck.status.slices()
    assert 0 < len(serving(struck)) < 3
    struck.restart()
    struck.rest()
    assert (struck.status.slices(), struck.status.plan()["stage"]) == (before, 1)


def test_a_stage_with_two_repairs_ends_with_the_second(struck):
    struck.request(
        requests.report, "{version: 1, repair: {stages: [{switches: 2}, {switches: 2}]}}"
    )
    struck.rest()
    first, second = struck.status.plan()["next"]["switches"]
    repair(struck, {"switches": [second], "links": []})
    assert (struck.status.plan()["stage"], struck.status.plan()["next"]["switches"]) == (0, [first])
    repair(struck, {"switches": [first], "links": []})
    shown = struck.status.plan()
    assert (shown["stage"], serving(struck)) == (1, shown["plan"]["stages"][1]["serving"])


def test_a_link_behind_a_failed_switch_is_known_from_the_report_or_from_before(sim):
    sim.cut(0)
    sim.settle()
    sim.kill(1)
    sim.kill(3)
    sim.cut(2)
    sim.settle()
    assert sim.status.damage()["failed"]["links"] == [["s0", "s1"]]
    sim.request(requests.report, "{version: 1, failed: {links: [[s0, s1], [s2, s3], [s4, s5]]}}")
    assert sim.status.damage()["failed"]["links"] == [["s0", "s1"], ["s2", "s3"]]


def test_content_connectivity_serves_in_parts_and_a_datacenter_node_leaves_a_failed_one():
    nodes = [0, make.node(1, 5, at=1, datacenter=True), make.node(2, at=2, datacenter=True), 3]
    tenant = make.slice_of(nodes, [(0, 1), (1, 2), (2, 3)], connectivity="content")
    substrate = make.substrate([(0, 1), (1, 2), (2, 3), (0, 5), (3, 4)], datacenters=(1, 2, 5))
    sim = Simulation(with_hosts(make.network(substrate, tenant)))
    sim.cut(1)
    sim.rest()
    assert (sim.state(), sim.reaches(0, 1), sim.reaches(3, 2)) == ("degraded", True, True)
    sim.request(requests.set_datacenter, "s1", failed=True)
    sim.rest()
    assert (sim.status.slices()["a"]["nodes"]["n1"], sim.reaches(0, 1)) == ("s5", True)
    sim.request(requests.set_datacenter, "s2", failed=True)
    sim.restart()
    sim.settle()
    assert sim.state() == "down"
    with pytest.raises(InputError, match='no datacenter "s0"'):
        sim.request(requests.set_datacenter, "s0", failed=True)


def test_a_plan_keeps_off_what_is_drained_and_the_budgets_end_with_the_damage(struck):
    repair(struck, {"switches": ["s1", "s2"], "links": []})
    struck.request(requests.drain, "switches", "s4", drained=True)
    struck.connect(4)
    struck.request(requests.report, BUDGETS)
    struck.rest()
    shown = struck.status.plan()
    assert shown["following"]
    assert not any(stage["moves"] for stage in shown["plan"]["stages"])
    repair(struck, shown["next"])
    assert struck.status.damage()["repair"] is None


def test_more_stages_than_a_plan_holds_are_refused(sim):
    text = json.dumps({"version": 1, "repair": {"stages": [{"links": 1}] * (MAX_STAGES + 1)}})
    with pytest.raises(InputError, match="a plan has at most 1,000"):
        requests.report(sim.core.state, text)


@pytest.mark.parametrize("effort", ["0.000001", "1.0e-320"])
def test_a_tiny_budget_holds_nothing_up(sim, effort):
    sim.request(requests.report, f"{{version: 1, repair: {{each_stage: {{links: {effort}}}}}}}")
    sim.thinking = False
    sim.cut(0)
    sim.cut(4)
    sim.settle()
    sim.mend(0)
    sim.settle()
    assert len(stages.still_to_come(sim.core.state).stages) == MAX_STAGES


def test_a_link_that_the_plan_took_for_repaired_is_down_once_that_can_be_seen():
    network = make.network(make.substrate([(0, 1), (1, 2), (1, 3)]))
    sim = Simulation(with_hosts(network))
    sim.cut(1)
    sim.rest()
    sim.kill(2)
    sim.rest()
    sim.request(requests.report, "{version: 1, repair: {stages: [{links: 1}, {switches: 1}]}}")
    sim.rest()
    sim.connect(2)
    sim.run(1)
    assert sim.embedding.damage.links == {1}
