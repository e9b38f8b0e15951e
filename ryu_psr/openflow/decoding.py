"""What a switch says of its rules, its ports and its errors, as plain values."""

from collections.abc import Iterable
from typing import Any

from ryu_psr.control.messages import Port
from ryu_psr.forwarding.rules import Action, Flow, Group, Match, Meter
from ryu_psr.openflow.encoding import COOKIE
from ryu_psr.openflow.framework import ofp, parser

# Stands for what we never write. It equals nothing that we want, so the rule is replaced.
_ALIEN = Action("output", 0)


def flow(stats: Any) -> Flow | None:
    """A flow as the switch lists it, or None if it is not one of ours."""
    fields = dict(stats.match.items())
    if stats.cookie != COOKIE or not fields.keys() <= set(Match._fields):
        return None
    if isinstance(fields.get("eth_dst"), tuple):
        fields["eth_dst"], fields["eth_dst_mask"] = fields["eth_dst"]
    if any(isinstance(value, tuple) for value in fields.values()):
        return None
    for name in fields.keys() & {"eth_src", "eth_dst", "eth_dst_mask"}:
        fields[name] = int(fields[name].replace(":", ""), 16)
    if "vlan_vid" in fields:
        fields["vlan_vid"] &= ~ofp.OFPVID_PRESENT
    found = Flow(Match(stats.table_id, stats.priority, **fields))
    for instruction in stats.instructions:
        found = _instructed(found, instruction)
    return found


def group(stats: Any) -> Group:
    if stats.type not in (ofp.OFPGT_ALL, ofp.OFPGT_FF):
        return Group(stats.group_id, ((_ALIEN,),))
    watch = tuple(bucket.watch_port for bucket in stats.buckets if stats.type == ofp.OFPGT_FF)
    return Group(stats.group_id, tuple(_actions(b.actions) for b in stats.buckets), watch)


def meter(config: Any) -> Meter:
    if [band.type for band in config.bands] != [ofp.OFPMBT_DROP]:
        return Meter(config.meter_id, 0, 0)
    band = config.bands[0]
    return Meter(config.meter_id, band.rate, band.burst_size, bool(config.flags & ofp.OFPMF_PKTPS))


def port(description: Any) -> Port:
    """Switches disagree on which of the two bits they set, so either one means down."""
    down = description.config & ofp.OFPPC_PORT_DOWN or description.state & ofp.OFPPS_LINK_DOWN
    name = description.name.split(b"\0")[0].decode(errors="replace")
    printable = "".join(letter if letter.isprintable() else "?" for letter in name)
    return Port(description.port_no, printable, description.hw_addr, not down)


def error(message: Any) -> str:
    if message.type == ofp.OFPET_EXPERIMENTER:
        return f"error {message.exp_type} of experimenter {message.experimenter:#x}"
    kind = ofp.ofp_error_type_to_str(message.type)
    return f"{kind} {ofp.ofp_error_code_to_str(message.type, message.code)}"


def _instructed(found: Flow, instruction: Any) -> Flow:
    match instruction.type:
        case ofp.OFPIT_METER:
            return found._replace(meter=instruction.meter_id)
        case ofp.OFPIT_APPLY_ACTIONS:
            return found._replace(actions=found.actions + _actions(instruction.actions))
        case ofp.OFPIT_WRITE_METADATA:
            return found._replace(metadata=instruction.metadata)
        case ofp.OFPIT_GOTO_TABLE:
            return found._replace(goto=instruction.table_id)
    return found._replace(actions=(*found.actions, _ALIEN))


def _actions(actions: Iterable[Any]) -> tuple[Action, ...]:
    return tuple(map(_action, actions))


def _action(action: Any) -> Action:
    match action:
        case parser.OFPActionOutput():
            return Action("output", action.port)
        case parser.OFPActionGroup():
            return Action("group", action.group_id)
        case parser.OFPActionPushVlan():
            return Action("push_vlan")
        case parser.OFPActionPopVlan():
            return Action("pop_vlan")
        case parser.OFPActionSetField(key="vlan_vid" | "vlan_pcp"):
            return Action(action.key, action.value & ~ofp.OFPVID_PRESENT)
    return _ALIEN
