"""The flows, groups and meters of a simulated OpenFlow 1.3 switch, read straight from the wire.

Flows match on the port, the metadata and the Ethernet and VLAN headers, and never time out. Meters
are kept and listed, but drop nothing. Whatever else is asked for is refused, never ignored.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from struct import Struct
from typing import NamedTuple

from os_ken.ofproto import ofproto_v1_3 as ofp

# All that a flow can match is one integer. These are each field's lowest bit in it, and its width.
_PLACES = {
    ofp.OFPXMT_OFB_VLAN_VID: (0, 13),
    ofp.OFPXMT_OFB_VLAN_PCP: (13, 3),
    ofp.OFPXMT_OFB_ETH_TYPE: (16, 16),
    ofp.OFPXMT_OFB_ETH_SRC: (32, 48),
    ofp.OFPXMT_OFB_ETH_DST: (80, 48),
    ofp.OFPXMT_OFB_IN_PORT: (128, 32),
    ofp.OFPXMT_OFB_METADATA: (160, 64),
}
_WRITABLE = _PLACES.keys() - {ofp.OFPXMT_OFB_ETH_TYPE, ofp.OFPXMT_OFB_METADATA}
_TAGS = b"\x81\x00", b"\x88\xa8"

_PAIR = Struct("!HH")
_FLOW_MOD = Struct("!QQBBHHH4xIIH2x")
_FLOW_STATS = Struct("!HB9xH10xQQQ")
_FLOW_REQUEST = Struct("!B15xQQ2xH")
_BUCKET = Struct("!H2xI8x")

Action = tuple[int, int, int]
"""Its type, its argument, and for a set-field the value."""


class RefusedError(Exception):
    """Its arguments are the type and the code of an OpenFlow error."""


class Instructions(NamedTuple):
    actions: tuple[Action, ...] = ()
    meter: int | None = None
    metadata: tuple[int, int] = 0, 0  # the value and its mask
    goto: int | None = None


@dataclass(slots=True)
class Flow:
    table: int
    priority: int
    value: int
    mask: int
    cookie: int
    does: Instructions
    wire: bytes  # the match and the instructions
    packets: int = 0
    octets: int = 0

    def listed(self) -> bytes:
        head = self.table, self.priority, self.cookie, self.packets, self.octets
        return _FLOW_STATS.pack(_FLOW_STATS.size + len(self.wire), *head) + self.wire


class Group(NamedTuple):
    kind: int
    buckets: list[tuple[int, tuple[Action, ...]]]  # each with the port that it watches
    listed: bytes


@dataclass(slots=True)
class Tables:
    flows: dict[tuple[int, int, int, int], Flow] = field(default_factory=dict)
    groups: dict[int, Group] = field(default_factory=dict)
    meters: dict[int, bytes] = field(default_factory=dict)
    _ranked: dict[int, list[Flow]] = field(default_factory=dict)

    def copy(self) -> "Tables":
        return Tables(self.flows.copy(), self.groups.copy(), self.meters.copy())

    def look_up(self, table: int, port: int, metadata: int, frame: bytes) -> Flow | None:
        if (flows := self._ranked.get(table)) is None:
            flows = self._ranked[table] = [f for f in self.flows.values() if f.table == table]
            flows.sort(key=lambda flow: -flow.priority)
        if frame[12:14] in _TAGS:
            header = int.from_bytes(frame[:12] + frame[16:18] + frame[14:16]) | ofp.OFPVID_PRESENT
        else:
            header = int.from_bytes(frame[:14]) << 16
        fields = (metadata << 32 | port) << 128 | header
        for flow in flows:
            if fields & flow.mask == flow.value:
                return flow
        return None

    def asked_for(self, request: bytes) -> list[Flow]:
        """The flows that a request for statistics selects."""
        table, cookie, cookies, length = _FLOW_REQUEST.unpack_from(request)
        match = _match(request[_FLOW_REQUEST.size :][: length - 4])
        return list(self._within(table, *match, cookie, cookies))

    def change_flow(self, body: bytes) -> None:
        cookie, cookies, table, command, idle, hard, priority, *_ = _FLOW_MOD.unpack_from(body)
        wire = body[_FLOW_MOD.size :]
        length = int.from_bytes(wire[2:4])
        value, mask = _match(wire[4:length])
        slot = table, priority, value, mask
        self._ranked.clear()
        if command == ofp.OFPFC_ADD:
            if idle or hard:
                raise RefusedError(ofp.OFPET_FLOW_MOD_FAILED, ofp.OFPFMFC_BAD_TIMEOUT)
            does = _instructions(wire[length + -length % 8 :])
            self._require_groups(does.actions)
            if does.meter is not None and does.meter not in self.meters:
                raise RefusedError(ofp.OFPET_METER_MOD_FAILED, ofp.OFPMMFC_UNKNOWN_METER)
            self.flows[slot] = Flow(*slot, cookie, does, wire)
        elif command == ofp.OFPFC_DELETE_STRICT:
            if slot in self.flows and not (self.flows[slot].cookie ^ cookie) & cookies:
                del self.flows[slot]
        elif command == ofp.OFPFC_DELETE:
            self._remove(self._within(table, value, mask, cookie, cookies))
        else:
            raise RefusedError(ofp.OFPET_FLOW_MOD_FAILED, ofp.OFPFMFC_BAD_COMMAND)

    def change_group(self, body: bytes) -> None:
        command, kind, number = body[1], body[2], int.from_bytes(body[4:8])
        if command == ofp.OFPGC_DELETE:
            for gone in list(self.groups) if number == ofp.OFPG_ALL else [number]:
                self.groups.pop(gone, None)
                use = ofp.OFPAT_GROUP, gone, 0
                self._remove(flow for flow in self.flows.values() if use in flow.does.actions)
            return
        if (number in self.groups) == (command == ofp.OFPGC_ADD):
            code = ofp.OFPGMFC_GROUP_EXISTS if number in self.groups else ofp.OFPGMFC_UNKNOWN_GROUP
            raise RefusedError(ofp.OFPET_GROUP_MOD_FAILED, code)
        if kind == ofp.OFPGT_SELECT:
            raise RefusedError(ofp.OFPET_GROUP_MOD_FAILED, ofp.OFPGMFC_BAD_TYPE)
        buckets, start = [], 8
        while start < len(body):
            length, watched = _BUCKET.unpack_from(body, start)
            buckets.append((watched, actions(body[start + _BUCKET.size : start + length])))
            self._require_groups(buckets[-1][1])
            start += length
        self.groups[number] = Group(kind, buckets, len(body).to_bytes(2) + body[2:])

    def change_meter(self, body: bytes) -> None:
        command, number = body[1], int.from_bytes(body[4:8])
        if command == ofp.OFPMC_DELETE:
            for gone in list(self.meters) if number == ofp.OFPM_ALL else [number]:
                self.meters.pop(gone, None)
                self._remove(flow for flow in self.flows.values() if flow.does.meter == gone)
        elif (number in self.meters) == (command == ofp.OFPMC_ADD):
            code = ofp.OFPMMFC_METER_EXISTS if number in self.meters else ofp.OFPMMFC_UNKNOWN_METER
            raise RefusedError(ofp.OFPET_METER_MOD_FAILED, code)
        else:
            self.meters[number] = len(body).to_bytes(2) + body[2:]

    def _within(
        self, table: int, value: int, mask: int, cookie: int, cookies: int
    ) -> Iterator[Flow]:
        for flow in self.flows.values():
            covered = flow.mask & mask == mask and flow.value & mask == value
            marked = not (flow.cookie ^ cookie) & cookies
            if covered and marked and table in (flow.table, ofp.OFPTT_ALL):
                yield flow

    def _remove(self, flows: Iterator[Flow]) -> None:
        for flow in list(flows):
            del self.flows[flow.table, flow.priority, flow.value, flow.mask]
            self._ranked.clear()

    def _require_groups(self, listed: tuple[Action, ...]) -> None:
        for kind, number, _ in listed:
            if kind == ofp.OFPAT_GROUP and number not in self.groups:
                raise RefusedError(ofp.OFPET_BAD_ACTION, ofp.OFPBAC_BAD_OUT_GROUP)


@lru_cache(maxsize=1 << 16)
def actions(wire: bytes) -> tuple[Action, ...]:
    found = []
    for kind, body in _parts(wire):
        if kind in (ofp.OFPAT_OUTPUT, ofp.OFPAT_GROUP):
            found.append((kind, int.from_bytes(body[:4]), 0))
        elif kind in (ofp.OFPAT_PUSH_VLAN, ofp.OFPAT_POP_VLAN):
            found.append((kind, int.from_bytes(body[:2]), 0))
        elif kind == ofp.OFPAT_SET_FIELD and body[0] == 0x80 and body[2] >> 1 in _WRITABLE:
            found.append((kind, body[2] >> 1, int.from_bytes(body[4 : 4 + body[3]])))
        else:
            raise RefusedError(ofp.OFPET_BAD_ACTION, ofp.OFPBAC_BAD_TYPE)
    return tuple(found)


def edited(frame: bytes, action: Action) -> bytes:
    """The frame after a push, a pop or a set-field."""
    kind, what, value = action
    tagged = frame[12:14] in _TAGS
    if kind == ofp.OFPAT_PUSH_VLAN:
        return frame[:12] + what.to_bytes(2) + (frame[14:16] if tagged else bytes(2)) + frame[12:]
    if kind == ofp.OFPAT_POP_VLAN:
        return frame[:12] + frame[16:] if tagged else frame
    if what == ofp.OFPXMT_OFB_ETH_DST:
        return value.to_bytes(6) + frame[6:]
    if what == ofp.OFPXMT_OFB_ETH_SRC:
        return frame[:6] + value.to_bytes(6) + frame[12:]
    if not tagged:
        raise RefusedError(ofp.OFPET_BAD_ACTION, ofp.OFPBAC_MATCH_INCONSISTENT)
    tag = int.from_bytes(frame[14:16])
    is_id = what == ofp.OFPXMT_OFB_VLAN_VID
    tag = tag & 0xF000 | value & 0xFFF if is_id else tag & 0x1FFF | value << 13
    return frame[:14] + tag.to_bytes(2) + frame[16:]


def _parts(wire: bytes) -> Iterator[tuple[int, bytes]]:
    """The type and the body of each action or instruction in a list."""
    start = 0
    while start < len(wire):
        kind, length = _PAIR.unpack_from(wire, start)
        yield kind, wire[start + _PAIR.size : start + length]
        start += length


@lru_cache(maxsize=1 << 16)
def _match(wire: bytes) -> tuple[int, int]:
    value = mask = start = 0
    while start < len(wire):
        name, masked = divmod(wire[start + 2], 2)
        if wire[start] != 0x80 or name not in _PLACES:
            raise RefusedError(ofp.OFPET_BAD_MATCH, ofp.OFPBMC_BAD_FIELD)
        (shift, width), end = _PLACES[name], start + 4 + wire[start + 3]
        middle = end - wire[start + 3] // 2 * masked
        value |= int.from_bytes(wire[start + 4 : middle]) << shift
        mask |= (int.from_bytes(wire[middle:end]) if masked else (1 << width) - 1) << shift
        start = end
    return value & mask, mask


@lru_cache(maxsize=1 << 16)
def _instructions(wire: bytes) -> Instructions:
    does = Instructions()
    for kind, body in _parts(wire):
        match kind:
            case ofp.OFPIT_APPLY_ACTIONS:
                does = does._replace(actions=actions(body[4:]))
            case ofp.OFPIT_METER:
                does = does._replace(meter=int.from_bytes(body))
            case ofp.OFPIT_WRITE_METADATA:
                value, mask = int.from_bytes(body[4:12]), int.from_bytes(body[12:])
                does = does._replace(metadata=(value & mask, mask))
            case ofp.OFPIT_GOTO_TABLE:
                does = does._replace(goto=body[0])
            case _:
                raise RefusedError(ofp.OFPET_BAD_INSTRUCTION, ofp.OFPBIC_UNSUP_INST)
    return does
