"""The conversation with one switch: messages in become events, and commands become messages."""

import socket
from collections import deque
from contextlib import suppress
from typing import Any

from ryu_psr.control import messages
from ryu_psr.forwarding.rules import Rule
from ryu_psr.openflow import decoding, encoding
from ryu_psr.openflow.framework import ofp, parser

# The framework's queue for a switch holds 16 writes, and then blocks the writer.
_QUEUE_DEPTH = 8
_LARGEST_WRITE = 1 << 16


class Channel:
    """It first reads the switch's rules. `connected` is true once that was reported."""

    patience = 15  # seconds, with a switch that owes an answer

    def __init__(self, datapath: Any, now: float) -> None:
        self.datapath = datapath
        self.connected = False
        self.announced = False  # whether the driver knows of it
        self.silent_since: float | None = now  # while an answer is owed
        self._echo_owed = False
        self._outbox = bytearray()
        self._xid = self._counting = 0
        self._octets: dict[int, tuple[int, int]] = {}
        self._ports: dict[int, messages.Port] = {}
        self._reading: set[int] = set()
        self._found: list[Rule | None] = []
        self._batches: deque[tuple[int, int, dict[int, Rule | None]]] = deque()

    @property
    def closed(self) -> bool:
        """os-ken raises no event when a switch hangs up, but it does close the socket."""
        return bool(self.datapath.socket.fileno() == -1 or self.datapath.send_q is None)

    def begin(self) -> None:
        self._note_ports()
        self._ask_for_rules()

    def keep_alive(self, now: float) -> bool:
        """Ask for a sign of life if nothing else does, and return whether it did."""
        if self._echo_owed and self.silent_since is None:  # it answered something else meanwhile
            self.silent_since = now
        return False

    def _note_ports(self) -> None:
        self._ports = {n: decoding.port(port) for n, port in dict(self.datapath.ports).items()}

    def _ask_for_rules(self) -> None:
        requests = (
            parser.OFPFlowStatsRequest(self.datapath),
            parser.OFPGroupDescStatsRequest(self.datapath),
            parser.OFPMeterConfigStatsRequest(self.datapath),
        )
        self._reading = set(map(self._request, requests))

    def _request(self, request: Any) -> int:
        request.serialize()
        body = bytes(request.buf[encoding.HEADER.size :])
        return self._write(encoding.Message(ofp.OFPT_MULTIPART_REQUEST, body))

    def receive(self, message: Any) -> messages.Event | None:
        dpid = self.datapath.id
        if message.xid in self._reading and message.msg_type in _ANSWERS:
            return self._read(message)
        if message.msg_type == ofp.OFPT_PORT_STATUS:
            return self._port_status(message)
        if not self.connected:
            return None
        self.silent_since = None
        if message.xid == self._counting and message.msg_type in _ANSWERS:
            return self._counted(message)
        match message.msg_type:
            case ofp.OFPT_PACKET_IN:
                return messages.FrameIn(dpid, message.match.get("in_port", 0), bytes(message.data))
            case ofp.OFPT_ECHO_REPLY:
                self._echo_owed = False
                return messages.EchoReply(dpid)
            case ofp.OFPT_BARRIER_REPLY if self._batches and self._batches[0][0] == message.xid:
                return messages.Confirmed(dpid, self._batches.popleft()[1])
            case ofp.OFPT_ERROR:
                sent = (rules[message.xid] for *_, rules in self._batches if message.xid in rules)
                return messages.Refused(dpid, next(sent, None), decoding.error(message))
        return None

    def send(self, command: messages.Command, now: float) -> None:
        if not self.connected:
            return
        match command:
            case messages.FrameOut(port=port, frame=frame):
                self._write(encoding.packet_out(port, frame))
            case messages.Echo():
                self._echo_owed = True
                self._write(encoding.ECHO)
            case messages.Count():
                self._counting, self._octets = (
                    self._request(parser.OFPPortStatsRequest(self.datapath)),
                    {},
                )
            case messages.Read():
                self._ask_for_rules()
            case messages.Install():
                sent = {self._write(message): message.rule for message in encoding.install(command)}
                self._batches.append((self._xid, command.batch, sent))
        if self.silent_since is None and not isinstance(command, messages.FrameOut):
            self.silent_since = now

    @property
    def has_output(self) -> bool:
        return bool(self._outbox)

    def flush(self) -> bool:
        """Pass on what the switch has room for, without blocking. Return whether that was all."""
        queue = self.datapath.send_q
        while self._outbox and queue is not None and queue.qsize() < _QUEUE_DEPTH:
            # Whole messages only: the framework may put an echo reply between two writes.
            size = 0
            while size < min(len(self._outbox), _LARGEST_WRITE):
                size += int.from_bytes(self._outbox[size + 2 : size + 4])
            self.datapath.send(bytes(self._outbox[:size]))
            del self._outbox[:size]
        return not self._outbox

    def close(self) -> None:
        # Not `datapath.close`: that posts an event to our own queue, and would block if it is full.
        with suppress(OSError):
            self.datapath.socket.shutdown(socket.SHUT_RDWR)
        queue = self.datapath.send_q
        if queue is not None and queue.empty():
            self.datapath.send(b"", close_socket=True)  # ends the thread that writes

    def _write(self, message: encoding.Message) -> int:
        # The framework counts the xids of other apps from a random start, and we from 1.
        self._xid = self._xid % 0xFFFFFFFF + 1
        length = encoding.HEADER.size + len(message.body)
        self._outbox += encoding.HEADER.pack(ofp.OFP_VERSION, message.kind, length, self._xid)
        self._outbox += message.body
        return self._xid

    def _port_status(self, message: Any) -> messages.Event | None:
        number = message.desc.port_no
        port = None if message.reason == ofp.OFPPR_DELETE else decoding.port(message.desc)
        self._ports.pop(number, None)
        if port:
            self._ports[number] = port
        told = self.connected and number <= ofp.OFPP_MAX
        return messages.PortChanged(self.datapath.id, number, port) if told else None

    def _counted(self, message: Any) -> messages.Event | None:
        if not isinstance(message, parser.OFPPortStatsReply):
            return None  # it keeps no counters, which only leaves its load unknown
        self._octets |= {port.port_no: (port.rx_bytes, port.tx_bytes) for port in message.body}
        more = message.flags & ofp.OFPMPF_REPLY_MORE
        return None if more else messages.Counted(self.datapath.id, self._octets)

    def _read(self, message: Any) -> messages.Event | None:
        # An error means that the switch has no groups or meters. Its refusals will say so.
        if message.msg_type == ofp.OFPT_MULTIPART_REPLY:
            self._found += map(_DECODERS[message.type], message.body)
            if message.flags & ofp.OFPMPF_REPLY_MORE:
                return None
        self._reading.remove(message.xid)
        if self._reading:
            return None
        dpid, local = self.datapath.id, self._ports.get(ofp.OFPP_LOCAL)
        found, self._found = self._found, []
        rules = [rule for rule in found if rule is not None]
        if self.connected:
            return messages.Listed(dpid, rules, found.count(None))
        self.connected, self.announced, self.silent_since = True, True, None
        ports = [port for port in self._ports.values() if port.number <= ofp.OFPP_MAX]
        return messages.Connected(
            dpid, rules, found.count(None), local.name if local else "", ports
        )


_ANSWERS = ofp.OFPT_MULTIPART_REPLY, ofp.OFPT_ERROR
_DECODERS: dict[int, Any] = {
    ofp.OFPMP_FLOW: decoding.flow,
    ofp.OFPMP_GROUP_DESC: decoding.group,
    ofp.OFPMP_METER_CONFIG: decoding.meter,
}
