"""The rules that carry frames along a tunnel's path, and round each of its cables."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from ryu_psr.forwarding.numbers import Held, Lease, Pool
from ryu_psr.forwarding.overlay import Path, Tunnel, TunnelName
from ryu_psr.forwarding.pipeline import CLASSIFY, GENERAL
from ryu_psr.forwarding.rules import IN_PORT, Action, Flow, Group, Match, Meter, Rules

_SMALLEST_BURST = 64  # kilobits: a few full frames
# After a run of drops TCP pauses for 0.2 s. A meter that saves up for less leaves it half its rate.
_BURST_SECONDS = 0.3


class Label(NamedTuple):
    """A port, and the tag that a tunnel's frames have as they pass it."""

    port: int
    tag: int


class Gate(NamedTuple):
    """One end of a tunnel, as its node sees it. In each list the path comes before detours."""

    tunnel: TunnelName
    peer: str
    rate: float
    exits: list[Label]
    entrances: list[Label]
    meter_in: int | None
    number: int  # the metadata that sends a frame through it


class _Lane(NamedTuple):
    """A path in one direction, with the tag that each of its cables carries."""

    path: Path
    tags: list[int]

    def exit(self, hop: int) -> Label:
        return Label(self.path[hop][0].port, self.tags[hop])

    def entrance(self, hop: int) -> Label:
        return Label(self.path[hop][1].port, self.tags[hop])


def add_meter(rules: Rules, lease: Lease, dpid: int, use: object, bandwidth: float) -> int | None:
    """Add a meter for `bandwidth` Mbit/s, and return its number. A bandwidth of 0 needs none."""
    if not bandwidth:
        return None
    number = lease.number(Pool("meter", dpid), use)
    rate = min(max(1, round(bandwidth * 1000)), 0xFFFFFFFF)
    rules.add(dpid, Meter(number, rate, max(_SMALLEST_BURST, round(rate * _BURST_SECONDS))))
    return number


def meters_of(held: Held) -> Iterator[tuple[TunnelName, int, int]]:
    """The tunnel, the dpid and the number of each meter that is for one tunnel."""
    for (pool, purpose), number in held.items():
        if pool.kind == "meter" and isinstance(purpose, tuple):
            yield TunnelName(*purpose[0]), pool.dpid, number


@lru_cache(maxsize=1 << 14)
def _out(label: Label, turning_back: bool) -> tuple[Action, ...]:
    # A switch drops what is sent to the port it came from, unless that is called IN_PORT.
    return Action("vlan_vid", label.tag), Action("output", IN_PORT if turning_back else label.port)


def leave(
    rules: Rules, lease: Lease, dpid: int, exits: list[Label], in_port: int | None
) -> tuple[Action, ...]:
    """The actions that send a tagged frame out by the first of `exits` whose port is live."""
    if len(exits) == 1:
        return _out(exits[0], exits[0].port == in_port)
    buckets = tuple(_out(label, label.port == in_port) for label in exits)
    ports = tuple(port for port, _ in exits)
    number = lease.number(Pool("group", dpid), (*exits, in_port if in_port in ports else None))
    rules.add(dpid, Group(number, buckets, watch=ports))
    return (Action("group", number),)


def add_tunnel(rules: Rules, lease: Lease, name: TunnelName, tunnel: Tunnel) -> tuple[Gate, Gate]:
    """Add the rules of the switches on the way, and return the gates at the start and the end.

    Raises OutOfTagsError before it adds anything.
    """

    def lane(path: Path, *purpose: object) -> _Lane:
        # A new path gets new tags throughout, so that it can be laid beside the old one.
        pools = (Pool("tag", *receiver) for _, receiver in path)
        return _Lane(path, [lease.number(pool, (name, path, *purpose)) for pool in pools])

    paths = tunnel.cables, tuple((b, a) for a, b in reversed(tunnel.cables))
    there, back = map(lane, paths)
    round_there, round_back = (
        {hop: lane(detour, path[hop]) for hop, detour in enumerate(detours) if detour}
        for path, detours in zip(paths, tunnel.detours, strict=True)
    )

    def gate(peer: str, inward: _Lane, detours: dict[int, _Lane], exits: list[Label]) -> Gate:
        """Lay one direction, and return the gate where it arrives."""
        # Flooded frames leave their node through a group, which cannot meter them. So the next
        # switch meters the tunnel again.
        path = inward.path
        meter = add_meter(rules, lease, path[0][1].dpid, (name, peer, "in"), tunnel.rate)
        _add_transit(rules, lease, inward, detours, meter)
        for detour in detours.values():
            _add_transit(rules, lease, detour, {}, None)
        entrances = [each.entrance(-1) for each in (inward, *detours.values())]
        number = lease.number(Pool("metadata", path[-1][1].dpid), (name, peer))
        meter_in = meter if len(path) == 1 else None
        return Gate(name, peer, tunnel.rate, exits, entrances, meter_in, number)

    return (
        gate(name.end, back, round_back, _exits(there, round_there, 0)),
        gate(name.start, there, round_there, _exits(back, round_back, 0)),
    )


def _exits(lane: _Lane, detours: dict[int, _Lane], hop: int) -> list[Label]:
    return [lane.exit(hop), detours[hop].exit(0)] if hop in detours else [lane.exit(hop)]


def _add_transit(
    rules: Rules, lease: Lease, lane: _Lane, detours: dict[int, _Lane], meter: int | None
) -> None:
    for hop in range(1, len(lane.path)):
        dpid, (port, tag) = lane.path[hop][0].dpid, lane.entrance(hop - 1)
        actions = leave(rules, lease, dpid, _exits(lane, detours, hop), port)
        rules.add(dpid, Flow(Match(CLASSIFY, GENERAL, port, tag), actions, meter))
        meter = None
