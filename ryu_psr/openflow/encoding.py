"""Rules and probes as OpenFlow 1.3 messages.

These are packed by hand because they lie on the path of every recovery, where the framework's
message objects took longer than all the rest. The tests read them back with the framework.
"""

from functools import lru_cache
from operator import attrgetter
from struct import Struct, pack

from ryu_psr.control.messages import Install
from ryu_psr.forwarding.rules import (
    CONTROLLER,
    WHOLE_ADDRESS,
    Action,
    Flow,
    Group,
    Match,
    Meter,
    Rule,
)
from ryu_psr.openflow.framework import ofp

COOKIE = int.from_bytes(b"ryu-psr\0")
"""Marks our flows, so that others' are left alone."""

REPORTED_BYTES = 128

_DOT1Q = 0x8100
_ANYWHERE = ofp.OFP_NO_BUFFER, ofp.OFPP_ANY, ofp.OFPG_ANY

HEADER = Struct(ofp.OFP_HEADER_PACK_STR)
_FLOW_MOD = Struct("!Q8xBB4xHIII4xHH")  # with no timeouts or flags, and the start of its match
_TAG_FIELD, _PRIORITY_FIELD = Struct("!IH"), Struct("!IB")
_GROUP_MOD = Struct(ofp.OFP_GROUP_MOD_PACK_STR)
_BUCKET = Struct(ofp.OFP_BUCKET_PACK_STR)
_METER_MOD = Struct(ofp.OFP_METER_MOD_PACK_STR)
_BAND = Struct(ofp.OFP_METER_BAND_DROP_PACK_STR)
_PACKET_OUT = Struct(ofp.OFP_PACKET_OUT_PACK_STR)
_ROLE = Struct(ofp.OFP_ROLE_REQUEST_PACK_STR)
_OUTPUT = Struct(ofp.OFP_ACTION_OUTPUT_PACK_STR)
_METADATA = Struct(ofp.OFP_INSTRUCTION_WRITE_METADATA_PACK_STR)
_TYPE_AND_LENGTH = Struct("!HH")
_WITH_WORD = Struct("!HHI")  # the many actions and instructions with four bytes of their own


Message = tuple[int, bytes, Rule | None]
"""Its type, all but its header, and the rule that it is about."""

_Layers = tuple[list[Message], list[Message]]
_table = attrgetter("match.table")

BARRIER: Message = ofp.OFPT_BARRIER_REQUEST, b"", None
ECHO: Message = ofp.OFPT_ECHO_REQUEST, b"", None


def _question(kind: int, layout: str = "", *values: int) -> Message:
    return ofp.OFPT_MULTIPART_REQUEST, pack(f"!H6x{layout}", kind, *values), None


LISTED = ofp.OFPMP_FLOW, ofp.OFPMP_GROUP_DESC, ofp.OFPMP_METER_CONFIG
LISTINGS = (
    _question(LISTED[0], "B3xII20xHH4x", ofp.OFPTT_ALL, *_ANYWHERE[1:], ofp.OFPMT_OXM, 4),
    _question(LISTED[1]),
    _question(LISTED[2], "I4x", ofp.OFPM_ALL),
)
PORT_COUNTERS = _question(ofp.OFPMP_PORT_STATS, "I4x", ofp.OFPP_ANY)
METER_COUNTERS = _question(ofp.OFPMP_METER, "I4x", ofp.OFPM_ALL)


def install(batch: Install) -> list[Message]:
    """The messages of a batch, ending in a barrier.

    A switch may reorder what lies between barriers. So one comes after the groups and meters that
    flows will name, and another before those that flows no longer name are deleted.
    """
    flows: list[Flow] = []
    layers: _Layers = [], []
    for rules, command in (batch.add, ofp.OFPGC_ADD), (batch.modify, ofp.OFPGC_MODIFY):
        for rule in rules:
            if isinstance(rule, Flow):
                flows.append(rule)
            else:
                layers[_layer(rule)].append(_named(rule, command))
    messages: list[Message] = []
    for layer in filter(None, layers):
        messages += *layer, BARRIER
    flows.sort(key=_table, reverse=True)
    messages += [
        (ofp.OFPT_FLOW_MOD, _head(flow.match, ofp.OFPFC_ADD) + _instructions(*flow[1:]), flow)
        for flow in flows
    ]
    layers = [], []
    for rule in batch.remove:
        if isinstance(rule, Flow):
            messages.append((ofp.OFPT_FLOW_MOD, _head(rule.match, ofp.OFPFC_DELETE_STRICT), rule))
        else:
            layers[_layer(rule)].append(_named(rule, ofp.OFPGC_DELETE))
    for layer in filter(None, reversed(layers)):
        messages += BARRIER, *layer
    messages.append(BARRIER)
    return messages


def packet_out(port: int, frame: bytes) -> Message:
    return ofp.OFPT_PACKET_OUT, _out_of(port) + frame, None


def role(wanted: int, generation: int) -> Message:
    return ofp.OFPT_ROLE_REQUEST, _ROLE.pack(wanted, generation), None


@lru_cache(maxsize=1 << 10)
def _out_of(port: int) -> bytes:
    action = _action(Action("output", port))
    return _PACKET_OUT.pack(ofp.OFP_NO_BUFFER, ofp.OFPP_CONTROLLER, len(action)) + action


def _layer(rule: Group | Meter) -> int:
    """The fast-failover groups, which other groups may name, come before the rest."""
    return 0 if isinstance(rule, Group) and rule.watch else 1


def _named(rule: Group | Meter, command: int) -> Message:
    """Groups and meters number their commands alike."""
    deleting = command == ofp.OFPGC_DELETE
    if isinstance(rule, Meter):
        # Open vSwitch counts a meter's bytes unasked, but OpenFlow does not promise that.
        flags = ofp.OFPMF_PKTPS if rule.packets else ofp.OFPMF_KBPS | ofp.OFPMF_STATS
        flags |= ofp.OFPMF_BURST
        band = b"" if deleting else _BAND.pack(ofp.OFPMBT_DROP, _BAND.size, rule.rate, rule.burst)
        return ofp.OFPT_METER_MOD, _METER_MOD.pack(command, flags, rule.number) + band, rule
    body = _GROUP_MOD.pack(command, ofp.OFPGT_FF if rule.watch else ofp.OFPGT_ALL, rule.number)
    for index, bucket in enumerate(() if deleting else rule.buckets):
        actions, port = b"".join(map(_action, bucket)), rule.watch[index] if rule.watch else None
        body += _BUCKET.pack(_BUCKET.size + len(actions), 0, port or ofp.OFPP_ANY, ofp.OFPG_ANY)
        body += actions
    return ofp.OFPT_GROUP_MOD, body, rule


def _head(match: Match, command: int) -> bytes:
    """A flow-mod up to its instructions. A field's header ends in the length of its value."""
    table, priority, in_port, vlan_vid, vlan_pcp, metadata, eth_type, eth_src, eth_dst, mask = match
    fields = b""
    if in_port is not None:
        fields = (ofp.OXM_OF_IN_PORT << 32 | in_port).to_bytes(8)
    if metadata is not None:
        fields += (ofp.OXM_OF_METADATA << 64 | metadata).to_bytes(12)
    if eth_dst is not None and mask == WHOLE_ADDRESS:
        fields += (ofp.OXM_OF_ETH_DST << 48 | eth_dst).to_bytes(10)
    elif eth_dst is not None:
        fields += (ofp.OXM_OF_ETH_DST_W << 96 | eth_dst << 48 | mask).to_bytes(16)
    if eth_src is not None:
        fields += (ofp.OXM_OF_ETH_SRC << 48 | eth_src).to_bytes(10)
    if eth_type is not None:
        fields += (ofp.OXM_OF_ETH_TYPE << 16 | eth_type).to_bytes(6)
    if vlan_vid is not None:
        fields += _tag_field(vlan_vid and vlan_vid | ofp.OFPVID_PRESENT)
    if vlan_pcp is not None:
        fields += _priority_field(vlan_pcp)
    size = 4 + len(fields)
    head = _FLOW_MOD.pack(COOKIE, table, command, priority, *_ANYWHERE, ofp.OFPMT_OXM, size)
    return head + fields + bytes(-size % 8)


def _tag_field(value: int) -> bytes:
    return _TAG_FIELD.pack(ofp.OXM_OF_VLAN_VID, value)


def _priority_field(value: int) -> bytes:
    return _PRIORITY_FIELD.pack(ofp.OXM_OF_VLAN_PCP, value)


def _instructions(
    actions: tuple[Action, ...], meter: int | None, metadata: int | None, goto: int | None
) -> bytes:
    packed = b"" if meter is None else _WITH_WORD.pack(ofp.OFPIT_METER, 8, meter)
    if actions:
        applied = b"".join(map(_action, actions))
        packed += _WITH_WORD.pack(ofp.OFPIT_APPLY_ACTIONS, 8 + len(applied), 0) + applied
    if metadata is not None:
        packed += _METADATA.pack(ofp.OFPIT_WRITE_METADATA, _METADATA.size, metadata, 2**64 - 1)
    if goto is not None:
        packed += _WITH_WORD.pack(ofp.OFPIT_GOTO_TABLE, 8, goto << 24)
    return packed


@lru_cache(maxsize=1 << 14)
def _action(action: Action) -> bytes:
    kind, value = action
    match kind:
        case "output":
            reported = REPORTED_BYTES if value == CONTROLLER else 0
            return _OUTPUT.pack(ofp.OFPAT_OUTPUT, _OUTPUT.size, value, reported)
        case "group":
            return _WITH_WORD.pack(ofp.OFPAT_GROUP, 8, value)
        case "push_vlan":
            return _WITH_WORD.pack(ofp.OFPAT_PUSH_VLAN, 8, _DOT1Q << 16)
        case "pop_vlan":
            return _WITH_WORD.pack(ofp.OFPAT_POP_VLAN, 8, 0)
        case "vlan_vid":
            field = _tag_field(value | ofp.OFPVID_PRESENT)
        case "vlan_pcp":
            field = _priority_field(value)
    return (_TYPE_AND_LENGTH.pack(ofp.OFPAT_SET_FIELD, 16) + field).ljust(16, b"\0")
