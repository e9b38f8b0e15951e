"""The rules that make a node a small Ethernet switch between its host ports and its tunnels."""

from collections.abc import Sequence, Set

from ryu_psr.forwarding.numbers import Lease, Pool
from ryu_psr.forwarding.overlay import Site, TunnelName
from ryu_psr.forwarding.pipeline import CLASSIFY, DESTINATION, GENERAL, SOURCE, SPECIFIC, TUNNEL
from ryu_psr.forwarding.rules import IN_PORT, UNTAGGED, Action, Flow, Group, Match, Rules
from ryu_psr.forwarding.tunnels import Gate, add_meter

# The tag's priority bits say how a frame travels. Once flooded it stays flooded, so that nodes
# which disagree about an address cannot pass it round in a circle.
_DIRECT, _FLOODED = 0, 1

_POP = Action("pop_vlan")


def add_node(
    rules: Rules, lease: Lease, name: str, site: Site, gates: Sequence[Gate], tree: Set[TunnelName]
) -> int:
    """Add a node's rules, and return the metadata that stands for it on its switch."""
    dpid = site.dpid
    number = lease.number(Pool("metadata", dpid), name)
    branches = [gate for gate in gates if gate.tunnel in tree]

    def flood(in_port: int | None, origin: TunnelName | None = None) -> Action:
        # A group that says IN_PORT is right for one port only, so the port is part of its purpose.
        group = lease.number(Pool("group", dpid), (name, in_port, origin))
        hosts = [(Action("output", port),) for port in site.ports]
        onward = [_enter(gate, in_port, _FLOODED) for gate in branches if gate.tunnel != origin]
        rules.add(dpid, Group(group, (*hosts, *onward)))
        return Action("group", group)

    for port in site.ports:
        match = Match(CLASSIFY, GENERAL, in_port=port, vlan_vid=UNTAGGED)
        rules.add(dpid, Flow(match, metadata=number, goto=DESTINATION))

    for gate in gates:
        arriving = Match(CLASSIFY, GENERAL, gate.port, gate.tag_in, _DIRECT)
        rules.add(dpid, Flow(arriving, (_POP,), gate.meter_in, number, DESTINATION))
        if gate.tunnel in tree:
            actions = _POP, flood(gate.port, gate.tunnel)
            rules.add(dpid, Flow(arriving._replace(vlan_pcp=_FLOODED), actions, gate.meter_in))
        meter = add_meter(rules, lease, dpid, (gate.tunnel, name, "out"), gate.bandwidth)
        for priority, in_port in (GENERAL, None), (SPECIFIC, gate.port):
            match = Match(TUNNEL, priority, in_port, metadata=gate.number)
            rules.add(dpid, Flow(match, _enter(gate, in_port, _DIRECT), meter, goto=SOURCE))

    widths = [gate.bandwidth for gate in branches]
    meter = add_meter(rules, lease, dpid, name, max(widths) if widths and all(widths) else 0)
    for in_port in None, *sorted({gate.port for gate in branches}):
        match = Match(DESTINATION, GENERAL + (in_port is not None), in_port, metadata=number)
        rules.add(dpid, Flow(match, (flood(in_port),), meter, goto=SOURCE))
    return number


def _enter(gate: Gate, in_port: int | None, travel: int) -> tuple[Action, ...]:
    return (
        Action("push_vlan"),
        Action("vlan_vid", gate.tag_out),
        Action("vlan_pcp", travel),
        # A switch drops what is sent to the port it came from, unless that is called IN_PORT.
        Action("output", IN_PORT if gate.port == in_port else gate.port),
    )


def to_port(node: int, address: int, port: int) -> tuple[Flow, Flow]:
    """The flows that deliver to a host of this node, and stop the reports of its address."""
    match = Match(DESTINATION, SPECIFIC, metadata=node, eth_dst=address)
    known = Match(SOURCE, SPECIFIC + 1, in_port=port, eth_src=address)
    return Flow(match, (Action("output", port),), goto=SOURCE), Flow(known)


def to_gate(node: int, address: int, gate: int) -> Flow:
    """The flow that sends frames for another node's host into a tunnel."""
    match = Match(DESTINATION, SPECIFIC, metadata=node, eth_dst=address)
    return Flow(match, metadata=gate, goto=TUNNEL)
