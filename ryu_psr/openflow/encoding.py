"""Rules as OpenFlow messages."""

from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import Any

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
from ryu_psr.openflow.framework import ofp, parser

COOKIE = int.from_bytes(b"ryu-psr\0")
"""Marks our flows, so that others' are left alone."""

_DOT1Q = 0x8100
_REPORTED_BYTES = 128


def install(datapath: Any, batch: Install) -> Iterator[tuple[Any, Rule | None]]:
    """The messages of a batch, each with its rule, ending in a barrier.

    A switch may reorder what lies between barriers. So one comes after the groups and meters that
    flows will name, and another before those that flows no longer name are deleted.
    """
    barrier = parser.OFPBarrierRequest
    named = [_named(datapath, rule, "ADD") for rule in batch.add if not isinstance(rule, Flow)]
    named += [_named(datapath, r, "MODIFY") for r in batch.modify if not isinstance(r, Flow)]
    for layer in _layers(named):
        yield from layer
        yield barrier(datapath), None
    for rule in batch.remove:
        if isinstance(rule, Flow):
            yield _flow(datapath, rule.match, ofp.OFPFC_DELETE_STRICT, []), rule
    flows = [rule for rule in (*batch.add, *batch.modify) if isinstance(rule, Flow)]
    for flow in sorted(flows, key=lambda flow: -flow.match.table):
        yield _flow(datapath, flow.match, ofp.OFPFC_ADD, list(_instructions(flow))), flow
    unnamed = [_named(datapath, r, "DELETE") for r in batch.remove if not isinstance(r, Flow)]
    for layer in reversed(_layers(unnamed)):
        yield barrier(datapath), None
        yield from layer
    yield barrier(datapath), None


def _layers(messages: list[tuple[Any, Rule]]) -> list[list[tuple[Any, Rule]]]:
    """The fast-failover groups, which other groups may name, and then the rest."""
    failover = [pair for pair in messages if isinstance(pair[1], Group) and pair[1].watch]
    rest = [pair for pair in messages if not (isinstance(pair[1], Group) and pair[1].watch)]
    return [layer for layer in (failover, rest) if layer]


def packet_out(datapath: Any, port: int, frame: bytes) -> Any:
    actions = [parser.OFPActionOutput(port)]
    return parser.OFPPacketOut(datapath, ofp.OFP_NO_BUFFER, ofp.OFPP_CONTROLLER, actions, frame)


def _named(datapath: Any, rule: Group | Meter, command: str) -> tuple[Any, Rule]:
    deleting = command == "DELETE"
    if isinstance(rule, Group):
        pairs = zip_longest(rule.buckets, rule.watch, fillvalue=ofp.OFPP_ANY)
        buckets = [parser.OFPBucket(watch_port=port, actions=_actions(b)) for b, port in pairs]
        code, kind = getattr(ofp, f"OFPGC_{command}"), ofp.OFPGT_FF if rule.watch else ofp.OFPGT_ALL
        return parser.OFPGroupMod(
            datapath, code, kind, rule.number, [] if deleting else buckets
        ), rule
    bands = [] if deleting else [parser.OFPMeterBandDrop(rule.rate, rule.burst)]
    flags = ofp.OFPMF_BURST | (ofp.OFPMF_PKTPS if rule.packets else ofp.OFPMF_KBPS)
    code = getattr(ofp, f"OFPMC_{command}")
    return parser.OFPMeterMod(datapath, code, flags, rule.number, bands), rule


def _flow(datapath: Any, match: Match, command: int, instructions: list[Any]) -> Any:
    return parser.OFPFlowMod(
        datapath,
        cookie=COOKIE,
        table_id=match.table,
        command=command,
        priority=match.priority,
        out_port=ofp.OFPP_ANY,
        out_group=ofp.OFPG_ANY,
        match=_match(match),
        instructions=instructions,
    )


def _match(match: Match) -> Any:
    fields: dict[str, Any] = {
        "in_port": match.in_port,
        "vlan_vid": match.vlan_vid and match.vlan_vid | ofp.OFPVID_PRESENT,
        "vlan_pcp": match.vlan_pcp,
        "metadata": match.metadata,
        "eth_type": match.eth_type,
    }
    if match.eth_src is not None:
        fields["eth_src"] = _address(match.eth_src)
    if match.eth_dst is not None:
        address, mask = _address(match.eth_dst), match.eth_dst_mask
        fields["eth_dst"] = address if mask == WHOLE_ADDRESS else (address, _address(mask))
    return parser.OFPMatch(**{name: value for name, value in fields.items() if value is not None})


def _address(number: int) -> str:
    return number.to_bytes(6).hex(":")


def _instructions(flow: Flow) -> Iterator[Any]:
    if flow.meter is not None:
        yield parser.OFPInstructionMeter(flow.meter)
    if flow.actions:
        yield parser.OFPInstructionActions(ofp.OFPIT_APPLY_ACTIONS, _actions(flow.actions))
    if flow.metadata is not None:
        yield parser.OFPInstructionWriteMetadata(flow.metadata, 2**64 - 1)
    if flow.goto is not None:
        yield parser.OFPInstructionGotoTable(flow.goto)


def _actions(actions: Iterable[Action]) -> list[Any]:
    return [_action(*action) for action in actions]


def _action(kind: str, value: int) -> Any:
    match kind:
        case "output":
            return parser.OFPActionOutput(value, _REPORTED_BYTES if value == CONTROLLER else 0)
        case "group":
            return parser.OFPActionGroup(value)
        case "push_vlan":
            return parser.OFPActionPushVlan(_DOT1Q)
        case "pop_vlan":
            return parser.OFPActionPopVlan()
        case "vlan_vid":
            return parser.OFPActionSetField(vlan_vid=value | ofp.OFPVID_PRESENT)
    return parser.OFPActionSetField(vlan_pcp=value)
