"""The order of repairs that the controller offers for its damage."""

from dataclasses import replace

import pytest

from ryu_psr.control.deciding import requests
from ryu_psr.control.deciding.forecast import repair_order
from ryu_psr.model import Damage
from tests import networks as make
from tests.simulation import Simulation, with_hosts

STAR = [(0, 1), (0, 2), (0, 3), (0, 4), (0, 5)]


def struck(**given):
    """A light slice is stranded on s1, and a heavy one has moved from s2 to s4."""
    light = make.slice_of([0, 1], [(0, 1)], name="light", weight=2)
    heavy = make.slice_of([0, make.node(2, 4, at=2)], [(0, 1)], name="heavy", weight=7)
    substrate = make.substrate(STAR)
    switches = tuple(
        replace(s, utility=given[s.name], utility_given=True) if s.name in given else s
        for s in substrate.switches
    )
    sim = Simulation(with_hosts(make.network(replace(substrate, switches=switches), light, heavy)))
    for switch in 1, 2, 3:
        sim.kill(switch)
    sim.rest()
    return sim


def test_a_switch_is_worth_the_slices_that_it_had_when_it_failed():
    sim = struck()
    assert sim.state("heavy") == "up"
    for _ in "before a restart", "after it":
        answer = repair_order(sim.core.state, {"s0"})
        assert answer["utilities"] == {"s1": 2, "s2": 7, "s3": 0}
        assert (answer["order"]["order"], answer["order"]["utility"]) == (["s2", "s1", "s3"], 25)
        sim.restart()
        sim.rest()


def test_a_utility_in_the_file_stands_even_if_it_is_1():
    answer = repair_order(struck(s2=1, s3=5).core.state, {"s0"})
    assert answer["order"]["order"] == ["s3", "s1", "s2"]


def test_it_keeps_to_the_reported_budgets():
    sim = struck()
    sim.request(requests.report, "{version: 1, repair: {each_stage: {switches: 2}}}")
    stages = repair_order(sim.core.state, {"s0"})["order"]["stages"]
    assert [set(stage["repaired"]["switches"]) for stage in stages] == [set(), {"s1", "s2"}, {"s3"}]
    sim.request(requests.report, "{version: 1, repair: {stages: [{switches: 1}]}}")
    assert repair_order(sim.core.state, {"s0"})["order"]["unrepaired"]["switches"] == ["s1", "s3"]


def test_before_the_first_placement_it_makes_its_own():
    answer = repair_order(struck().core.state, set())
    assert set() < set(answer["orchestrators"]) <= {"s0", "s4", "s5"}
    assert answer["order"]["order"] == ["s2", "s1", "s3"]


def test_it_needs_a_switch_that_works():
    state = struck().core.state
    state = replace(state, placed=replace(state.placed, damage=Damage(frozenset(range(6)))))
    with pytest.raises(requests.ConflictError, match="no switch works"):
        repair_order(state, set())


def test_the_orchestrators_are_known_sites_or_else_the_placement():
    status = struck().status
    assert status.orchestrators() == set(status.sites.controllers) != set()
    cluster = {"instances": {"s4": {}, "s5": {}}}
    assert replace(status, cluster=cluster).orchestrators() == {"s4", "s5"}
