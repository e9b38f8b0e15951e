"""Compiles what the switches should hold, and hands the changes to the installer."""

from collections.abc import Mapping

from ryu_psr.control.addresses import Addresses
from ryu_psr.control.installer import Installer
from ryu_psr.control.messages import Install
from ryu_psr.control.probes import ping_source
from ryu_psr.forwarding.compiler import SliceCompiler
from ryu_psr.forwarding.numbers import Lease, Numbers
from ryu_psr.forwarding.overlay import End, Overlay
from ryu_psr.forwarding.pipeline import switch_rules
from ryu_psr.forwarding.rules import Change, Rules, difference


class Dataplane:
    def __init__(self) -> None:
        self.installer = Installer()
        self.addresses = Addresses()
        self.errors: dict[str, list[str]] = {}  # of the slices that could not be compiled whole
        self._numbers = Numbers()
        self._switches: dict[int, tuple[Lease, Rules]] = {}
        self._slices: dict[str, SliceCompiler] = {}
        self._slice_of: dict[End, str] = {}

    def set_switch(self, dpid: int, neighbours: Mapping[int, End | None], now: float) -> None:
        """Give a switch its own rules. `neighbours` has the far end of each port, if any."""
        lease, old = self._switches.get(dpid) or (Lease(self._numbers), Rules())
        ports = {port: end and ping_source(end) for port, end in neighbours.items()}
        new = switch_rules(dpid, ports, lease)
        self._switches[dpid] = lease, new
        self.installer.apply(dpid, difference(old, new), now, urgent=True)

    def set_slice(self, name: str, overlay: Overlay, now: float, *, urgent: bool) -> None:
        if name not in self._slices:
            self._slices[name] = SliceCompiler(self._numbers)
        compiler = self._slices[name]
        had = compiler.host_ports
        change = compiler.update(overlay)
        for port in had - compiler.host_ports:
            if self._slice_of.get(port) == name:
                del self._slice_of[port]
                self.addresses.forget(port)
        self._slice_of.update(dict.fromkeys(compiler.host_ports - had, name))
        self.errors.pop(name, None)
        if compiler.errors:
            self.errors[name] = compiler.errors
        self.installer.apply(name, change, now, urgent=urgent)

    def learn(self, frame: bytes, port: End, now: float) -> None:
        """Note the source of a frame that a host sent."""
        name, source = self._slice_of.get(port), frame[6:12]
        if name is None or len(source) < 6 or source[0] & 1:
            return
        change: Change = {}
        for address, at in self.addresses.learn(name, int.from_bytes(source), port, now).items():
            change |= self._slices[name].locate(address, at)
        self.installer.apply(name, change, now, urgent=False, vital=False)

    def forget(self, port: End, now: float) -> None:
        """Flood the frames for the hosts that were on `port`, until they show up again."""
        for name, address in self.addresses.forget(port):
            change = self._slices[name].locate(address, None)
            self.installer.apply(name, change, now, urgent=False, vital=False)

    def batches(self, now: float) -> list[Install]:
        batches = self.installer.batches(now)
        if self.installer.idle:
            self._numbers.recycle()
        return batches
