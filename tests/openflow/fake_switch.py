"""An OpenFlow 1.3 switch on a real socket. It holds rules and passes probes, but no traffic."""

import select
import socket
import struct
import threading
from collections import Counter
from contextlib import suppress

from os_ken.ofproto import ofproto_v1_3 as ofp

CONTROLLER = "127.0.0.1", 6653

_HEADER = struct.Struct("!BBHI")
_NOT_A_PING = bytes.fromhex("020000000000")


def message(kind, body=b"", xid=0):
    return _HEADER.pack(ofp.OFP_VERSION, kind, _HEADER.size + len(body), xid) + body


def hung_up(connection):
    """Whether the far end has closed, however much is still unread."""
    watcher = select.poll()
    watcher.register(connection, select.POLLRDHUP)
    return bool(watcher.poll(0))


class FakeSwitch:
    """`ports` maps numbers to names. The rules outlast a connection, and `received` counts types.

    `connect` opens the socket. Then either `serve`, or `answer` the messages one at a time.
    """

    def __init__(self, dpid, ports=()):
        self.dpid, self.ports, self.down = dpid, dict(ports), set()
        self.peers = {}
        self.rules = {ofp.OFPMP_FLOW: {}, ofp.OFPMP_GROUP_DESC: {}, ofp.OFPMP_METER_CONFIG: {}}
        self.received = Counter()
        self.socket = self._thread = None
        self._stalled = False
        self._sending = threading.Lock()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    @property
    def flows(self):
        return self.rules[ofp.OFPMP_FLOW]

    def plug(self, other):
        """Run a cable to another switch, and return its port here."""
        here, there = (max(switch.ports, default=0) + 1 for switch in (self, other))
        self.peers[here], other.peers[there] = (other, there), (self, here)
        for switch, port in (self, here), (other, there):
            switch.ports[port] = f"eth{port}"
            switch._tell_of(port, ofp.OFPPR_ADD)
        return here

    def set_port(self, port, *, up):
        (self.down.discard if up else self.down.add)(port)
        self._tell_of(port, ofp.OFPPR_MODIFY)

    def connect(self, address=CONTROLLER, tls=None):
        self.socket = socket.create_connection(address, timeout=30)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if tls:
            self.socket = tls.wrap_socket(self.socket)
        self._stalled = False
        self.send(message(ofp.OFPT_HELLO))
        return self

    def serve(self):
        """Answer on a thread, until `stall`, `close`, or the controller hangs up."""

        def run():
            while not self._stalled and self.answer() is not None:
                pass

        self._thread = threading.Thread(target=run, daemon=True)
        self._thread.start()
        return self

    def stall(self):
        """Stop reading after the next message. The neighbours' pings still bounce."""
        self._stalled = True
        self._thread.join()

    def close(self, *, reset=False):
        if self.socket is None:
            return
        with suppress(OSError):
            if reset:
                self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            self.socket.shutdown(socket.SHUT_RD if reset else socket.SHUT_RDWR)
        if self._thread:
            self._thread.join()
        self.socket.close()
        self.socket = self._thread = None

    def send(self, data):
        with self._sending, suppress(OSError):
            if connection := self.socket:
                connection.sendall(data)

    def packet_in(self, port, frame):
        match = struct.pack("!HHII4x", ofp.OFPMT_OXM, 12, ofp.OXM_OF_IN_PORT, port)
        start = struct.pack("!IHBBQ", ofp.OFP_NO_BUFFER, len(frame), ofp.OFPR_ACTION, 0, 0)
        self.send(message(ofp.OFPT_PACKET_IN, start + match + bytes(2) + frame))

    def answer_until(self, last):
        """Answer up to a message of type `last`. Return False if the controller hangs up first."""
        return last in iter(self.answer, None)

    def answer(self):
        """Obey one message and return its type, or None if the controller has hung up."""
        try:
            _, kind, length, xid = _HEADER.unpack(self._read(_HEADER.size))
            body = self._read(length - _HEADER.size)
        except TimeoutError:
            raise
        except OSError:
            return None
        self._obey(kind, body, xid)
        self.received[kind] += 1
        return kind

    def _read(self, size):
        data = b""
        while len(data) < size:
            if not (part := self.socket.recv(size - len(data))):
                raise ConnectionError
            data += part
        return data

    def _obey(self, kind, body, xid):
        match kind:
            case ofp.OFPT_FEATURES_REQUEST:
                features = struct.pack("!QIBB2xII", self.dpid, 0, 254, 0, 0, 0)
                self.send(message(ofp.OFPT_FEATURES_REPLY, features, xid))
            case ofp.OFPT_ECHO_REQUEST:
                self.send(message(ofp.OFPT_ECHO_REPLY, body, xid))
            case ofp.OFPT_BARRIER_REQUEST:
                self.send(message(ofp.OFPT_BARRIER_REPLY, xid=xid))
            case ofp.OFPT_MULTIPART_REQUEST:
                self._list(int.from_bytes(body[:2]), xid)
            case ofp.OFPT_PACKET_OUT:
                self._pass_probe(int.from_bytes(body[20:24]), body[32:])
            case ofp.OFPT_FLOW_MOD:
                self._change_flow(body)
            case ofp.OFPT_GROUP_MOD:
                self._change(ofp.OFPMP_GROUP_DESC, body, ofp.OFPGC_DELETE)
            case ofp.OFPT_METER_MOD:
                self._change(ofp.OFPMP_METER_CONFIG, body, ofp.OFPMC_DELETE)

    def _list(self, kind, xid):
        ports = kind == ofp.OFPMP_PORT_DESC
        entries = list(map(self._port, self.ports) if ports else self.rules.get(kind, {}).values())
        for start in range(0, len(entries) or 1, 100):
            more = ofp.OFPMPF_REPLY_MORE if start + 100 < len(entries) else 0
            body = struct.pack("!HH4x", kind, more) + b"".join(entries[start : start + 100])
            self.send(message(ofp.OFPT_MULTIPART_REPLY, body, xid))

    def _change_flow(self, body):
        cookie, table, command, priority = struct.unpack_from("!Q8xBB4xH", body)
        rest = body[40:]
        key = table, priority, rest[: int.from_bytes(rest[2:4])]
        if command in (ofp.OFPFC_DELETE, ofp.OFPFC_DELETE_STRICT):
            self.flows.pop(key, None)
        else:
            start = struct.pack("!HB9xH10xQ16x", 48 + len(rest), table, priority, cookie)
            self.flows[key] = start + rest

    def _change(self, kind, body, delete):
        """A group or a meter is listed as it was sent, with its length in place of the command."""
        if int.from_bytes(body[:2]) == delete:
            self.rules[kind].pop(body[4:8], None)
        else:
            self.rules[kind][body[4:8]] = len(body).to_bytes(2) + body[2:]

    def _pass_probe(self, port, frame):
        peer, far = self.peers.get(port, (None, None))
        if peer is None or peer.socket is None or port in self.down or far in peer.down:
            return
        if frame[6:12] != _NOT_A_PING:
            self.packet_in(port, frame)
        elif not peer._stalled:
            peer.packet_in(far, frame)

    def _port(self, number):
        state = ofp.OFPPS_LINK_DOWN if number in self.down else 0
        return struct.pack("!I12x16s4xI24x", number, self.ports[number].encode(), state)

    def _tell_of(self, port, reason):
        self.send(message(ofp.OFPT_PORT_STATUS, struct.pack("!B7x", reason) + self._port(port)))
