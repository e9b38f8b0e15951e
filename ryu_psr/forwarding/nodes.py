"""The rules that make a node a small Ethernet switch between its host ports and its tunnels."""

from collections.abc import Sequence

from ryu_psr.forwarding.numbers import Lease, Pool
from ryu_psr.forwarding.overlay import Site, Tree, TunnelName
from ryu_psr.forwarding.pipeline import CLASSIFY, DESTINATION, GENERAL, SOURCE, SPECIFIC, TUNNEL
from ryu_psr.forwarding.rules import UNTAGGED, Action, Flow, Group, Match, Rule, Rules
from ryu_psr.forwarding.tunnels import Gate, add_meter, leave

# The tag's priority bits say how a frame travels: direct, or flooded along a generation of the
# tree. Once flooded it stays flooded, so that nodes which disagree about an address cannot pass it
# round in a circle.
_DIRECT = 0

_PUSH = [(Action("push_vlan"), Action("vlan_pcp", travel)) for travel in range(8)]
_POP = Action("pop_vlan")


def add_node(
    rules: Rules, lease: Lease, name: str, site: Site, gates: Sequence[Gate], tree: Tree
) -> int:
    """Add a node's rules, and return the metadata that stands for it on its switch."""
    dpid = site.dpid
    number = lease.number(Pool("metadata", dpid), name)
    branches = [gate for gate in gates if gate.tunnel in tree.tunnels]
    hosts = [(Action("output", port),) for port in site.ports]
    groups = Pool("group", dpid)

    def enter(gate: Gate, in_port: int | None, travel: int) -> tuple[Action, ...]:
        return _PUSH[travel] + leave(rules, lease, dpid, gate.exits, in_port)

    def flood(in_port: int | None, origin: TunnelName | None = None) -> Action:
        # A group that says IN_PORT is right for one port only, so the port is part of its purpose.
        group = lease.number(groups, (name, in_port, origin, tree.generation))
        onward = [enter(g, in_port, tree.generation) for g in branches if g.tunnel != origin]
        rules.add(dpid, Group(group, (*hosts, *onward)))
        return Action("group", group)

    for port in site.ports:
        match = Match(CLASSIFY, GENERAL, in_port=port, vlan_vid=UNTAGGED)
        rules.add(dpid, Flow(match, metadata=number, goto=DESTINATION))

    for gate in gates:
        for port, tag in gate.entrances:
            arriving = Match(CLASSIFY, GENERAL, port, tag, _DIRECT)
            rules.add(dpid, Flow(arriving, (_POP,), gate.meter_in, number, DESTINATION))
            if gate.tunnel in tree.tunnels:
                flooded = Match(CLASSIFY, GENERAL, port, tag, tree.generation)
                rules.add(dpid, Flow(flooded, (_POP, flood(port, gate.tunnel)), gate.meter_in))
        meter = add_meter(rules, lease, dpid, (gate.tunnel, name, "out"), gate.rate)
        for in_port in None, *(port for port, _ in gate.exits):
            match = Match(TUNNEL, SPECIFIC if in_port else GENERAL, in_port, metadata=gate.number)
            rules.add(dpid, Flow(match, enter(gate, in_port, _DIRECT), meter, goto=SOURCE))

    widths = [gate.rate for gate in branches]
    meter = add_meter(rules, lease, dpid, name, max(widths) if widths and all(widths) else 0)
    for in_port in None, *sorted({port for gate in branches for port, _ in gate.exits}):
        match = Match(DESTINATION, GENERAL + (in_port is not None), in_port, metadata=number)
        rules.add(dpid, Flow(match, (flood(in_port),), meter, goto=SOURCE))
    return number


def to_port(node: int, address: int, port: int) -> tuple[Flow, Flow]:
    """The flows that deliver to a host of this node, and stop the reports of its address."""
    match = Match(DESTINATION, SPECIFIC, metadata=node, eth_dst=address)
    known = Match(SOURCE, SPECIFIC + 1, in_port=port, eth_src=address)
    return Flow(match, (Action("output", port),), goto=SOURCE), Flow(known)


def known_source(rule: Rule) -> tuple[int, int] | None:
    """The address and the port, if `rule` is the second of those that `to_port` gives."""
    if isinstance(rule, Flow) and rule.match.table == SOURCE:
        address, port = rule.match.eth_src, rule.match.in_port
        if address is not None and port is not None:
            return address, port
    return None


def to_gate(node: int, address: int, gate: int) -> Flow:
    """The flow that sends frames for another node's host into a tunnel."""
    match = Match(DESTINATION, SPECIFIC, metadata=node, eth_dst=address)
    return Flow(match, metadata=gate, goto=TUNNEL)
