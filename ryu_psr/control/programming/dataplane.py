"""Compiles what the switches should hold, and hands the changes to the installer."""

from collections.abc import Container, Iterable, Iterator, Mapping
from typing import NamedTuple

from ryu_psr.control.messages import Install
from ryu_psr.control.programming.addresses import Addresses
from ryu_psr.control.programming.installer import EARLIER, Installer, Owner
from ryu_psr.control.seeing.probes import ping_source
from ryu_psr.forwarding.compiler import SliceCompiler
from ryu_psr.forwarding.nodes import known_source
from ryu_psr.forwarding.numbers import Held, Lease, Numbers
from ryu_psr.forwarding.overlay import End, Overlay, Tree, TunnelName
from ryu_psr.forwarding.pipeline import switch_rules
from ryu_psr.forwarding.rules import Change, Rule, Rules, difference
from ryu_psr.forwarding.tunnels import meters_of

Loans = Mapping[str, Mapping[TunnelName, float]]
"""In Mbit/s, for every elastic slice. It is replaced and never changed."""


class Choices(NamedTuple):
    """What a compile chose freely. Given the same again, it makes the same rules."""

    numbers: Held
    tree: Tree = Tree()


class Dataplane:
    """`stored` has the choices of an earlier run, by owner."""

    def __init__(self, stored: Mapping[Owner, Choices], numbers: Numbers) -> None:
        self.installer = Installer()
        self.addresses = Addresses()
        self.errors: dict[str, list[str]] = {}  # of the slices that could not be compiled whole
        self.numbers = numbers
        self.loans: Loans = {}
        self._leases = {owner: Lease(self.numbers, its.numbers) for owner, its in stored.items()}
        self._switches: dict[int, Rules] = {}
        self._slices = {
            name: SliceCompiler(self._leases[name], its.tree)
            for name, its in stored.items()
            if isinstance(name, str)
        }
        self._slice_of: dict[End, str] = {}
        self._taken_over = False
        self._left_over: Change = {}
        self._hosts_found: list[tuple[int, End]] = []

    def choices(self, owner: Owner) -> Choices:
        compiler = self._slices.get(owner) if isinstance(owner, str) else None
        held = self._leases[owner].held if owner in self._leases else {}
        return Choices(held, compiler.tree if compiler else Tree())

    def connect(self, dpid: int, rules: Iterable[Rule]) -> None:
        """Take in a switch. What an earlier run left on it stays until `take_over`."""
        for rule in self.installer.connect(dpid, rules, keep=not self._taken_over):
            if not self._taken_over:
                self._lease(EARLIER).reserve(dpid, rule)
                self._left_over[dpid, rule.slot] = None
            if host := known_source(rule):
                self._hosts_found.append((host[0], End(dpid, host[1])))

    def take_over(self, now: float) -> None:
        """Go on with the addresses that an earlier run knew, and remove the rest of its rules."""
        self._taken_over = True
        while self._hosts_found:
            self.learn(*self._hosts_found.pop(), now)
        if self._left_over and not self.installer.rolling_out:
            self.installer.apply(EARLIER, self._left_over, urgent=False)
            self._left_over = {}

    def set_switch(self, dpid: int, neighbours: Mapping[int, End | None]) -> None:
        """Give a switch its own rules. `neighbours` has the far end of each port, if any."""
        ports = {port: end and ping_source(end) for port, end in neighbours.items()}
        old = self._switches.get(dpid, Rules())
        new = self._switches[dpid] = switch_rules(dpid, ports, self._lease(dpid))
        self.installer.apply(dpid, difference(old, new), urgent=True)

    def set_slice(self, name: str, overlay: Overlay, *, urgent: bool) -> None:
        if name not in self._slices:
            self._slices[name] = SliceCompiler(self._lease(name), Tree())
        compiler = self._slices[name]
        had = compiler.host_ports
        change = compiler.update(overlay.with_loans(self.loans.get(name)), failure=urgent)
        for port in had - compiler.host_ports:
            if self._slice_of.get(port) == name:
                del self._slice_of[port]
                self.addresses.forget(port)
        for port in compiler.host_ports - had:
            self.addresses.forget(port)
            self._slice_of[port] = name
        self.errors.pop(name, None)
        if compiler.errors:
            self.errors[name] = compiler.errors
        self.installer.apply(name, change, urgent=urgent)

    def foresee(self, name: str, overlay: Overlay) -> tuple[Change, bool]:
        """The first rules of a recovery to `overlay`, and whether they had to be compiled."""
        compiler = self._slices[name]
        known = len(compiler.foreseen)
        return compiler.foresee(overlay), len(compiler.foreseen) > known

    def prune_foreseen(self) -> None:
        """Free the numbers of the slices that have piled up paths which they never took."""
        for name, compiler in self._slices.items():
            hops = sum(len(tunnel.cables) for tunnel in compiler.overlay.tunnels.values())
            if len(compiler.foreseen) > 2 * hops:
                compiler.foreseen = {}
                compiler.lease.release_aside()
                self.installer.apply(name, {}, urgent=False)  # its end recycles the numbers

    def follow_loans(self, name: str, *, vital: bool) -> None:
        """Set a slice's meters to its `loans`, if it has been compiled."""
        if (compiler := self._slices.get(name)) and compiler.overlay.tunnels:
            overlay = compiler.overlay.with_loans(self.loans.get(name))
            if change := compiler.update(overlay, failure=False):
                self.installer.apply(name, change, urgent=False, vital=vital)

    def meters(self, name: str) -> Iterator[tuple[TunnelName, int, int]]:
        return meters_of(self.choices(name).numbers)

    def learn(self, address: int, port: End, now: float) -> None:
        """Note the source address of a frame that a host sent."""
        if (name := self._slice_of.get(port)) is not None:
            change: Change = {}
            for host, at in self.addresses.learn(name, address, port, now).items():
                change |= self._slices[name].locate(host, at)
            self.installer.apply(name, change, urgent=False, vital=False)

    def forget(self, port: End) -> None:
        """Flood the frames for the hosts that were on `port`, until they show up again."""
        for name, address in self.addresses.forget(port):
            change = self._slices[name].locate(address, None)
            self.installer.apply(name, change, urgent=False, vital=False)

    def batches(self, now: float, alive: Container[int]) -> list[Install]:
        batches = self.installer.batches(now, alive)
        # An earlier run's rules may name any number that a slice has let go since.
        for owner in () if self._left_over else self.installer.take_finished():
            self._leases[owner].recycle()
            if isinstance(owner, str) and not self._slices[owner].overlay.sites:
                self._slices.pop(owner).lease.renew()
                self._leases.pop(owner).recycle()
        return batches

    def _lease(self, owner: Owner) -> Lease:
        if owner not in self._leases:
            self._leases[owner] = Lease(self.numbers)
        return self._leases[owner]
