"""One simulated OpenFlow 1.3 switch: the controller's bytes in, answers and frames out."""

import time
from collections import Counter, deque
from dataclasses import dataclass, field
from struct import Struct
from typing import NamedTuple

from os_ken.ofproto import ofproto_v1_3 as ofp

from .flow_tables import Action, Flow, RefusedError, Tables, actions, edited

_HEADER = Struct("!BBHI")
_FEATURES = Struct("!QIBB2xII")
_PORT = Struct("!I4x6s2x16s4xI24x")
_PORT_STATS = Struct("!I4xQQQQ72x")
_PACKET_IN = Struct("!IHBBQHHII6x")
_PACKET_OUT = Struct("!4xIH6x")
_LONGEST_BODY = 0xFF00
_MOST_HOPS = 100_000  # of one frame and its copies, which only a loop can reach


@dataclass(slots=True, eq=False)
class Port:
    switch: "Switch"
    number: int
    name: str
    peer: "Port | None" = None  # a host's port has none
    up: bool = True
    packets_in: int = 0
    packets_out: int = 0
    octets_in: int = 0
    octets_out: int = 0

    def described(self) -> bytes:
        address = b"\x06" + self.switch.dpid.to_bytes(3) + (self.number & 0xFFFF).to_bytes(2)
        state = ofp.OFPPS_LIVE if self.up else ofp.OFPPS_LINK_DOWN
        return _PORT.pack(self.number, address, self.name.encode(), state)

    def counted(self) -> bytes:
        counts = self.packets_in, self.packets_out, self.octets_in, self.octets_out
        return _PORT_STATS.pack(self.number, *counts)


class Confirmation(NamedTuple):
    """When a switch answered a barrier after a change, and the rules that it then held."""

    time: float
    tables: Tables


@dataclass(slots=True)
class Journey:
    """One frame and its copies, on their way through the network.

    With a `moment`, they meet the rules that were confirmed by then, and leave no trace.
    """

    moment: float | None = None
    arriving: deque[tuple[Port, bytes]] = field(default_factory=deque)
    delivered: list[tuple[Port, bytes]] = field(default_factory=list)

    def finish(self) -> None:
        for _ in range(_MOST_HOPS):
            if not self.arriving:
                return
            port, frame = self.arriving.popleft()
            if self.moment is None:
                port.packets_in += 1
                port.octets_in += len(frame)
            port.switch.classify(port.number, frame, self)
        raise RuntimeError("a frame loops")


class Switch:
    """It adds itself to `talking` whenever it puts something in its `outbox`."""

    def __init__(self, dpid: int, name: str, talking: dict["Switch", None]) -> None:
        self.dpid, self.name, self._talking = dpid, name, talking
        self.ports: dict[int, Port] = {}
        self.refusals: Counter[str] = Counter()
        self.history: list[Confirmation] = []
        self.outbox = bytearray()
        self.connected = False
        self._inbox = b""
        self.wipe()

    def add_port(self, name: str = "") -> Port:
        number = len(self.ports) + 1
        self.ports[number] = Port(self, number, name or f"{self.name}-eth{number}")
        return self.ports[number]

    def wipe(self) -> None:
        self._tables, self._changed = Tables(), False
        self.history[:] = [Confirmation(0, Tables())]

    def greet(self) -> None:
        self.connected, self._inbox, self._role = True, b"", ofp.OFPCR_ROLE_EQUAL.to_bytes(4)
        self.outbox.clear()
        self._send(ofp.OFPT_HELLO)

    def set_port(self, port: Port, *, up: bool) -> None:
        port.up = up
        self._send(ofp.OFPT_PORT_STATUS, bytes([ofp.OFPPR_MODIFY]) + bytes(7) + port.described())

    def receive(self, data: bytes) -> None:
        data, start = self._inbox + data, 0
        while start + _HEADER.size <= len(data):
            _, kind, length, xid = _HEADER.unpack_from(data, start)
            if start + length > len(data):
                break
            try:
                self._obey(kind, data[start + _HEADER.size : start + length], xid)
            except RefusedError as refusal:
                error, code = refusal.args
                self.refusals[ofp.ofp_error_code_to_str(error, code)] += 1
                culprit = data[start : start + min(length, 64)]
                self._send(ofp.OFPT_ERROR, error.to_bytes(2) + code.to_bytes(2) + culprit, xid)
            start += length
        self._inbox = data[start:]

    def classify(self, port: int, frame: bytes, journey: Journey) -> None:
        """Pass a frame through the tables."""
        tables, table, metadata = self._tables_at(journey.moment), 0, 0
        while table is not None and (flow := tables.look_up(table, port, metadata, frame)):
            if journey.moment is None:
                flow.packets += 1
                flow.octets += len(frame)
            listed, _, (value, mask), table = flow.does
            frame = self._act(listed, port, frame, journey, flow)
            metadata = metadata & ~mask | value

    def _tables_at(self, moment: float | None) -> Tables:
        if moment is None:
            return self._tables
        return next(tables for when, tables in reversed(self.history) if when <= moment)

    def _act(
        self, listed: tuple[Action, ...], port: int, frame: bytes, journey: Journey, by: Flow | None
    ) -> bytes:
        for action in listed:
            kind, argument, value = action
            if kind == ofp.OFPAT_OUTPUT:
                self._output(argument, port, frame, journey, by)
            elif kind == ofp.OFPAT_GROUP:
                for bucket in self._buckets(argument, journey):
                    self._act(bucket, port, frame, journey, by)
            elif kind == ofp.OFPAT_SET_FIELD and argument == ofp.OFPXMT_OFB_IN_PORT:
                port = value
            else:
                frame = edited(frame, action)
        return frame

    def _buckets(self, number: int, journey: Journey) -> list[tuple[Action, ...]]:
        if (group := self._tables_at(journey.moment).groups.get(number)) is None:
            raise RefusedError(ofp.OFPET_BAD_ACTION, ofp.OFPBAC_BAD_OUT_GROUP)
        if group.kind == ofp.OFPGT_FF:
            return [bucket for watched, bucket in group.buckets if self.ports[watched].up][:1]
        return [bucket for _, bucket in group.buckets]

    def _output(self, to: int, port: int, frame: bytes, journey: Journey, by: Flow | None) -> None:
        if to == ofp.OFPP_CONTROLLER:
            if journey.moment is None:
                self._report(port, frame, by)
        elif to == ofp.OFPP_TABLE:
            self.classify(port, frame, journey)
        elif to in (ofp.OFPP_ALL, ofp.OFPP_FLOOD):
            for number in self.ports:
                self._output(number, port, frame, journey, by)
        elif to != port and (out := self.ports.get(port if to == ofp.OFPP_IN_PORT else to)):
            if journey.moment is None:
                out.packets_out += 1
                out.octets_out += len(frame)
            if out.up and out.peer:
                journey.arriving.append((out.peer, frame))
            elif out.up:
                journey.delivered.append((out, frame))

    def _report(self, port: int, frame: bytes, by: Flow | None) -> None:
        """Like Open vSwitch, it has no buffers, and so sends the whole frame."""
        missed = by and not (by.priority or by.mask)
        reason = ofp.OFPR_NO_MATCH if missed else ofp.OFPR_ACTION
        origin = (by.table, by.cookie) if by else (0, 2**64 - 1)
        match = ofp.OFPMT_OXM, 12, ofp.OXM_OF_IN_PORT, port
        head = _PACKET_IN.pack(ofp.OFP_NO_BUFFER, len(frame), reason, *origin, *match)
        self._send(ofp.OFPT_PACKET_IN, head + frame)

    def _obey(self, kind: int, body: bytes, xid: int) -> None:
        if kind == ofp.OFPT_PACKET_OUT:
            (port, length), journey = _PACKET_OUT.unpack_from(body), Journey()
            end = _PACKET_OUT.size + length
            self._act(actions(body[_PACKET_OUT.size : end]), port, body[end:], journey, None)
            journey.finish()
        elif change := _CHANGES.get(kind):
            change(self._tables, body)
            self._changed = True
        elif kind == ofp.OFPT_MULTIPART_REQUEST:
            self._list(int.from_bytes(body[:2]), body[8:], xid)
        elif kind not in (ofp.OFPT_HELLO, ofp.OFPT_ECHO_REPLY, ofp.OFPT_SET_CONFIG):
            self._send(kind + 1, self._answer(kind, body), xid)

    def _answer(self, kind: int, body: bytes) -> bytes:
        match kind:
            case ofp.OFPT_ECHO_REQUEST:
                return body
            case ofp.OFPT_BARRIER_REQUEST:
                if self._changed:
                    self.history.append(Confirmation(time.time(), self._tables.copy()))
                    self._changed = False
                return b""
            case ofp.OFPT_FEATURES_REQUEST:
                abilities = ofp.OFPC_FLOW_STATS | ofp.OFPC_PORT_STATS
                return _FEATURES.pack(self.dpid, 0, 254, 0, abilities, 0)
            case ofp.OFPT_ROLE_REQUEST:
                if int.from_bytes(body[:4]) != ofp.OFPCR_ROLE_NOCHANGE:
                    self._role = body[:4]
                return self._role + body[4:]
        raise RefusedError(ofp.OFPET_BAD_REQUEST, ofp.OFPBRC_BAD_TYPE)

    def _list(self, kind: int, request: bytes, xid: int) -> None:
        part = b""
        for entry in self._entries(kind, request):
            if len(part) + len(entry) > _LONGEST_BODY:
                more = kind.to_bytes(2) + ofp.OFPMPF_REPLY_MORE.to_bytes(2) + bytes(4)
                self._send(ofp.OFPT_MULTIPART_REPLY, more + part, xid)
                part = b""
            part += entry
        self._send(ofp.OFPT_MULTIPART_REPLY, kind.to_bytes(2) + bytes(6) + part, xid)

    def _entries(self, kind: int, request: bytes) -> list[bytes]:
        match kind:
            case ofp.OFPMP_PORT_DESC:
                local = Port(self, ofp.OFPP_LOCAL, self.name)
                return [port.described() for port in (local, *self.ports.values())]
            case ofp.OFPMP_PORT_STATS:
                asked, ports = int.from_bytes(request[:4]), self.ports.values()
                return [port.counted() for port in ports if asked in (port.number, ofp.OFPP_ANY)]
            case ofp.OFPMP_FLOW:
                return [flow.listed() for flow in self._tables.asked_for(request)]
            case ofp.OFPMP_AGGREGATE:
                flows = self._tables.asked_for(request)
                packets, octets = sum(f.packets for f in flows), sum(f.octets for f in flows)
                return [packets.to_bytes(8), octets.to_bytes(8), len(flows).to_bytes(4), bytes(4)]
            case ofp.OFPMP_GROUP_DESC:
                return [group.listed for group in self._tables.groups.values()]
            case ofp.OFPMP_METER_CONFIG:
                return list(self._tables.meters.values())
        raise RefusedError(ofp.OFPET_BAD_REQUEST, ofp.OFPBRC_BAD_MULTIPART)

    def _send(self, kind: int, body: bytes = b"", xid: int = 0) -> None:
        if self.connected:
            self.outbox += _HEADER.pack(ofp.OFP_VERSION, kind, _HEADER.size + len(body), xid) + body
            self._talking[self] = None


_CHANGES = {
    ofp.OFPT_FLOW_MOD: Tables.change_flow,
    ofp.OFPT_GROUP_MOD: Tables.change_group,
    ofp.OFPT_METER_MOD: Tables.change_meter,
}
