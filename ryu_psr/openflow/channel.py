"""The conversation with one switch: messages in become events, and commands become messages."""

from collections import deque
from typing import Any

from ryu_psr.control import messages
from ryu_psr.forwarding.rules import Rule
from ryu_psr.openflow import decoding, encoding
from ryu_psr.openflow.connection import Connection
from ryu_psr.openflow.encoding import HEADER
from ryu_psr.openflow.framework import ofp

_ANSWERS = ofp.OFPT_MULTIPART_REPLY, ofp.OFPT_ERROR


class Channel:
    """It first reads the switch's rules. `connected` is true once that was reported."""

    patience = 15  # seconds, with a switch that owes an answer

    def __init__(self, connection: Connection, now: float) -> None:
        self.connection = connection
        self.connected = False
        self.announced = False  # whether the driver knows of it
        self.silent_since: float | None = now  # while an answer is owed
        self._echo_owed = False
        self._xid = 0
        self._ports: dict[int, messages.Port] = {}
        self._reading: set[int] = set()
        self._found: list[Rule | None] = []
        self._counts: dict[int, tuple[int, dict[int, Any]]] = {}  # by kind: its xid, and so far
        self._batches: deque[tuple[int, int, list[encoding.Message]]] = deque()  # with last xid

    def begin(self) -> None:
        self._note_ports()
        self._ask_for_rules()

    def keep_alive(self, now: float) -> bool:
        """Ask for a sign of life if nothing else does, and return whether it did."""
        if self._echo_owed and self.silent_since is None:  # it answered something else meanwhile
            self.silent_since = now
        return False

    def receive(self, kind: int, xid: int, message: bytes) -> messages.Event | None:
        """Raises struct.error, ValueError or LookupError if the message is malformed."""
        if kind == ofp.OFPT_ECHO_REQUEST:
            connection = self.connection
            if not connection.clogged:
                connection.outbox += message[:1] + bytes([ofp.OFPT_ECHO_REPLY]) + message[2:]
        elif xid in self._reading and kind in _ANSWERS:
            return self._read(kind, xid, message)
        elif kind == ofp.OFPT_PORT_STATUS:
            return self._port_status(message)
        elif self.connected:
            self.silent_since = None
            return self._event(kind, xid, message)
        return None

    def send(self, command: messages.Command, now: float) -> None:
        if not self.connected:
            return
        if isinstance(command, messages.FrameOut):
            self._write(encoding.packet_out(command.port, command.frame))
            return
        match command:
            case messages.Echo():
                self._echo_owed = True
                self._write(encoding.ECHO)
            case messages.Install():
                sent = encoding.install(command)
                self._batches.append((self._write(*sent), command.batch, sent))
            case messages.CountPorts():
                self._counts[ofp.OFPMP_PORT_STATS] = self._write(encoding.PORT_COUNTERS), {}
            case messages.CountMeters():
                self._counts[ofp.OFPMP_METER] = self._write(encoding.METER_COUNTERS), {}
            case messages.Read():
                self._ask_for_rules()
        if self.silent_since is None:
            self.silent_since = now

    def _note_ports(self) -> None:
        described = dict(self.connection.ports).values()
        self._ports = {
            each.port_no: decoding.port(
                each.port_no, each.hw_addr, each.name, each.config, each.state
            )
            for each in described
        }

    def _ask_for_rules(self) -> None:
        self._reading = set(map(self._write, encoding.LISTINGS))

    def _write(self, *sent: encoding.Message) -> int:
        """Return the last xid. The framework counts from a random start, and we from 1."""
        xid, pack, parts = self._xid if self._xid < 0xF0000000 else 0, HEADER.pack, []
        for kind, body, _ in sent:
            xid += 1
            parts.append(pack(4, kind, 8 + len(body), xid) + body)
        self._xid = xid
        self.connection.outbox += b"".join(parts)
        return xid

    def _event(self, kind: int, xid: int, message: bytes) -> messages.Event | None:
        dpid = self.connection.id
        if kind == ofp.OFPT_PACKET_IN:
            return messages.FrameIn(dpid, *decoding.packet_in(message))
        if kind == ofp.OFPT_ECHO_REPLY:
            self._echo_owed = False
            return messages.EchoReply(dpid)
        if kind == ofp.OFPT_BARRIER_REPLY and self._batches and self._batches[0][0] == xid:
            return messages.Confirmed(dpid, self._batches.popleft()[1])
        if kind in _ANSWERS and any(xid == asked for asked, _ in self._counts.values()):
            # An error means that it keeps no counters, which only leaves its load unknown.
            return self._counted(message) if kind == ofp.OFPT_MULTIPART_REPLY else None
        if kind == ofp.OFPT_ERROR:
            about = (
                sent[xid - last - 1][2]
                for last, _, sent in self._batches
                if last - len(sent) < xid <= last
            )
            return messages.Refused(dpid, next(about, None), decoding.error(message))
        return None

    def _port_status(self, message: bytes) -> messages.Event | None:
        number, port = decoding.port_status(message)
        self._ports.pop(number, None)
        if port:
            self._ports[number] = port
        told = self.connected and number <= ofp.OFPP_MAX
        return messages.PortChanged(self.connection.id, number, port) if told else None

    def _counted(self, message: bytes) -> messages.Event | None:
        kind, more, entries = decoding.multipart(message)
        _, octets = self._counts[kind]
        octets.update(entries)
        event = messages.MetersCounted if kind == ofp.OFPMP_METER else messages.PortsCounted
        return None if more else event(self.connection.id, octets)

    def _read(self, kind: int, xid: int, message: bytes) -> messages.Event | None:
        # An error means that the switch has no groups or meters. Its refusals will say so.
        if kind == ofp.OFPT_MULTIPART_REPLY:
            listed, more, entries = decoding.multipart(message)
            if listed not in encoding.LISTED:
                raise ValueError("not a listing")
            self._found += entries
            if more:
                return None
        self._reading.remove(xid)
        if self._reading:
            return None
        dpid, local = self.connection.id, self._ports.get(ofp.OFPP_LOCAL)
        found, self._found = self._found, []
        rules = [rule for rule in found if rule is not None]
        foreign = len(found) - len(rules)
        if self.connected:
            return messages.Listed(dpid, rules, foreign)
        self.connected, self.announced, self.silent_since = True, True, None
        ports = [port for port in self._ports.values() if port.number <= ofp.OFPP_MAX]
        return messages.Connected(dpid, rules, foreign, local.name if local else "", ports)
