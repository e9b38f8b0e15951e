"""Our own packing and unpacking, against the framework's."""

import struct
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from os_ken.ofproto.ofproto_protocol import ProtocolDesc

from ryu_psr import load_network
from ryu_psr.control.messages import Install
from ryu_psr.forwarding.rules import Action, Flow, Group, Match, Meter
from ryu_psr.openflow import decoding, encoding
from ryu_psr.openflow.framework import ofp, ofproto_parser, parser
from tests.lab.programs import ROOT
from tests.openflow.fake_switch import FakeSwitch, message
from tests.simulation import Simulation, with_hosts

PEER = ProtocolDesc(ofp.OFP_VERSION)


def written(request):
    request.serialize()
    return request.msg_type, bytes(request.buf[8:])


def read(data):
    return ofproto_parser.msg(PEER, *ofproto_parser.header(data), data)


def reply(kind, entries=b""):
    return message(ofp.OFPT_MULTIPART_REPLY, struct.pack("!H6x", kind) + entries)


def listed(messages):
    """What we read on a switch that has taken these."""
    switch = FakeSwitch(1)
    for kind, body, *_ in messages:
        switch._obey(kind, body, 0)
    replies = (reply(kind, b"".join(its.values())) for kind, its in switch.rules.items())
    return [rule for data in replies for rule in decoding.multipart(data)[2]]


def test_every_rule_reads_back_as_it_was_written():
    network = with_hosts(load_network(ROOT / "configs/survives.yaml"))
    bank = replace(network.slices["bank"], fast_failover=True)
    sim = Simulation(replace(network, slices=network.slices | {"bank": bank}))
    assert sim.reaches(0, 1, "grid")
    sim.run(0.1)
    for switch in sim.switches.values():
        rules = list(switch.rules.values())
        assert set(listed(encoding.install(Install(1, 1, rules, [], [])))) == set(rules)
    assert any(isinstance(rule, Group) and rule.watch for _, rule in sim.rules())


def test_rules_are_written_as_the_framework_writes_them():
    actions = [("pop_vlan",), ("push_vlan",), ("vlan_vid", 7), ("vlan_pcp", 2), ("group", 3)]
    ours = [
        Group(3, ((Action("output", 4),),), (4,)),
        Meter(2, 5000, 500),
        Flow(Match(1, 9, 1, 2, 3, 4, 5, 6, 7), tuple(Action(*a) for a in actions), 2, 8, 3),
    ]
    fields = {"in_port": 1, "metadata": 4, "eth_type": 5, "vlan_vid": 0x1002, "vlan_pcp": 3}
    match = parser.OFPMatch(**fields, eth_src="00:00:00:00:00:06", eth_dst="00:00:00:00:00:07")
    applied = [
        parser.OFPActionPopVlan(),
        parser.OFPActionPushVlan(),
        parser.OFPActionSetField(vlan_vid=0x1007),
        parser.OFPActionSetField(vlan_pcp=2),
        parser.OFPActionGroup(3),
    ]
    instructions = [
        parser.OFPInstructionMeter(2),
        parser.OFPInstructionActions(ofp.OFPIT_APPLY_ACTIONS, applied),
        parser.OFPInstructionWriteMetadata(8, 2**64 - 1),
        parser.OFPInstructionGotoTable(3),
    ]
    bucket = parser.OFPBucket(watch_port=4, actions=[parser.OFPActionOutput(4, 0)])
    flags = ofp.OFPMF_KBPS | ofp.OFPMF_BURST | ofp.OFPMF_STATS
    where = {"table_id": 1, "priority": 9, "out_port": ofp.OFPP_ANY, "out_group": ofp.OFPG_ANY}
    theirs = [
        parser.OFPGroupMod(PEER, ofp.OFPGC_ADD, ofp.OFPGT_FF, 3, [bucket]),
        parser.OFPMeterMod(PEER, ofp.OFPMC_ADD, flags, 2, [parser.OFPMeterBandDrop(5000, 500)]),
        parser.OFPFlowMod(PEER, encoding.COOKIE, **where, match=match, instructions=instructions),
    ]
    sent = [each[:2] for each in encoding.install(Install(1, 1, ours, [], [])) if each[2]]
    assert sent == list(map(written, theirs))


def test_questions_are_written_as_the_framework_writes_them():
    ours = [*encoding.LISTINGS, encoding.PORT_COUNTERS, encoding.METER_COUNTERS]
    kinds = "FlowStats", "GroupDescStats", "MeterConfigStats", "PortStats", "MeterStats"
    theirs = [written(getattr(parser, f"OFP{kind}Request")(PEER)) for kind in kinds]
    assert [each[:2] for each in ours] == theirs


def test_counters_are_read_as_the_framework_reads_them():
    ports = reply(ofp.OFPMP_PORT_STATS, bytes(range(224)))
    expected = [(port.port_no, (port.rx_bytes, port.tx_bytes)) for port in read(ports).body]
    assert decoding.multipart(ports)[2] == expected
    meters = reply(ofp.OFPMP_METER, struct.pack("!IH", 9, 56) + bytes(range(50)))
    [meter] = read(meters).body
    assert decoding.multipart(meters)[2] == [(9, meter.byte_in_count)]


@given(st.integers(0, 13), st.integers(0, 80), st.binary(max_size=120), st.booleans())
def test_any_listing_is_read_or_refused(kind, length, data, ours):
    entry = struct.pack("!H22xQ16x", 48 + length, encoding.COOKIE) * ours + data
    with suppress(struct.error, ValueError, LookupError):
        assert decoding.multipart(reply(kind, entry))[0] == kind


def test_groups_and_meters_come_before_their_flows_and_go_after_them():
    flow, group, failover, meter = (
        Flow(Match(0, 1)),
        Group(1, ()),
        Group(2, ((),), (1,)),
        Meter(2, 1, 1),
    )
    sent = [
        each[2] for each in encoding.install(Install(1, 1, [flow, group, failover], [], [meter]))
    ]
    assert sent == [failover, None, group, None, flow, None, meter, None]


def test_a_flow_with_another_cookie_is_not_ours():
    assert listed([written(parser.OFPFlowMod(PEER, cookie=7))]) == [None]


@pytest.mark.parametrize(
    ("config", "state", "up"),
    [(0, 0, True), (ofp.OFPPC_PORT_DOWN, 0, False), (0, ofp.OFPPS_LINK_DOWN, False)],
)
def test_either_bit_alone_means_down(config, state, up):
    assert decoding.port(1, "", b"eth", config, state).up is up


def test_a_port_name_cannot_break_a_log_line():
    assert decoding.port(1, "", b"a\nb\xff\0junk", 0, 0).name == "a?b\ufffd"
