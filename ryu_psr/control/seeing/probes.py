"""Our LLDP frames, signed so that only this controller can write one."""

import hashlib
import hmac
from enum import Enum
from typing import NamedTuple

from ryu_psr.forwarding.overlay import End
from ryu_psr.forwarding.pipeline import LLDP

_NEAREST_BRIDGE = bytes.fromhex("0180c200000e")
_LOCALLY_ADMINISTERED = 0x02 << 40
_ETHERTYPE = LLDP.to_bytes(2)
_SIGNATURE = 32
_MAX_AGE = 2.0

# Chassis id, port id, time to live and system description, each behind its type and length.
_FIELDS = b"\x02\x11\x07%016x\x04\x09\x07%08x\x06\x02\x00\x02\x0c\x31%c%016x"
_DPID, _PORT, _KIND, _STAMP, _SIGNED = slice(17, 33), slice(36, 44), 50, slice(51, 67), 67
_END = b"\x00\x00"


class Kind(Enum):
    HELLO = ord("h")  # is there a switch at the other end?
    CHALLENGE = ord("c")  # prove it, now and in both directions
    PING = ord("p")  # the neighbour's rules send it straight back


class Probe(NamedTuple):
    kind: Kind
    sender: End
    stamp: int  # microseconds on the controller's clock


def stamp(now: float) -> int:
    return round(now * 1e6)


def ping_source(sender: End) -> int:
    """The source address of one port's pings, by which the neighbour knows to bounce them."""
    digest = hashlib.blake2s(b"%d:%d" % sender, digest_size=5).digest()
    return _LOCALLY_ADMINISTERED | int.from_bytes(digest)


def is_lldp(frame: bytes) -> bool:
    return frame[12:14] == _ETHERTYPE


class Probes:
    """Writes and reads probes with one secret key.

    >>> probes = Probes(b"secret")
    >>> frame = probes.write(Kind.HELLO, End(1, 2), now=5.0)
    >>> probes.read(frame, now=5.1).sender, Probes(b"another").read(frame, now=5.1)
    (End(dpid=1, port=2), None)
    """

    def __init__(self, key: bytes) -> None:
        self._key = key

    def write(self, kind: Kind, sender: End, now: float) -> bytes:
        source = ping_source(sender) if kind is Kind.PING else _LOCALLY_ADMINISTERED
        header = _NEAREST_BRIDGE + source.to_bytes(6) + _ETHERTYPE
        signed = header + _FIELDS % (*sender, kind.value, stamp(now))
        return signed + self._sign(signed) + _END

    def read(self, frame: bytes, now: float) -> Probe | None:
        """The probe in `frame`, or None if it is not ours or is no longer fresh."""
        signature = frame[_SIGNED : _SIGNED + _SIGNATURE]
        if not hmac.compare_digest(signature, self._sign(frame[:_SIGNED])):
            return None
        sender = End(int(frame[_DPID], 16), int(frame[_PORT], 16))
        probe = Probe(Kind(frame[_KIND]), sender, int(frame[_STAMP], 16))
        return probe if probe.stamp >= stamp(now - _MAX_AGE) else None

    def _sign(self, signed: bytes) -> bytes:
        digest = hashlib.blake2s(signed, key=self._key, digest_size=_SIGNATURE // 2)
        return digest.hexdigest().encode()
