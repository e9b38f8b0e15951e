"""The rules for a cut link are ready before it happens, and do no harm if the guess was wrong."""

from dataclasses import replace

import pytest

from ryu_psr.control.deciding import requests
from ryu_psr.forwarding.rules import Meter
from tests import networks as make
from tests.delivery import check_delivery, check_isolation, losing_nothing
from tests.simulation import Simulation, with_hosts

WHEEL = [(0, 1), (1, 2), (0, 3), (3, 2), (0, 4), (4, 5), (5, 2), (1, 3)]


def wheel(*others):
    slices = (make.slice_of([0, 2], [(0, 1, 10, 1, (0, 1))], name=name) for name in "ab")
    return with_hosts(make.network(make.substrate(WHEEL), *slices, *others))


def rested(*others):
    sim = Simulation(wheel(*others))
    sim.rest()
    sim.sent()
    return sim


@pytest.mark.parametrize("link", [0, 1])
def test_traffic_is_back_before_the_recovery_is_planned(link):
    sim = rested()
    sim.cut(link)
    sim.step()
    assert not sim.embedding.damage.links
    assert sim.reaches(name="a")
    assert sim.reaches(name="b")


def test_the_recovery_adds_nothing_to_its_rehearsal():
    sim = rested()
    sim.cut(0)
    sim.step()
    sim.rest()
    [failure] = [event for event in sim.published if event["kind"] == "failure"]
    assert failure["reaction_seconds"] == 0 < failure["seconds"]
    assert sim.rules() == sim.rules_from_scratch()


def test_a_second_cut_undoes_a_head_start_that_led_over_it():
    sim = rested()
    sim.after_install = lambda: check_isolation(sim)
    sim.cut(0)
    sim.step()
    sim.cut(2)
    sim.step()
    sim.rest()
    check_delivery(sim)
    assert sim.status.slices()["a"]["links"][0]["path"] == ["s0", "s4", "s5", "s2"]
    assert sim.rules() == sim.rules_from_scratch()


def test_a_switch_that_dies_with_its_ports_is_still_one_failure(log):
    sim = rested()
    log()
    sim.after_install = lambda: check_isolation(sim)
    sim.kill(1, hang=True)
    for link in 0, 1, 7:
        sim.cut(link)
        sim.step()
    sim.rest()
    assert [line.split(":")[0] for line in log()] == ["switch s1 failed"]
    check_delivery(sim)
    assert sim.rules() == sim.rules_from_scratch()


def test_a_request_makes_the_rehearsal_void():
    sim = rested()
    sim.request(requests.drain, "switches", "s3", drained=True)
    sim.cut(0)
    sim.step()
    sim.rest()
    assert sim.dpids[3] not in {batch.dpid for batch in sim.installs if _tags(batch)}


def _tags(batch):
    return any(getattr(rule.slot, "vlan_vid", None) for rule in batch.add)


def test_a_loan_that_must_be_taken_back_does_not_wait():
    sim = rested()
    slices = sim.file.slices | {"b": replace(sim.file.slices["b"], elastic=True)}
    sim.reload(replace(sim.file, slices=slices))
    sim.rest()
    sim.cut(0)
    sim.step()
    sim.step()
    assert sim.reaches(name="b")


def test_rehearsing_again_and_again_uses_up_no_numbers():
    sim, taken = rested(), []
    for link in [2, 4] * 6:
        sim.cut(link)
        sim.rest()
        sim.mend(link)
        sim.run(11)  # or it would be held down
        taken.append(sum(map(len, sim.core._dataplane.numbers._taken.values())))
    assert max(taken[6:]) <= max(taken[:6])
    assert not list(filter(_tags, sim.installs))


def in_doubt():
    """The head start is out, and the recovery waits to hear from the link's other end."""
    sim = rested()
    sim.cut_in_doubt(0)
    assert sim.reaches()
    assert not sim.embedding.damage.links
    return sim


def with_far_ports(tenant, ports):
    near, far = tenant.nodes
    return replace(tenant, nodes=(near, replace(far, ports=ports)))


def test_a_head_start_does_not_deliver_to_a_port_that_has_changed_hands():
    sim = in_doubt()
    a, b = sim.file.slices.values()
    slices = {"a": with_far_ports(a, ()), "b": with_far_ports(b, a.nodes[1].ports)}
    sim.reload(replace(sim.file, slices=slices))
    sim.run(0.1)
    assert not sim.deliveries(sim.serving("a")[0])


def test_numbers_that_a_head_start_holds_do_not_go_to_another_slice():
    network = wheel(make.slice_of([0, 2], [(0, 1, 10, 1, (2, 3))], name="c"))
    a, b, c = network.slices.values()
    sim = Simulation(network, replace(network, slices={"a": a, "b": b}))
    sim.rest()
    sim.cut_in_doubt(0)
    sim.after_install = lambda: check_isolation(sim)
    slices = {"a": with_far_ports(a, ()), "b": with_far_ports(b, ())}
    for more in {}, {"c": c}:
        sim.reload(replace(sim.file, slices=slices | more))
        sim.run(0.04)
    assert not sim.embedding.damage.links
    assert sim.reaches(name="c")


def test_a_planned_move_just_after_a_head_start_loses_no_frame():
    sim = rested(make.slice_of([3, 2], [(0, 1)], name="c"))
    drained = sim.substrate.links[sim.embedding.placements["c"].routes[0].hops[0]]
    sim.cut(0)
    sim.step()
    with losing_nothing(sim, "c"):
        sim.request(requests.drain, "links", drained.name, drained=True)
    assert not sim.status.drained()["slices_left"]


def test_a_switch_that_comes_back_empty_gets_all_of_the_head_start():
    sim = in_doubt()
    sim.disconnect(3)
    sim.switches[sim.dpids[3]].rules.clear()
    sim.connect(3)
    sim.run(0.04)
    assert not sim.embedding.damage.links
    check_delivery(sim)


def test_no_head_start_leads_over_a_switch_that_has_gone_mute():
    sim = rested()
    sim.disconnect(3)
    sim.run(1)
    sim.cut(0)
    sim.step()
    assert sim.reaches()
    sim.run(1)
    assert not sim.status.not_ready


def test_a_head_start_onto_a_switch_without_meters_is_mended():
    sim = rested()
    sim.switches[sim.dpids[3]].refuses = lambda rule: isinstance(rule, Meter) and not rule.packets
    sim.cut(0)
    sim.run(0.1)
    check_delivery(sim)
    assert set(sim.status.errors) == {"a", "b"}


@pytest.mark.parametrize("mended", [False, True])
def test_a_restart_after_a_head_start_loses_no_frame(mended):
    sim = in_doubt()
    sim.stalled.clear()
    if mended:
        sim.mend(0)
    with losing_nothing(sim, "a", "b"):
        sim.restart()
    assert sim.rules() == sim.rules_from_scratch()
