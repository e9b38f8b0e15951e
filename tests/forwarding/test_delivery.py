"""Frames pushed through a model of the rules, on random networks with random failures."""

import networkx as nx
from hypothesis import given, settings
from hypothesis import strategies as st

from ryu_psr.forwarding.rules import IN_PORT, Flow, Group
from ryu_psr.model.rules import violations
from tests import networks as make
from tests.delivery import check_delivery, check_isolation
from tests.simulation import Simulation, with_hosts
from tests.switch_model import BROADCAST, Frame


def survivable(sim, damage):
    return len(damage.switches) < len(sim.dpids)


@settings(max_examples=60)
@given(make.damaged_networks(), st.sampled_from(["any", "links", "fixed"]))
def test_each_frame_arrives_once_and_in_its_own_slice(case, strategy):
    network, damage = case
    sim = Simulation(with_hosts(network, strategy=strategy))
    check_delivery(sim)
    if survivable(sim, damage):
        sim.inflict(damage)
        sim.settle()
        assert not violations(sim.embedding)
        check_delivery(sim)
        for switch in damage.switches:
            sim.connect(switch)
        for link in damage.links:
            sim.mend(link)
        sim.settle()
        check_delivery(sim)


@settings(max_examples=25)
@given(make.damaged_networks(make.networks(make.substrates(min_switches=3, max_switches=6))))
def test_no_frame_loops_or_crosses_over_while_rules_change(case):
    network, damage = case
    sim = Simulation(with_hosts(network))
    check_delivery(sim)
    sim.after_install = lambda: check_isolation(sim)
    sim.inflict(damage)
    sim.settle()
    for link in damage.links:
        sim.mend(link)
    sim.settle()
    sim.run(0.6)
    check_isolation(sim)


def star_of_three():
    """Both links of the middle node leave its switch, a leaf, by the same port."""
    tenant = make.slice_of([1, 2, 3], [(0, 1, 10), (1, 2, 3)])
    return Simulation(with_hosts(make.network(make.substrate(nx.star_graph(3)), tenant)))


def test_a_frame_can_leave_a_node_by_the_port_it_came_in_on():
    sim = star_of_three()
    check_delivery(sim)
    rules = sim.switches[sim.dpids[2]].rules.values()
    actions = {
        Flow: [action for rule in rules if isinstance(rule, Flow) for action in rule.actions[1:]],
        Group: [bucket[-1] for rule in rules if isinstance(rule, Group) for bucket in rule.buckets],
    }
    assert all(("output", IN_PORT) in found for found in actions.values())


def test_each_link_on_the_way_meters_unicast_and_broadcast():
    sim = star_of_three()
    hosts = sim.serving("a")
    check_delivery(sim)
    for address in BROADCAST, hosts[2].address:
        arrived = dict(sim.send(hosts[0].port, Frame(address, hosts[0].address)))
        assert {meter.rate for meter in arrived[hosts[2].port].meters} == {10_000, 3_000}


def test_tagged_frames_from_hosts_go_nowhere():
    sim = star_of_three()
    host = sim.serving("a")[0]
    assert sim.deliveries(host)
    for vid in range(4):
        for pcp in range(2):
            assert not sim.send(host.port, Frame(BROADCAST, host.address, tags=((vid, pcp),)))


def test_a_node_that_has_not_learned_an_address_floods_it_without_a_loop():
    sim = star_of_three()
    hosts = sim.serving("a")
    check_delivery(sim)
    middle = sim.switches[sim.dpids[2]].rules
    for slot in [slot for slot in middle if getattr(slot, "eth_dst", 0) == hosts[2].address]:
        del middle[slot]
    assert sim.deliveries(hosts[0], hosts[2].address)[hosts[2].port] == 1
