"""What a switch says of its rules, its ports and its errors, as plain values.

Each function takes a whole message, and raises struct.error, ValueError or LookupError if it is
malformed. The tests write the messages with the framework.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from struct import Struct
from typing import Any

from ryu_psr.control.messages import Port
from ryu_psr.forwarding.rules import Action, Flow, Group, Match, Meter
from ryu_psr.openflow.encoding import COOKIE
from ryu_psr.openflow.framework import ofp

# Stands for what we never write. It equals nothing that we want, so the rule is replaced.
_ALIEN = Action("output", 0)

_TWO_SHORTS = Struct("!HH")
_WORD = Struct("!I")
_PORT_STATUS = Struct("!8xB7xI4x6s2x16sII")
_FLOW = Struct("!2xB9xH10xQ16x")
_GROUP = Struct("!2xBxI")
_BUCKET = Struct("!4xI8x")
_METER = Struct("!2xHI")
_BAND = Struct("!H2xII")
_METADATA = Struct("!8xQ")
_PORT_COUNTERS = Struct("!I20xQQ72x")
_METER_COUNTERS = Struct("!I20xQ")
_PACKET_IN_MATCH = 24  # where it starts

_FIELDS = {
    ofp.OXM_OF_IN_PORT: "in_port",
    ofp.OXM_OF_METADATA: "metadata",
    ofp.OXM_OF_ETH_DST: "eth_dst",
    ofp.OXM_OF_ETH_SRC: "eth_src",
    ofp.OXM_OF_ETH_TYPE: "eth_type",
    ofp.OXM_OF_VLAN_VID: "vlan_vid",
    ofp.OXM_OF_VLAN_PCP: "vlan_pcp",
}


def packet_in(message: bytes) -> tuple[int, bytes]:
    """The port and the frame."""
    fields, end = _match(message, _PACKET_IN_MATCH)
    return fields.get(ofp.OXM_OF_IN_PORT, 0), message[end + 2 :]


def port_status(message: bytes) -> tuple[int, Port | None]:
    """The port's number, and None if it was deleted."""
    reason, number, address, *rest = _PORT_STATUS.unpack_from(message)
    return number, None if reason == ofp.OFPPR_DELETE else port(number, address.hex(":"), *rest)


def port(number: int, address: str, name: bytes, config: int, state: int) -> Port:
    """Switches disagree on which of the two bits they set, so either one means down."""
    down = config & ofp.OFPPC_PORT_DOWN or state & ofp.OFPPS_LINK_DOWN
    text = name.split(b"\0")[0].decode(errors="replace")
    return Port(number, "".join(c if c.isprintable() else "?" for c in text), address, not down)


def error_code(message: bytes) -> tuple[int, int]:
    return _TWO_SHORTS.unpack_from(message, 8)


def error(message: bytes) -> str:
    kind, code = error_code(message)
    if kind == ofp.OFPET_EXPERIMENTER:
        return f"error {code} of experimenter {_WORD.unpack_from(message, 12)[0]:#x}"
    return f"{ofp.ofp_error_type_to_str(kind)} {ofp.ofp_error_code_to_str(kind, code)}"


def role(message: bytes) -> tuple[int, int]:
    """The role and the generation."""
    return Struct("!8xI4xQ").unpack_from(message)


def multipart(message: bytes) -> tuple[int, bool, list[Any]]:
    """The kind of a reply, whether more follows, and its rules or its (number, counter) pairs."""
    kind, flags = _TWO_SHORTS.unpack_from(message, 8)
    body, more = message[16:], bool(flags & ofp.OFPMPF_REPLY_MORE)
    if kind == ofp.OFPMP_PORT_STATS:
        return kind, more, [(n, (rx, tx)) for n, rx, tx in _PORT_COUNTERS.iter_unpack(body)]
    decode, length_at = _ENTRIES[kind]
    return kind, more, list(map(decode, _parts(body, length_at)))


def _flow(entry: bytes) -> Flow | None:
    """None if it is not one of ours."""
    table, priority, cookie = _FLOW.unpack_from(entry)
    return _our_flow(table, priority, entry[_FLOW.size :]) if cookie == COOKIE else None


@lru_cache(maxsize=1 << 12)
def _our_flow(table: int, priority: int, data: bytes) -> Flow | None:
    found, end = _match(data, 0)
    fields = {}
    if ofp.OXM_OF_ETH_DST_W in found:
        masked = divmod(found.pop(ofp.OXM_OF_ETH_DST_W), 1 << 48)
        fields["eth_dst"], fields["eth_dst_mask"] = masked
    if not found.keys() <= _FIELDS.keys():
        return None
    fields.update((_FIELDS[header], value) for header, value in found.items())
    if "vlan_vid" in fields:
        fields["vlan_vid"] &= ~ofp.OFPVID_PRESENT
    actions: tuple[Action, ...] = ()
    meter = metadata = goto = None
    for instruction in _parts(data[end:], 2):
        match int.from_bytes(instruction[:2]):
            case ofp.OFPIT_METER:
                [meter] = _WORD.unpack_from(instruction, 4)
            case ofp.OFPIT_APPLY_ACTIONS:
                actions += _actions(instruction[8:])
            case ofp.OFPIT_WRITE_METADATA:
                [metadata] = _METADATA.unpack_from(instruction)
            case ofp.OFPIT_GOTO_TABLE:
                goto = instruction[4]
            case _:
                actions += (_ALIEN,)
    return Flow(Match(table, priority, **fields), actions, meter, metadata, goto)


def _group(entry: bytes) -> Group:
    kind, number = _GROUP.unpack_from(entry)
    if kind not in (ofp.OFPGT_ALL, ofp.OFPGT_FF):
        return Group(number, ((_ALIEN,),))
    buckets = list(_parts(entry[_GROUP.size :], 0))
    watch = tuple(_BUCKET.unpack_from(bucket)[0] for bucket in buckets if kind == ofp.OFPGT_FF)
    return Group(number, tuple(_actions(bucket[_BUCKET.size :]) for bucket in buckets), watch)


def _meter(entry: bytes) -> Meter:
    flags, number = _METER.unpack_from(entry)
    bands = [_BAND.unpack_from(band) for band in _parts(entry[_METER.size :], 2)]
    if [kind for kind, *_ in bands] != [ofp.OFPMBT_DROP]:
        return Meter(number, 0, 0)
    _, rate, burst = bands[0]
    return Meter(number, rate, burst, bool(flags & ofp.OFPMF_PKTPS))


def _actions(data: bytes) -> tuple[Action, ...]:
    return tuple(map(_action, _parts(data, 2)))


@lru_cache(maxsize=1 << 14)
def _action(data: bytes) -> Action:
    kind, [word] = int.from_bytes(data[:2]), _WORD.unpack_from(data, 4)
    match kind, word:
        case ofp.OFPAT_OUTPUT, _:
            return Action("output", word)
        case ofp.OFPAT_GROUP, _:
            return Action("group", word)
        case ofp.OFPAT_PUSH_VLAN, _:
            return Action("push_vlan")
        case ofp.OFPAT_POP_VLAN, _:
            return Action("pop_vlan")
        case ofp.OFPAT_SET_FIELD, ofp.OXM_OF_VLAN_VID:
            return Action("vlan_vid", int.from_bytes(data[8:10]) & ~ofp.OFPVID_PRESENT)
        case ofp.OFPAT_SET_FIELD, ofp.OXM_OF_VLAN_PCP:
            return Action("vlan_pcp", data[8])
    return _ALIEN


def _match(data: bytes, start: int) -> tuple[dict[int, int], int]:
    """The values of a match by their headers, and where it ends."""
    _, length = _TWO_SHORTS.unpack_from(data, start)
    fields, at = {}, start + 4
    while at < start + length:
        [header] = _WORD.unpack_from(data, at)
        value, at = at + 4, at + 4 + (header & 0xFF)
        fields[header] = int.from_bytes(data[value:at])
    return fields, start + length + -length % 8


def _parts(data: bytes, length_at: int) -> Iterator[bytes]:
    """Split a list whose items each give their length at one offset."""
    start = 0
    while start < len(data):
        length = int.from_bytes(data[start + length_at : start + length_at + 2])
        if not 8 <= length <= len(data) - start:
            raise ValueError("an item has an impossible length")
        yield data[start : start + length]
        start += length


_ENTRIES: dict[int, tuple[Callable[[bytes], Any], int]] = {
    ofp.OFPMP_FLOW: (_flow, 0),
    ofp.OFPMP_GROUP_DESC: (_group, 0),
    ofp.OFPMP_METER_CONFIG: (_meter, 0),
    ofp.OFPMP_METER: (_METER_COUNTERS.unpack_from, 4),
}
