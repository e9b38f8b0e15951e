from dataclasses import replace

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


def test_every_rule_reads_back_as_it_was_written():
    network = with_hosts(load_network(ROOT / "configs/survives.yaml"))
    bank = replace(network.slices["bank"], fast_failover=True)
    sim = Simulation(replace(network, slices=network.slices | {"bank": bank}))
    assert sim.reaches(0, 1, "grid")
    sim.run(0.1)
    rules = {rule for switch in sim.switches.values() for rule in switch.rules.values()}
    decode = {Flow: decoding.flow, Group: decoding.group, Meter: decoding.meter}
    messages = [m for m in encoding.install(Install(1, 1, list(rules), [], [])) if m.rule]
    assert {decode[type(m.rule)](parsed(m)) for m in messages} == rules
    assert any(isinstance(rule, Group) and rule.watch for rule in rules)


def parsed(message):
    """A message as the framework reads it. It reads groups and meters only from listings."""
    body = message.body
    if isinstance(message.rule, Flow):
        data = encoding.HEADER.pack(ofp.OFP_VERSION, message.kind, 8 + len(body), 1) + body
        return ofproto_parser.msg(Datapath(), *ofproto_parser.header(data), data)
    listing = (
        parser.OFPGroupDescStats if isinstance(message.rule, Group) else parser.OFPMeterConfigStats
    )
    return listing.parser(len(body).to_bytes(2) + body[2:], 0)


def test_groups_and_meters_come_before_their_flows_and_go_after_them():
    flow, group, failover, meter = (
        Flow(Match(0, 1)),
        Group(1, ()),
        Group(2, ((),), (1,)),
        Meter(2, 1, 1),
    )
    sent = [
        message.rule
        for message in encoding.install(Install(1, 1, [flow, group, failover], [], [meter]))
    ]
    assert sent == [failover, None, group, None, flow, None, meter, None]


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
