"""The order of changes, what is left behind, learned addresses, and switches that refuse."""

import networkx as nx

from ryu_psr.control.programming import addresses
from ryu_psr.forwarding.rules import Action, Flow, Group, Match, Meter
from tests import networks as make
from tests.simulation import Simulation, with_hosts
from tests.switch_model import BROADCAST, Frame


def counts(sim):
    return [switch.count() for switch in sim.switches.values()]


def test_it_is_not_ready_until_every_switch_has_confirmed(sim, log):
    sim.stalled.add(sim.dpids[3])
    sim.cut(0)
    sim.run(0.1)
    assert sim.status.not_ready == "waiting for s3 to confirm"
    sim.run(2.5)
    assert any(line.endswith("not confirmed by s3") for line in log())
    sim.stalled.clear()
    sim.settle()
    assert sim.reaches()


def test_a_link_that_returns_is_taken_into_use_without_losing_a_frame():
    tenant = make.slice_of([0, 2, 4], [(0, 1), (1, 2), (0, 2)])
    network = make.network(make.substrate(nx.cycle_graph(6)), tenant)
    sim = Simulation(with_hosts(network, strategy="fixed"))
    sim.cut(0)
    sim.settle()
    pairs = [(a, b) for a in range(3) for b in range(3) if a != b]
    assert all(sim.reaches(a, b) for a, b in pairs)
    results = []
    sim.after_install = lambda: results.extend(sim.reaches(a, b) for a, b in pairs)
    sim.mend(0)
    sim.settle()
    sim.run(1)
    assert results
    assert all(results)


def test_old_paths_leave_no_rule_behind(sim):
    def round_trip():
        for link in 0, 3:
            sim.cut(link)
            sim.settle()
            sim.mend(link)
            sim.settle()
        sim.run(1)
        return counts(sim)

    assert counts(sim) == round_trip() == round_trip()


def test_a_reconnect_mends_only_what_differs(sim):
    rules = sim.switches[sim.dpids[0]].rules
    right = dict(rules)
    sim.disconnect(0)
    group = next(rule for rule in rules.values() if isinstance(rule, Group))
    stray = Flow(Match(0, 7, in_port=9), (Action("output", 1),))
    rules[group.slot], rules[stray.slot] = group._replace(buckets=()), stray
    sim.installs.clear()
    sim.connect(0)
    sim.run(0.1)
    assert rules == right
    assert [(b.add, b.modify, b.remove) for b in sim.installs] == [([], [group], [stray])]


def test_a_switch_without_meters_is_reported_and_still_forwards(ring, log):
    sim = Simulation(ring(), start=False)
    sim.switches[sim.dpids[0]].refuses = lambda rule: isinstance(rule, Meter)
    for switch in range(6):
        sim.connect(switch)
    sim.run(2)
    assert sim.reaches()
    assert sim.status.slices()["a"]["errors"] == ["switch s0 refused: no room"]
    assert "errors" not in sim.status.slices()["b"]
    assert sim.status.not_ready == "some rules could not be installed"
    assert log().count("switch s0 refused a meter of slice a: no room") == 1


def test_an_error_ends_with_the_rule_that_was_refused(sim):
    sim.switches[sim.dpids[3]].refuses = lambda rule: isinstance(rule, Flow)
    sim.cut(0)
    sim.run(1)
    assert sim.status.errors.keys() == {"a"}
    sim.mend(0)
    sim.run(1)
    sim.switches[sim.dpids[3]].refuses = lambda rule: False
    sim.cut(3)
    sim.settle()
    assert not sim.status.errors
    assert sim.reaches()


def test_a_host_that_moves_is_followed(sim):
    here, there = sim.serving("a").values()
    for old, new in (here, there), (there, here):
        sim.send(new.port, Frame(BROADCAST, 0x0A))
        sim.run(0.02)
        assert sim.deliveries(old, 0x0A) == {new.port: 1}


def test_a_flood_of_addresses_is_bounded_and_forgotten_with_its_port(sim, monkeypatch):
    monkeypatch.setattr(addresses, "PER_PORT", 5)
    port = sim.serving("a")[0].port
    before = sum(counts(sim))
    for address in range(50):
        sim.send(port, Frame(BROADCAST, address))
        sim.run(0.02)
        assert not sim.status.not_ready
    assert sum(counts(sim)) == before + 5 * 3
    sim.set_port(port, False)
    sim.run(0.1)
    assert sum(counts(sim)) == before
