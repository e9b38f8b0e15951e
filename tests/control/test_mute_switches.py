"""A switch that forwards but does not answer holds up nothing that can do without it."""

from dataclasses import replace

from ryu_psr.control.deciding import requests
from ryu_psr.forwarding.rules import Match
from tests import networks as make
from tests.delivery import check_isolation
from tests.simulation import Simulation, with_hosts


def running(links, *slices):
    return Simulation(with_hosts(make.network(make.substrate(links), *slices)))


def mute(sim, switch):
    sim.disconnect(switch)
    sim.run(1)


def test_the_tag_that_it_still_sends_goes_to_no_other_slice_even_after_a_restart():
    a, b = make.slice_of([0, 2], [(0, 1)]), make.slice_of([3, 1], [(0, 1)], name="b")
    links = [(0, 1), (1, 2), (3, 0)]
    both = with_hosts(make.network(make.substrate(links), a, b))
    sim = Simulation(both, replace(both, slices={"a": both.slices["a"]}))
    before = set(sim.rules())
    mute(sim, 0)
    sim.cut(1)
    sim.run(1)
    sim.restart()
    sim.reload(both)
    sim.connect(0)
    sim.after_install = lambda: check_isolation(sim)
    sim.rest()

    def tags(rules):
        return {r.match.vlan_vid for d, r in rules if d == 2 and getattr(r.slot, "in_port", 0) == 1}

    assert sim.reaches(name="b")
    assert tags(before) & tags(sim.rules()) == {0}


def test_a_slice_with_a_detour_through_it_is_healed():
    links = [(0, 1), (1, 2), (0, 3, 100, 2), (3, 2, 100, 2), (0, 4, 100, 5), (4, 2, 100, 5)]
    sim = running(links, make.slice_of([0, 2], [(0, 1)], fast_failover=True))
    mute(sim, 4)
    sim.kill(1)
    sim.run_until(sim.reaches, seconds=2)


def test_its_dead_neighbour_is_found(sim):
    mute(sim, 3)
    sim.kill(2)
    sim.run_until(lambda: sim.embedding.damage.switches == {2}, seconds=2)
    assert sim.status.slices()["a"]["nodes"]["n1"] == "s4"


def test_a_link_elsewhere_in_its_slice_comes_back():
    tenant = make.slice_of([0, 1, 2, 3], [(0, 1), (1, 2), (0, 3)])
    sim = running([(0, 1), (1, 2), (0, 3), (3, 1)], tenant)
    mute(sim, 3)
    for fault, link in (sim.cut, 2), (sim.cut, 1), (sim.mend, 1):
        fault(link)
        sim.run(1)
    assert sim.reaches(1, 2)


def test_the_others_are_still_audited(sim):
    mute(sim, 3)
    sim.cut(2)
    rules = sim.switches[sim.dpids[5]].rules
    del rules[Match(1, 0)]
    sim.run_until(lambda: Match(1, 0) in rules, seconds=12)


def test_its_return_is_used_also_while_a_plan_is_followed(ring):
    sim = Simulation(ring(strategy="links"))
    sim.request(requests.report, "{version: 1, repair: {each_stage: {links: 1}}}")
    mute(sim, 3)
    sim.cut(0)
    sim.run(1)
    assert sim.state() == "down"
    sim.connect(3)
    sim.run_until(sim.reaches, seconds=2)


def test_while_none_answers_the_worker_rests_and_moves_are_still_told_and_stored(sim):
    sim.thinking = False
    sim.cut(3)
    sim.run_until(lambda: sim.core.job)
    for switch in range(6):
        sim.disconnect(switch)
    sim.run(1)
    assert (sim.core.job, sim.status.planning) == (None, False)
    before = sim.stored["slice/a"]
    sim.request(requests.drain, "switches", "s2", drained=True)
    assert [event["to"] for event in sim.published if event["kind"] == "move"] == ["s4"]
    assert sim.stored["slice/a"] != before
