import pytest
from os_ken.ofproto import ofproto_parser

from ryu_psr import load_network
from ryu_psr.control.messages import Install
from ryu_psr.forwarding.rules import Flow, Group, Match, Meter
from ryu_psr.openflow import decoding, encoding
from ryu_psr.openflow.framework import ofp, parser
from tests.lab.programs import ROOT
from tests.openflow.wire import Datapath, port
from tests.simulation import Simulation, with_hosts


def test_every_flow_reads_back_as_it_was_written():
    sim = Simulation(with_hosts(load_network(ROOT / "configs/survives.yaml")))
    assert sim.reaches(0, 1, "grid")
    sim.run(0.1)
    rules = {rule for switch in sim.switches.values() for rule in switch.rules.values()}
    flows = {rule for rule in rules if isinstance(rule, Flow)}
    datapath, read = Datapath(), set()
    for message, rule in encoding.install(datapath, Install(1, 1, list(flows), [], [])):
        if rule:
            message.serialize()
            data = bytes(message.buf)
            read.add(
                decoding.flow(ofproto_parser.msg(datapath, *ofproto_parser.header(data), data))
            )
    assert read == flows
    assert {flow.match.table for flow in flows} == {0, 1, 2, 3}


def test_groups_and_meters_come_before_their_flows_and_go_after_them():
    flow = Flow(Match(0, 1))
    batch = Install(1, 1, [flow, Group(1, ())], [], [Meter(2, 1, 1), flow])
    sent = [type(message).__name__[3:] for message, _ in encoding.install(Datapath(), batch)]
    barrier = "BarrierRequest"
    assert sent == ["GroupMod", barrier, "FlowMod", "FlowMod", barrier, "MeterMod", barrier]


def test_a_flow_with_another_cookie_is_not_ours():
    assert decoding.flow(parser.OFPFlowStats(cookie=7, match=parser.OFPMatch())) is None


@pytest.mark.parametrize(
    ("config", "state", "up"),
    [(0, 0, True), (ofp.OFPPC_PORT_DOWN, 0, False), (0, ofp.OFPPS_LINK_DOWN, False)],
)
def test_either_bit_alone_means_down(config, state, up):
    assert decoding.port(port(1, config=config, state=state)).up is up


def test_a_port_name_cannot_break_a_log_line():
    assert decoding.port(port(1, b"a\nb\xff\0junk")).name == "a?b\ufffd"
