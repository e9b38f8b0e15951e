"""Keeps the rules of one slice in step with its overlay and its hosts' addresses."""

from collections.abc import Callable, Hashable, Mapping
from copy import copy
from typing import Any, NamedTuple, TypeVar

from ryu_psr.forwarding.nodes import add_node, to_gate, to_port
from ryu_psr.forwarding.numbers import Held, Lease, OutOfTagsError
from ryu_psr.forwarding.overlay import End, Overlay, Tree, Tunnel, spanning_tree
from ryu_psr.forwarding.phases import Phase, phases
from ryu_psr.forwarding.rules import Change, Rules, difference
from ryu_psr.forwarding.tunnels import Gate, add_tunnel

T = TypeVar("T")


class _Part(NamedTuple):
    """The rules of one tunnel or node, with what they were made from."""

    inputs: tuple[Any, ...]
    rules: Rules
    numbers: Held
    result: Any


class _Directions:
    """The way from each node to each other, over the fewest working links."""

    def __init__(
        self, overlay: Overlay, numbers: Mapping[str, int], gates: Mapping[str, list[Gate]]
    ) -> None:
        self._nodes = {name: (site.dpid, numbers[name]) for name, site in overlay.sites.items()}
        self._node_on = {site.dpid: name for name, site in overlay.sites.items()}
        self._inward: dict[str, list[tuple[str, int]]] = {name: [] for name in overlay.sites}
        for name, its_gates in gates.items():
            for gate in its_gates:
                self._inward[gate.peer].append((name, gate.number))

    def same_as(self, other: "_Directions") -> bool:
        return self._nodes == other._nodes and self._inward == other._inward

    def rules(self, address: int, host: End) -> Rules:
        rules, home = Rules(), self._node_on[host.dpid]
        for flow in to_port(self._nodes[home][1], address, host.port):
            rules.add(host.dpid, flow)
        reached, queue = {home}, [home]
        for nearer in queue:
            for name, gate in self._inward[nearer]:
                if name not in reached:
                    reached.add(name)
                    queue.append(name)
                    dpid, node = self._nodes[name]
                    rules.add(dpid, to_gate(node, address, gate))
        return rules


class SliceCompiler:
    """Each method returns the change from the rules as they were."""

    def __init__(self, lease: Lease, tree: Tree) -> None:
        self.lease, self.tree = lease, tree
        self.overlay = Overlay({}, {})
        self.host_ports: frozenset[End] = frozenset()
        self.errors: list[str] = []
        self._parts: dict[Hashable, _Part] = {}
        self._directions = _Directions(self.overlay, {}, {})
        self._hosts: dict[int, tuple[End, Rules]] = {}
        self.foreseen: dict[tuple[Tunnel, ...], Change] = {}

    def update(self, overlay: Overlay, *, failure: bool) -> Change:
        """Follow a new overlay. Addresses on ports that it no longer has are forgotten."""
        if overlay == self.overlay and not self.errors:
            return {}
        before, self._parts, self.foreseen = self._parts, {}, {}
        directions = self._compile(overlay, failure, before)
        change = difference(_rules_not_in(before, self._parts), _rules_not_in(self._parts, before))
        same_ways = directions.same_as(self._directions)
        self.overlay, self._directions = overlay, directions
        self.host_ports = frozenset(
            End(site.dpid, port) for site in overlay.sites.values() for port in site.ports
        )
        for address, (host, _) in list(self._hosts.items()):
            if host not in self.host_ports:
                change |= self.locate(address, None)
            elif not same_ways:
                change |= self.locate(address, host)
        return change

    def foresee(self, overlay: Overlay) -> Change:
        """What an urgent `update` would send first, if it only gives tunnels other paths."""
        if self.errors or not self._only_paths_differ(overlay):
            return {}
        paths = tuple(overlay.tunnels.values())
        if paths not in self.foreseen:
            twin = copy(self)
            twin.lease, twin._hosts = self.lease.draft(), {}
            change = twin.update(overlay, failure=True)
            self.lease.set_aside(twin.lease)
            steps = phases(change, _rules_not_in(self._parts, twin._parts).get)
            first = Phase.LAY, Phase.STEER
            self.foreseen[paths] = {key: rule for phase, key, rule in steps if phase in first}
        return self.foreseen[paths]

    def _only_paths_differ(self, overlay: Overlay) -> bool:
        ours = self.overlay
        return overlay.sites == ours.sites and overlay.tunnels.keys() == ours.tunnels.keys()

    def locate(self, address: int, host: End | None) -> Change:
        """Send frames for `address` straight to one of `host_ports`. With None, flood them."""
        _, old = self._hosts.pop(address, (None, Rules()))
        new = Rules()
        if host is not None:
            new = self._directions.rules(address, host)
            self._hosts[address] = host, new
        return difference(old, new)

    def _compile(
        self, overlay: Overlay, failure: bool, before: Mapping[Hashable, _Part]
    ) -> _Directions:
        def part(add: Callable[..., T], name: Hashable, *inputs: Any) -> T:
            """A failure seldom touches more than one tunnel and its two nodes."""
            if (made := before.get(name)) and made.inputs == inputs:
                self.lease.keep(made.numbers)
            else:
                result = add(rules := Rules(), self.lease, name, *inputs)
                made = _Part(inputs, rules, self.lease.end_part(), result)
            self._parts[name] = made
            return made.result  # type: ignore[no-any-return]

        laid = {}
        gates: dict[str, list[Gate]] = {name: [] for name in overlay.sites}
        self.errors = []
        for name, tunnel in overlay.tunnels.items():
            try:
                start, end = part(add_tunnel, name, tunnel)
            except OutOfTagsError as error:
                self.lease.end_part()
                self.errors.append(f"link {name.start}--{name.end} has no tunnel: {error}")
                continue
            gates[name.start].append(start)
            gates[name.end].append(end)
            laid[name] = tunnel
        if not before or laid.keys() != before.keys() - self.overlay.sites.keys():
            self.tree = spanning_tree(laid, self.tree, failure=failure)
        numbers = {
            name: part(add_node, name, site, gates[name], self.tree)
            for name, site in overlay.sites.items()
        }
        self.lease.renew()
        return _Directions(overlay, numbers, gates)


def _rules_not_in(parts: Mapping[Hashable, _Part], others: Mapping[Hashable, _Part]) -> Rules:
    rules = Rules()
    for name, part in parts.items():
        if part is not others.get(name):
            rules.update(part.rules)
    return rules
