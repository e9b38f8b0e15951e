"""The rules for a cut link are ready before it happens, and do no harm if the guess was wrong."""

from dataclasses import replace

import pytest

from ryu_psr.control.deciding import requests
from tests import networks as make
from tests.delivery import check_delivery, check_isolation
from tests.simulation import Simulation, with_hosts

WHEEL = [(0, 1), (1, 2), (0, 3), (3, 2), (0, 4), (4, 5), (5, 2), (1, 3)]


def rested(**fields):
    slices = (make.slice_of([0, 2], [(0, 1, 10, 1, (0, 1))], name=n, **fields) for n in "ab")
    sim = Simulation(with_hosts(make.network(make.substrate(WHEEL), *slices)))
    sim.rest()
    sim.sent()
    return sim


def first_step(sim):
    """Let the core hear what has happened, and take one step."""
    while sim._events:
        sim.core.handle(sim._events.popleft(), sim.now)
    sim._step()


@pytest.mark.parametrize("link", [0, 1])
def test_traffic_is_back_before_the_recovery_is_planned(link):
    sim = rested()
    sim.cut(link)
    first_step(sim)
    assert not sim.embedding.damage.links
    assert sim.reaches(name="a")
    assert sim.reaches(name="b")


def test_the_recovery_adds_nothing_to_its_rehearsal():
    sim = rested()
    sim.cut(0)
    first_step(sim)
    sim.rest()
    [failure] = [event for event in sim.published if event["kind"] == "failure"]
    assert failure["reaction_seconds"] == 0 < failure["seconds"]
    assert sim.rules() == sim.rules_from_scratch()


def test_a_second_cut_undoes_a_head_start_that_led_over_it():
    sim = rested()
    sim.after_install = lambda: check_isolation(sim)
    sim.cut(0)
    first_step(sim)
    sim.cut(2)
    first_step(sim)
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
        first_step(sim)
    sim.rest()
    assert [line.split(":")[0] for line in log()] == ["switch s1 failed"]
    check_delivery(sim)
    assert sim.rules() == sim.rules_from_scratch()


def test_a_request_makes_the_rehearsal_void():
    sim = rested()
    sim.request(requests.drain, "switches", "s3", drained=True)
    sim.cut(0)
    first_step(sim)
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
    first_step(sim)
    first_step(sim)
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
