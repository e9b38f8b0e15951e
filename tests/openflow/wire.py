"""A stand-in for the framework's connection to a switch."""

import queue
import socket

from os_ken.ofproto import ofproto_parser

from ryu_psr.openflow.framework import ofp, parser


def port(number, name=b"eth", config=0, state=0):
    return parser.OFPPort(number, "00:00:00:00:00:01", name, config, state, 0, 0, 0, 0, 0, 0)


class Datapath:
    ofproto, ofproto_parser = ofp, parser

    def __init__(self, dpid=1, host="192.0.2.1"):
        self.id, self.address = dpid, (host, 1234)
        self.ports = {1: port(1), ofp.OFPP_LOCAL: port(ofp.OFPP_LOCAL, b"bridge")}
        self.socket, self.far_end = socket.socketpair()
        self.send_q = queue.Queue(16)

    def send(self, data, close_socket=False):
        self.send_q.put_nowait(data)

    def received(self):
        """The type and the xid of each message that was sent since the last call."""
        headers = []
        while not self.send_q.empty():
            data = self.send_q.get()
            while data:
                _, kind, length, xid = ofproto_parser.header(data)
                headers.append((kind, xid))
                data = data[length:]
        return headers

    def reply(self, message, kind, xid=0):
        message.datapath, message.msg_type, message.xid = self, kind, xid
        return message

    def empty_tables(self):
        """The answers of an empty switch to the requests that it has received."""
        for kind, xid in self.received():
            if kind == ofp.OFPT_MULTIPART_REQUEST:
                answer = parser.OFPFlowStatsReply(self, body=[], flags=0)
                answer.type = ofp.OFPMP_FLOW
                yield self.reply(answer, ofp.OFPT_MULTIPART_REPLY, xid)
