"""The rules that carry frames along a tunnel's path."""

from typing import NamedTuple

from ryu_psr.forwarding.numbers import Lease, Pool
from ryu_psr.forwarding.overlay import Cable, Tunnel, TunnelName
from ryu_psr.forwarding.pipeline import CLASSIFY, GENERAL
from ryu_psr.forwarding.rules import Action, Flow, Match, Meter, Rules

_SMALLEST_BURST = 64  # kilobits: a few full frames


class Gate(NamedTuple):
    """One end of a tunnel, as its node sees it."""

    tunnel: TunnelName
    peer: str
    bandwidth: float
    port: int
    tag_out: int
    tag_in: int
    meter_in: int | None
    number: int  # the metadata that sends a frame through it


def add_meter(rules: Rules, lease: Lease, dpid: int, use: object, bandwidth: float) -> int | None:
    """Add a meter for `bandwidth` Mbit/s, and return its number. A bandwidth of 0 needs none."""
    if not bandwidth:
        return None
    number = lease.number(Pool("meter", dpid), use)
    rate = min(max(1, round(bandwidth * 1000)), 0xFFFFFFFF)
    rules.add(dpid, Meter(number, rate, max(_SMALLEST_BURST, rate // 10)))
    return number


def add_tunnel(rules: Rules, lease: Lease, name: TunnelName, tunnel: Tunnel) -> tuple[Gate, Gate]:
    """Add the rules of the switches on the way, and return the gates at the start and the end.

    Raises OutOfTagsError before it adds anything.
    """
    there = tunnel.cables
    back = tuple((b, a) for a, b in reversed(there))
    # A new path gets new tags throughout, so that it can be laid beside the old one.
    tags_there, tags_back = (
        [lease.number(Pool("tag", *receiver), (name, there)) for _, receiver in path]
        for path in (there, back)
    )

    def gate(path: tuple[Cable, ...], tags: list[int], peer: str, tag_out: int) -> Gate:
        """Lay one direction, and return the gate where it arrives."""
        # Flooded frames leave their node through a group, which cannot meter them. So the next
        # switch meters the tunnel again.
        meter = add_meter(rules, lease, path[0][1].dpid, (name, peer, "in"), tunnel.bandwidth)
        for hop in range(1, len(path)):
            entrance, way_out = path[hop - 1][1], path[hop][0]
            match = Match(CLASSIFY, GENERAL, in_port=entrance.port, vlan_vid=tags[hop - 1])
            actions = Action("vlan_vid", tags[hop]), Action("output", way_out.port)
            rules.add(entrance.dpid, Flow(match, actions, meter))
            meter = None
        dpid, port = path[-1][1]
        number = lease.number(Pool("metadata", dpid), (name, peer))
        return Gate(name, peer, tunnel.bandwidth, port, tag_out, tags[-1], meter, number)

    return (
        gate(back, tags_back, name.end, tags_there[0]),
        gate(there, tags_there, name.start, tags_back[0]),
    )
