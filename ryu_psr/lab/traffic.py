"""Real packets between the hosts of two nodes.

Each side is all the standby hosts of one node. They share an address and only the one in service
is connected, so traffic follows the node without anybody being told that it moved.
"""

import ctypes
import json
import os
import select
import socket
import struct
import subprocess
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from itertools import cycle
from pathlib import Path
from typing import Self

from mininet.node import Host

from ryu_psr.lab import pump
from ryu_psr.lab.emulation import HOST_INTERFACE
from ryu_psr.lab.system import LabError

_CLONE_NEWNET = 0x40000000
_PORTS = cycle(range(20000, 30000))  # below those that the kernel hands out
_DISCARD_PORT = 9
# Every slice uses the same addresses, so only a token tells our packets from a neighbour's.
_TOKEN_BYTES = 8


def host_socket(host: Host, family: int, kind: int, protocol: int = 0) -> socket.socket:
    """A socket for this process to use, on the network stack of `host`."""

    def create() -> socket.socket:
        with Path(f"/proc/{host.pid}/ns/net").open("rb") as namespace:
            if ctypes.CDLL(None, use_errno=True).setns(namespace.fileno(), _CLONE_NEWNET):
                raise LabError(f"cannot enter {host}: {os.strerror(ctypes.get_errno())}")
        return socket.socket(family, kind, protocol)

    # Entering a namespace moves only the thread that asks, and this one then ends.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(create).result()


def _udp_sockets(stack: ExitStack, hosts: Sequence[Host], port: int) -> list[socket.socket]:
    sockets = []
    for host in hosts:
        sockets.append(stack.enter_context(host_socket(host, socket.AF_INET, socket.SOCK_DGRAM)))
        sockets[-1].bind(("", port))
        sockets[-1].setblocking(False)
    return sockets


def round_trip(sources: Sequence[Host], targets: Sequence[Host], timeout: float) -> bool:
    """Whether a datagram gets there and back within `timeout`, ARP included."""
    token, port = os.urandom(_TOKEN_BYTES), next(_PORTS)
    with ExitStack() as stack:
        askers, answerers = _udp_sockets(stack, sources, 0), _udp_sockets(stack, targets, port)
        deadline = time.monotonic() + timeout
        while time.monotonic() < deadline:
            for asker in askers:
                with suppress(OSError):  # a host whose link is down has no route
                    asker.sendto(token, (targets[0].IP(), port))
            while ready := select.select(askers + answerers, [], [], 0.02)[0]:
                data, peer = ready[0].recvfrom(2048)
                if data == token and ready[0] in askers:
                    return True
                if data == token:
                    with suppress(OSError):
                        ready[0].sendto(data, peer)
                if time.monotonic() > deadline:
                    break
    return False


def _headers(source: Host, target: Host, port: int) -> bytes:
    """Ethernet, IP and UDP headers for a probe.

    A standby host gets no answer to ARP and asks again only once a second. Probes that went
    through its kernel would measure that second instead of the network.
    """
    length = 8 + _TOKEN_BYTES + pump.NUMBER.size
    addresses = socket.inet_aton(source.IP()) + socket.inet_aton(target.IP())
    ip = struct.pack("!BxH4xBB2x8s", 0x45, 20 + length, 64, socket.IPPROTO_UDP, addresses)
    checksum = -int.from_bytes(ip) % 0xFFFF
    ethernet = bytes.fromhex(f"{target.MAC()}{source.MAC()}0800".replace(":", ""))
    udp = struct.pack("!HHH2x", _DISCARD_PORT, port, length)
    return ethernet + ip[:10] + checksum.to_bytes(2) + ip[12:] + udp


class Stream:
    """A numbered UDP probe each millisecond, for the length of a `with` block.

    The block starts once probes arrive. At its end the stream waits up to three seconds for
    them to arrive again, and then sets:

    - `sent`, `lost` and `duplicates`: counts of probes;
    - `outage_ms`: the longest run of lost probes, by the sender's clock;
    - `flowing`: whether probes were arriving at the end.
    """

    sent: int
    lost: int
    duplicates: int
    outage_ms: float
    flowing: bool

    def __init__(self, label: str, sources: Sequence[Host], targets: Sequence[Host]) -> None:
        self._label, self._sources, self._targets = label, sources, targets

    def __enter__(self) -> Self:
        self._pump = self._start()
        assert self._pump.stdout
        if not self._pump.stdout.readline():
            self._pump.communicate()
            raise TimeoutError(f"{self._label}: no probe arrived within {pump.PATIENCE:g} s")
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if error:
            self._pump.kill()
        report, _errors = self._pump.communicate()
        if error:
            return
        if not report:
            raise LabError(f"{self._label}: the probes stopped with status {self._pump.returncode}")
        vars(self).update(json.loads(report))

    def to_dict(self) -> dict[str, float]:
        """The measurements as plain values."""
        return {name: getattr(self, name) for name in Stream.__annotations__}

    def __str__(self) -> str:
        if not hasattr(self, "sent"):
            return f"{self._label}: not measured yet"
        outage = f"outage {self.outage_ms:.0f} ms" if self.flowing else "traffic did not come back"
        return f"{self._label}: {outage}, {self.lost} of {self.sent} probes lost"

    def _start(self) -> subprocess.Popen[bytes]:
        port = next(_PORTS)
        with ExitStack() as stack:
            receivers = [udp.fileno() for udp in _udp_sockets(stack, self._targets, port)]
            senders = []
            for host in self._sources:
                raw = stack.enter_context(host_socket(host, socket.AF_PACKET, socket.SOCK_RAW))
                raw.bind((HOST_INTERFACE, 0))
                senders.append(raw.fileno())
            job = {
                "senders": senders,
                "receivers": receivers,
                "header": _headers(self._sources[0], self._targets[0], port).hex(),
                "token": os.urandom(_TOKEN_BYTES).hex(),
            }
            return subprocess.Popen(
                [sys.executable, "-I", "-S", pump.__file__, json.dumps(job)],
                pass_fds=senders + receivers,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
            )
