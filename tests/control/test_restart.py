"""A controller that is killed, and switches that are changed behind its back."""

import json
from dataclasses import replace

import pytest

from ryu_psr import InputError
from ryu_psr.control import records
from ryu_psr.control.deciding import requests
from ryu_psr.forwarding.rules import Action, Flow, Group, Match, Meter
from tests import networks as make
from tests.delivery import check_delivery, check_isolation, losing_nothing
from tests.simulation import Simulation, with_hosts


def test_a_restart_keeps_what_had_moved_and_sends_nothing(sim):
    sim.kill(2)
    sim.rest()
    check_delivery(sim)
    sim.run(0.1)
    before, _ = sim.status.slices(), sim.sent()
    with losing_nothing(sim, "a", "b"):
        sim.restart(order=[5, 0, 4, 3, 1])
    assert (sim.status.slices(), sim.sent()) == (before, [])


def test_without_a_store_a_restart_goes_back_to_the_file_and_loses_nothing(sim):
    first = sim.status.slices()
    sim.cut(0)
    sim.settle()
    sim.mend(0)
    sim.rest()
    sim.stored.clear()
    with losing_nothing(sim, "a", "b"):
        sim.restart()
    assert sim.status.slices() == first
    assert sim.rules() == sim.rules_from_scratch()


@pytest.mark.parametrize("stored", [True, False])
@pytest.mark.parametrize("batches", range(1, 12))
def test_a_kill_at_any_moment_of_a_planned_move_loses_nothing(sim, batches, stored):
    class KilledError(Exception):
        pass

    with losing_nothing(sim, "a", "b"):
        sim.run(0.1)
        sim.request(requests.drain, "switches", "s2", drained=True)
        sim.storing, check = stored, sim.after_install
        sim.sent()

        def check_and_kill():
            check()
            if len(sim.installs) == batches:
                raise KilledError

        sim.after_install = check_and_kill
        with pytest.raises(KilledError):
            sim.run(2)
        sim.storing, sim.after_install = True, check
        sim.restart()
    assert sim.status.slices()["a"]["nodes"]["n1"] == "s4"
    assert sim.rules() == sim.rules_from_scratch()


def test_what_failed_meanwhile_is_healed_without_the_long_wait(sim):
    sim.running = False
    sim.kill(2)
    sim.restart()
    sim.run_until(lambda: not sim.status.not_ready, seconds=2)
    assert sim.reaches()


def test_after_a_power_cut_it_waits_for_slow_switches(sim):
    before = sim.status.slices()
    sim.running = False
    for switch in range(6):
        sim.kill(switch)
    sim.restart(order=[0, 1, 3, 4, 5])
    sim.run(5)
    sim.connect(2)
    sim.settle()
    assert sim.status.slices() == before


def test_a_switch_that_is_slow_to_reconnect_keeps_its_slices(sim):
    check_delivery(sim)
    sim.run(0.1)
    with losing_nothing(sim, "a", "b"):
        sim.restart(order=[0, 1, 3, 4, 5])
        sim.run(12)
        sim.connect(2)
    assert sim.status.slices()["a"]["nodes"]["n1"] == "s2"


def test_a_slice_that_left_the_file_meanwhile_leaves_no_rule_and_no_record(sim):
    sim.file = replace(sim.file, slices={"b": sim.file.slices["b"]})
    sim.restart()
    sim.rest()
    assert sim.rules() == sim.rules_from_scratch()
    assert [key for key in sim.stored if key.startswith("slice/")] == ["slice/b"]


@pytest.mark.parametrize("text", ["", "[]", '{"placement": 3}'])
def test_a_damaged_record_is_named(sim, text):
    with pytest.raises(InputError, match=r"state\.db: the record 'slice/a' is damaged"):
        records.read(sim.stored | {"slice/a": text}, "state.db")


def test_records_are_json(sim):
    assert json.loads(sim.stored["slice/a"])["placement"]["links"][0]["paths"] == [
        ["s0--s1", "s1--s2"]
    ]


def test_rules_changed_by_hand_are_mended(sim, log):
    rules, right = sim.switches[sim.dpids[0]].rules, sim.rules()
    group = next(rule for rule in rules.values() if isinstance(rule, Group))
    stray = Flow(Match(0, 7, in_port=9), (Action("output", 1),))
    rules[group.slot], rules[stray.slot] = group._replace(buckets=()), stray
    del rules[Match(1, 0)]
    sim.run(6)
    assert sim.rules() == right
    assert log() == ["switch s0 had rules changed from outside: mending 3"]


def test_a_refused_rule_is_tried_again(ring):
    sim = Simulation(ring(), start=False)
    sim.switches[sim.dpids[0]].refuses = lambda rule: isinstance(rule, Meter)
    for switch in range(6):
        sim.connect(switch)
    sim.run(12)
    assert (bool(sim.status.errors), sim.reaches()) == (True, True)
    sim.switches[sim.dpids[0]].refuses = lambda rule: False
    sim.settle()
    assert sim.rules() == sim.rules_from_scratch()


@pytest.mark.parametrize("link", [2, 5])
def test_numbers_that_an_earlier_runs_rules_still_name_go_to_no_other_slice(link):
    """The restart finds a slice down, and the plan then gives its room to another."""
    sim = Simulation(with_hosts(make.meshed()))
    sim.request(requests.drain, "links", "s1--s3", drained=True)
    sim.request(requests.reroute, [], move_nodes=True)
    sim.request(requests.report, "{version: 1, repair: {each_stage: {links: 1}}}")
    sim.rest()
    sim.storing = False
    sim.cut(link)
    sim.run(0.04)
    sim.storing = True
    sim.after_install = lambda: check_isolation(sim)
    sim.restart()
    sim.rest()
    check_delivery(sim)
