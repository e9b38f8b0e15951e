"""Rules and probes as OpenFlow 1.3 messages.

These are packed by hand because they lie on the path of every recovery, where the framework's
message objects took longer than all the rest. The tests read them back with the framework.
"""

from collections.abc import Iterator
from functools import lru_cache
from struct import Struct
from typing import NamedTuple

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

_DOT1Q = 0x8100
_REPORTED_BYTES = 128

HEADER = Struct(ofp.OFP_HEADER_PACK_STR)
_FLOW_MOD = Struct(ofp.OFP_FLOW_MOD_PACK_STR0)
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


class Message(NamedTuple):
    """All but the header, and the rule that it is about."""

    kind: int
    body: bytes = b""
    rule: Rule | None = None


BARRIER, ECHO = Message(ofp.OFPT_BARRIER_REQUEST), Message(ofp.OFPT_ECHO_REQUEST)


def install(batch: Install) -> Iterator[Message]:
    """The messages of a batch, ending in a barrier.

    A switch may reorder what lies between barriers. So one comes after the groups and meters that
    flows will name, and another before those that flows no longer name are deleted.
    """
    named = [_named(rule, ofp.OFPGC_ADD) for rule in batch.add if not isinstance(rule, Flow)]
    named += [_named(rule, ofp.OFPGC_MODIFY) for rule in batch.modify if not isinstance(rule, Flow)]
    for layer in _layers(named):
        yield from layer
        yield BARRIER
    flows = [rule for rule in (*batch.add, *batch.modify) if isinstance(rule, Flow)]
    for flow in sorted(flows, key=lambda flow: -flow.match.table):
        yield _flow(flow, ofp.OFPFC_ADD, _instructions(flow))
    for rule in batch.remove:
        if isinstance(rule, Flow):
            yield _flow(rule, ofp.OFPFC_DELETE_STRICT, b"")
    gone = [_named(rule, ofp.OFPGC_DELETE) for rule in batch.remove if not isinstance(rule, Flow)]
    for layer in reversed(_layers(gone)):
        yield BARRIER
        yield from layer
    yield BARRIER


def packet_out(port: int, frame: bytes) -> Message:
    action = _action(Action("output", port))
    head = _PACKET_OUT.pack(ofp.OFP_NO_BUFFER, ofp.OFPP_CONTROLLER, len(action))
    return Message(ofp.OFPT_PACKET_OUT, head + action + frame)


def role(wanted: int, generation: int) -> Message:
    return Message(ofp.OFPT_ROLE_REQUEST, _ROLE.pack(wanted, generation))


def _layers(messages: list[Message]) -> list[list[Message]]:
    """The fast-failover groups, which other groups may name, and then the rest."""
    layers: tuple[list[Message], list[Message]] = [], []
    for message in messages:
        layers[not (isinstance(message.rule, Group) and message.rule.watch)].append(message)
    return [layer for layer in layers if layer]


def _named(rule: Group | Meter, command: int) -> Message:
    """Groups and meters number their commands alike."""
    deleting = command == ofp.OFPGC_DELETE
    if isinstance(rule, Meter):
        flags = ofp.OFPMF_BURST | (ofp.OFPMF_PKTPS if rule.packets else ofp.OFPMF_KBPS)
        band = b"" if deleting else _BAND.pack(ofp.OFPMBT_DROP, _BAND.size, rule.rate, rule.burst)
        return Message(
            ofp.OFPT_METER_MOD, _METER_MOD.pack(command, flags, rule.number) + band, rule
        )
    body = _GROUP_MOD.pack(command, ofp.OFPGT_FF if rule.watch else ofp.OFPGT_ALL, rule.number)
    for index, bucket in enumerate(() if deleting else rule.buckets):
        actions, port = b"".join(map(_action, bucket)), rule.watch[index] if rule.watch else None
        body += _BUCKET.pack(_BUCKET.size + len(actions), 0, port or ofp.OFPP_ANY, ofp.OFPG_ANY)
        body += actions
    return Message(ofp.OFPT_GROUP_MOD, body, rule)


def _flow(flow: Flow, command: int, instructions: bytes) -> Message:
    match = flow.match
    anywhere = ofp.OFP_NO_BUFFER, ofp.OFPP_ANY, ofp.OFPG_ANY
    head = _FLOW_MOD.pack(COOKIE, 0, match.table, command, 0, 0, match.priority, *anywhere, 0)
    return Message(ofp.OFPT_FLOW_MOD, head + _match(match) + instructions, flow)


def _match(match: Match) -> bytes:
    _, _, in_port, vlan_vid, vlan_pcp, metadata, eth_type, eth_src, eth_dst, mask = match
    fields = b""
    if in_port is not None:
        fields += _field(ofp.OXM_OF_IN_PORT, in_port)
    if metadata is not None:
        fields += _field(ofp.OXM_OF_METADATA, metadata)
    if eth_dst is not None and mask == WHOLE_ADDRESS:
        fields += _field(ofp.OXM_OF_ETH_DST, eth_dst)
    elif eth_dst is not None:
        fields += _field(ofp.OXM_OF_ETH_DST_W, eth_dst << 48 | mask)
    if eth_src is not None:
        fields += _field(ofp.OXM_OF_ETH_SRC, eth_src)
    if eth_type is not None:
        fields += _field(ofp.OXM_OF_ETH_TYPE, eth_type)
    if vlan_vid is not None:
        fields += _field(ofp.OXM_OF_VLAN_VID, vlan_vid and vlan_vid | ofp.OFPVID_PRESENT)
    if vlan_pcp is not None:
        fields += _field(ofp.OXM_OF_VLAN_PCP, vlan_pcp)
    length = _TYPE_AND_LENGTH.size + len(fields)
    return _TYPE_AND_LENGTH.pack(ofp.OFPMT_OXM, length) + fields + bytes(-length % 8)


def _field(header: int, value: int) -> bytes:
    """The last byte of a field's header is the length of its value."""
    return header.to_bytes(4) + value.to_bytes(header & 0xFF)


def _instructions(flow: Flow) -> bytes:
    packed = b"" if flow.meter is None else _WITH_WORD.pack(ofp.OFPIT_METER, 8, flow.meter)
    if actions := b"".join(map(_action, flow.actions)):
        packed += _WITH_WORD.pack(ofp.OFPIT_APPLY_ACTIONS, 8 + len(actions), 0) + actions
    if flow.metadata is not None:
        packed += _METADATA.pack(ofp.OFPIT_WRITE_METADATA, _METADATA.size, flow.metadata, 2**64 - 1)
    if flow.goto is not None:
        packed += _WITH_WORD.pack(ofp.OFPIT_GOTO_TABLE, 8, flow.goto << 24)
    return packed


@lru_cache(maxsize=1 << 14)
def _action(action: Action) -> bytes:
    kind, value = action
    match kind:
        case "output":
            reported = _REPORTED_BYTES if value == CONTROLLER else 0
            return _OUTPUT.pack(ofp.OFPAT_OUTPUT, _OUTPUT.size, value, reported)
        case "group":
            return _WITH_WORD.pack(ofp.OFPAT_GROUP, 8, value)
        case "push_vlan":
            return _WITH_WORD.pack(ofp.OFPAT_PUSH_VLAN, 8, _DOT1Q << 16)
        case "pop_vlan":
            return _WITH_WORD.pack(ofp.OFPAT_POP_VLAN, 8, 0)
        case "vlan_vid":
            field = _field(ofp.OXM_OF_VLAN_VID, value | ofp.OFPVID_PRESENT)
        case "vlan_pcp":
            field = _field(ofp.OXM_OF_VLAN_PCP, value)
    return (_TYPE_AND_LENGTH.pack(ofp.OFPAT_SET_FIELD, 16) + field).ljust(16, b"\0")
