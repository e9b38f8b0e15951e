"""Start-up, wiring that differs from the file, and hosts that pose as switches."""

from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ryu_psr import embed
from ryu_psr.control.messages import FrameIn
from ryu_psr.control.seeing.probes import Kind, Probes
from ryu_psr.forwarding.overlay import End
from ryu_psr.forwarding.rules import Group
from tests import networks as make
from tests.simulation import Host, Simulation, with_hosts
from tests.switch_model import Frame


def links(sim):
    return {link["name"]: link["up"] for link in sim.status.topology()["links"]}


def without_links(network, count):
    substrate = replace(network.substrate, links=network.substrate.links[count:])
    return replace(network, substrate=substrate)


@settings(max_examples=15)
@given(make.networks(), st.randoms())
def test_switches_may_connect_in_any_order_and_nothing_moves(network, random):
    network = with_hosts(network)
    sim = Simulation(network, start=False)
    for switch in random.sample(range(len(sim.dpids)), len(sim.dpids)):
        assert sim.status.not_ready
        sim.connect(switch)
        sim.run(random.choice([0, 0.1, 1]))
    sim.settle()
    planned = embed(network).placements
    assert all(sim.embedding.placements[n] == p for n, p in planned.items() if not p.rejected)
    assert "failures" not in sim.status.counts


def test_a_switch_that_never_connects_is_given_up_on(ring, log):
    sim = Simulation(ring(startup_wait_s=3), start=False)
    for switch in 0, 1, 3, 4, 5:
        sim.connect(switch)
    sim.run(2.5)
    assert (sim.state(), sim.state("b"), sim.status.not_ready) == (
        "down",
        "up",
        "waiting for switches and links",
    )
    sim.run(2)
    assert not sim.status.not_ready
    assert sim.reaches()
    assert "gave up waiting for switch s2; moved a.n1 from s2 to s4" in log()[0]
    assert "switch s2 (dpid 0000000000000003) has not connected" in sim.status.warnings


def test_links_that_the_file_leaves_out_get_the_defaults(ring):
    sim = Simulation(ring(), without_links(ring(), 6))
    sim.run(1)
    assert sim.reaches()
    assert {link.bandwidth for link in sim.embedding.network.substrate.links} == {1000}
    assert "link s0--s1 is not in the network file, and has the defaults" in sim.status.warnings


def test_a_link_that_is_only_in_the_file_is_reported_and_avoided(ring):
    sim = Simulation(without_links(ring(), 1), ring(startup_wait_s=1))
    sim.run(1)
    assert sim.reaches()
    assert sim.status.warnings == ("link s0--s1 is in the network file, but was not found",)


def test_a_cable_added_later_is_found_and_used(sim, log):
    sim.cut(0)
    sim.cut(5)
    sim.settle()
    sim.add_cable(0, 3)
    sim.settle()
    assert sim.reaches()
    assert any(line.startswith("found link s0--s3: routed 1 link; a up") for line in log())


def test_a_cable_moved_to_other_ports_is_the_same_link(sim):
    sim.cut(0)
    sim.cut(5)
    sim.settle()
    sim.add_cable(1, 0)
    sim.settle()
    assert len(links(sim)) == 6
    assert sim.reaches()


def test_parallel_cables_are_separate_links():
    network = make.network(make.substrate([(0, 1), (0, 1)]), make.slice_of([0, 1], [(0, 1)]))
    sim = Simulation(with_hosts(network))
    sim.cut(0)
    sim.settle()
    assert links(sim) == {"s0--s1": False, "s0--s1/2": True}
    assert sim.reaches()


def test_a_switch_that_the_file_does_not_name_carries_nothing():
    tenant = make.slice_of([0, 1], [(0, 1)])
    file = with_hosts(make.network(make.substrate([(0, 1)]), tenant))
    sim = Simulation(replace(file, substrate=make.substrate(nx.cycle_graph(3))), file, start=False)
    for switch in range(3):
        sim.connect(switch)
    sim.run(1)
    assert sim.reaches()
    sim.cut(0)
    sim.run(1)
    assert not sim.reaches()
    assert sim.switches[3].count(Group) == 0
    assert "switch 0000000000000003 is not in the network file" in sim.status.warnings[0]


def test_a_port_that_no_switch_has_is_reported(ring):
    sim = Simulation(replace(ring(), slices={}), ring())
    sim.run(1)
    assert "port s0:100 of a.n0 is on no switch that has connected" in sim.status.warnings


def test_declared_host_ports_get_no_probes_and_make_no_link(sim):
    outsider, host = sim.add_port(3), sim.serving("a")[0].port
    sim.run(0.2)
    sim.send(host, Frame.parse(sim.overheard[outsider][-1]))
    sim.run(1)
    assert set(sim.overheard) == {outsider}
    assert len(links(sim)) == 6
    assert sim.status.warnings == (
        "s0:100 is a host port of a.n0, yet probes from s3:3 arrive on it",
    )


@pytest.mark.parametrize(("delay", "both_ways"), [(0, False), (0.6, True), (3, True)])
def test_replayed_probes_make_no_link(sim, delay, both_ways):
    a, b = sim.add_port(0), sim.add_port(3)
    for _ in range(10):
        heard = {b: sim.overheard.pop(a, []), a: sim.overheard.pop(b, []) if both_ways else []}
        sim.run(delay)
        for port, frames in heard.items():
            for frame in frames:
                sim.send(port, Frame.parse(frame))
        sim.run(0.1)
    assert len(links(sim)) == 6


def test_probes_signed_with_another_key_are_counted_and_dropped(sim):
    a, b = sim.add_port(0), sim.add_port(3)
    sim.run(0.1)
    for kind in Kind:
        for sender, port in (a, b), (b, a):
            sim.send(port, Frame.parse(Probes(b"forged").write(kind, sender, sim.now)))
    sim.run(1)
    assert len(links(sim)) == 6
    assert sim.status.counts["ignored_lldp"] == 6


@given(st.data())
def test_no_changed_or_shortened_probe_is_accepted(data):
    probes = Probes(b"key")
    sender = End(data.draw(st.integers(0, 2**64 - 1)), data.draw(st.integers(1, 2**32 - 1)))
    frame = probes.write(data.draw(st.sampled_from(Kind)), sender, 7)
    assert probes.read(frame, 7).sender == sender
    at = data.draw(st.integers(0, len(frame) - 3))
    changed = frame[:at] + bytes([frame[at] ^ data.draw(st.integers(1, 255))]) + frame[at + 1 :]
    assert probes.read(changed, 7) is None
    assert probes.read(frame[:at], 7) is None


def test_malformed_frames_change_nothing(sim, log):
    port = sim.serving("a")[0].port
    for frame in b"", b"\x01" * 9, bytes(12) + b"\x88\xcc", bytes(12) + b"\x88\xcc" + b"\xff" * 99:
        sim.core.handle(FrameIn(*port, frame), sim.now)
    sim.run(1)
    assert sim.reaches()
    assert (log(), sim.status.counts["ignored_lldp"]) == ([], 2)


def with_no_file(graph):
    sim = Simulation(make.network(make.substrate(graph)), None, start=False)
    hosts = [Host("default", switch, sim.add_port(switch)) for switch in range(len(graph))]
    return sim, hosts


def assert_all_joined(sim, hosts):
    for host in hosts:
        assert sim.deliveries(host) == {other.port: 1 for other in hosts if other != host}
    sim.run(0.02)
    for host in hosts[1:]:
        assert sim.deliveries(hosts[0], host.address) == {host.port: 1}


def test_with_no_file_every_host_is_in_one_slice_that_heals():
    sim, hosts = with_no_file(nx.grid_2d_graph(3, 3, periodic=True))
    for switch in range(9):
        sim.connect(switch)
        sim.run(0.6 * (switch % 2))  # long enough for its neighbours' ports to pass for hosts'
    sim.settle()
    assert_all_joined(sim, hosts)
    sim.cut(0)
    sim.black_hole(7)
    sim.kill(8)
    sim.settle()
    assert_all_joined(sim, hosts[:8])
    assert sim.state("default") == "up"


def test_with_no_file_two_hosts_cannot_relay_probes_into_a_link():
    sim, hosts = with_no_file(nx.path_graph(3))
    for switch in range(3):
        sim.connect(switch)
    sim.settle()
    assert_all_joined(sim, hosts)
    a, b = hosts[0].port, hosts[2].port
    for _ in range(200):
        for here, there in (a, b), (b, a):
            for frame in sim.overheard.pop(here, []):
                sim.send(there, Frame.parse(frame))
        sim.run(0.02)
    assert len(links(sim)) == 2
