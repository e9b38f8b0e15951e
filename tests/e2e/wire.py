"""Raw frames between the lab's hosts."""

import os
import select
import socket
from collections import Counter
from contextlib import ExitStack

from ryu_psr.lab.traffic import host_socket

BROADCAST = "ff:ff:ff:ff:ff:ff"
EXPERIMENTAL = b"\x88\xb5"
ALL_PROTOCOLS = 3
QUIET = 0.3  # that a frame does not arrive can only be told by waiting


def address(text):
    return bytes.fromhex(text.replace(":", ""))


class Wire(ExitStack):
    """A packet socket on each of `hosts`, which is a mapping from any label."""

    def __init__(self, hosts):
        super().__init__()
        self.hosts, self.sockets = hosts, {}
        for label, host in hosts.items():
            raw = self.enter_context(host_socket(host, socket.AF_PACKET, socket.SOCK_RAW))
            raw.bind(("eth0", ALL_PROTOCOLS))
            self.sockets[label] = raw

    def arrivals(self, wanted, patience=QUIET):
        """Each (label, frame) that `wanted` accepts, until the hosts have heard nothing a while."""
        labels = {raw: label for label, raw in self.sockets.items()}
        while ready := select.select(list(labels), [], [], patience)[0]:
            frame, (_, _, kind, *_) = ready[0].recvfrom(2048)
            if kind != socket.PACKET_OUTGOING and wanted(frame):
                yield labels[ready[0]], frame

    def deliveries(self, sender, target, tag=b"", source=None):
        """How many copies of one frame each host receives."""
        token = os.urandom(46)
        header = address(target) + address(source or self.hosts[sender].MAC())
        self.sockets[sender].send(header + tag + EXPERIMENTAL + token)
        return Counter(label for label, _ in self.arrivals(lambda frame: token in frame))
