"""Each kind of failure and return, on the ring of conftest.py. Link n joins s<n> to the next."""

import networkx as nx
import pytest

from tests import networks as make
from tests.simulation import Simulation, with_hosts


def story(lines):
    [line] = lines
    return line.rpartition("; took ")[0]


@pytest.mark.parametrize(("fault", "sign"), [("cut", "port down"), ("black_hole", "silent")])
def test_a_failed_link_is_one_recovery_and_its_return_moves_nothing(sim, log, fault, sign):
    other = sim.embedding.placements["b"]
    getattr(sim, fault)(0)
    sim.settle()
    sim.run(2)
    assert story(log()) == f"link s0--s1 failed ({sign}): hit a; routed 1 link; all up"
    assert sim.reaches()
    assert sim.embedding.placements["b"] is other
    healed = sim.status.slices()
    sim.mend(0)
    sim.settle()
    assert story(log()) == "link s0--s1 is back: nothing moved"
    assert sim.status.slices() == healed


def test_a_cut_is_healed_without_waiting_for_the_clock(sim):
    sim.cut(0)
    sim.run(0.02)
    assert sim.reaches()


def test_one_port_down_is_enough(sim):
    sim.set_port(sim.cables[0][1], False)
    sim.run(0.06)  # lost pings would take 0.2 s
    assert sim.embedding.damage.links == {0}


def test_a_link_that_drops_one_direction_has_failed(sim):
    sim.silent.add(sim.cables[0][1])
    sim.settle()
    assert sim.reaches(1, 0)


@pytest.mark.parametrize("hang", [False, True])
@pytest.mark.parametrize("ports_go_down", [False, True])
def test_a_dead_switch_is_one_recovery(sim, log, hang, ports_go_down):
    sim.kill(2, hang=hang)
    for link in (1, 2) if ports_go_down else ():
        sim.cut(link)
        sim.run(0.04)
    sim.settle()
    sim.run(2)
    moved = "moved a.n1 from s2 to s4; routed 1 link; all up"
    assert story(log()) == f"switch s2 failed: hit a; {moved}"
    assert sim.reaches()


def test_two_neighbours_that_die_together_are_one_recovery(sim, log):
    sim.kill(1)
    sim.kill(2)
    sim.settle()
    assert story(log()).startswith("switches s1, s2 failed: hit a; moved")


def test_a_switch_that_comes_back_empty_is_refilled(sim, log):
    sim.kill(5)
    sim.settle()
    assert sim.state("b") == "down"
    log()
    sim.connect(5)
    sim.settle()
    assert story(log()) == "switch s5 is back: routed 1 link; b up"
    assert sim.reaches(name="b")


def test_what_stayed_down_is_tried_again_when_something_returns(sim):
    sim.cut(0)
    sim.cut(5)
    sim.settle()
    assert sim.state() == "down"
    sim.mend(5)
    sim.settle()
    assert sim.state() == "up"
    assert sim.reaches()


def test_a_flapping_link_moves_its_slices_once(sim):
    sim.cut(0)
    sim.settle()
    healed = sim.status.slices()
    for pause in 0.02, 0.1, 0.5, 0.04, 1:
        sim.mend(0)
        sim.run(pause)
        sim.cut(0)
        sim.run(pause)
        assert sim.status.slices() == healed
        assert sim.reaches()


def test_a_switch_that_only_lost_its_control_channel_keeps_its_slices(sim, log):
    before = sim.status.slices()
    sim.disconnect(2)
    sim.run(3)
    assert log() == ["switch s2 does not answer, but still forwards"]
    assert sim.status.slices() == before
    assert sim.reaches()
    sim.run(0.1)
    sim.installs.clear()
    sim.connect(2)
    sim.settle()
    assert sim.reaches()
    assert not any(batch.remove for batch in sim.installs)


def test_a_new_path_waits_for_a_switch_that_cannot_be_programmed(sim):
    sim.disconnect(3)
    sim.run(1)
    sim.cut(0)
    sim.run(1)
    assert sim.state() == "down"
    sim.connect(3)
    sim.run_until(lambda: sim.state() == "up")
    sim.settle()
    assert sim.reaches()


def stalled_on_the_new_path(*ways):
    """s2 is the best way round a cut, and stalls too shortly before for anyone to know."""
    substrate = make.substrate([(0, 1), (0, 2), (2, 1), *ways])
    sim = Simulation(with_hosts(make.network(substrate, make.slice_of([0, 1], [(0, 1)]))))
    sim.rest()
    sim.stalled.add(sim.dpids[2])
    sim.cut(0)
    sim.run(0.1)
    assert sim.status.slices()["a"]["links"][0]["path"] == ["s0", "s2", "s1"]
    assert not sim.reaches()
    return sim


def test_a_recovery_goes_round_a_switch_that_never_takes_its_rules():
    sim = stalled_on_the_new_path((0, 3), (3, 4), (4, 1))
    sim.run_until(sim.reaches, seconds=1)
    assert sim.status.slices()["a"]["links"][0]["path"] == ["s0", "s3", "s4", "s1"]
    sim.stalled.clear()
    sim.rest()
    assert sim.reaches()
    assert sim.rules() == sim.rules_from_scratch()


def test_with_no_other_way_the_path_stands_until_the_switch_takes_it():
    sim = stalled_on_the_new_path()
    sim.run(3)
    assert sim.status.not_ready == "waiting for s2 to confirm"
    sim.stalled.clear()
    sim.run(0.04)
    assert sim.reaches()


def test_a_stall_of_all_switches_is_no_failure(sim, log):
    sim.stalled.update(sim.dpids)
    sim.run(5)
    for dpid in sim.dpids:
        sim.stalled.remove(dpid)
        sim.run(0.02)
    sim.run(2)
    assert log() == []


def test_traffic_flows_on_while_the_controller_is_cut_off(sim):
    before = sim.status.slices()
    for switch in range(6):
        sim.disconnect(switch)
    sim.run(20)
    assert not any(switch["up"] for switch in sim.status.topology()["switches"].values())
    for switch in range(6):
        sim.connect(switch)
        sim.run(0.5)
        assert sim.reaches()
    sim.settle()
    assert sim.status.slices() == before


@pytest.mark.parametrize(
    ("settings", "after_cut", "after_kill"),
    [
        ({"strategy": "fixed"}, "down", "down"),
        ({"strategy": "links"}, "up", "down"),
        ({"strategy": "limited", "max_moves": (0, 1)}, "up", "down"),
        ({"strategy": "limited", "max_moves": (1, 0)}, "up", "up"),
        ({"strategy": "any"}, "up", "up"),
    ],
)
def test_the_strategy_limits_what_moves(ring, settings, after_cut, after_kill):
    sim = Simulation(ring(**settings))
    sim.cut(0)
    sim.settle()
    assert (sim.state(), sim.reaches()) == (after_cut, after_cut == "up")
    sim.kill(2)
    sim.settle()
    assert (sim.state(), sim.reaches()) == (after_kill, after_kill == "up")
    sim.mend(0)
    sim.connect(2)
    sim.settle()
    assert (sim.state(), sim.reaches()) == ("up", True)


def test_limited_moves_add_up_until_something_returns():
    slices = [make.slice_of([0, make.node(n, 3, at=n)], [(0, 1)], name=f"t{n}") for n in (1, 2)]
    network = make.network(make.substrate(nx.complete_graph(5)), *slices)
    sim = Simulation(with_hosts(network, strategy="limited", max_moves=(1, 0)))
    for switch in 4, 1, 2:
        sim.kill(switch)
        sim.settle()
    assert (sim.state("t1"), sim.state("t2")) == ("up", "down")
    sim.connect(4)
    sim.settle()
    assert sim.state("t2") == "up"


@pytest.mark.parametrize(("objective", "saved"), [("fair", "bc"), ("priority", "a")])
def test_the_objective_decides_who_gets_the_only_detour(objective, saved):
    substrate = make.substrate([(0, 1, 100), (0, 2, 10), (2, 1, 10)])
    slices = [
        make.slice_of([0, 1], [(0, 1, bandwidth, penalty)], name=name)
        for name, bandwidth, penalty in (("a", 10, 9), ("b", 5, 1), ("c", 5, 1))
    ]
    sim = Simulation(with_hosts(make.network(substrate, *slices), objective=objective))
    sim.cut(0)
    sim.settle()
    assert "".join(name for name in "abc" if sim.reaches(name=name)) == saved
