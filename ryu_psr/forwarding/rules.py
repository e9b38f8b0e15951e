"""The part of OpenFlow 1.3 that we use, as values that compare and hash."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

IN_PORT = 0xFFFFFFF8
CONTROLLER = 0xFFFFFFFD
UNTAGGED = 0
WHOLE_ADDRESS = 0xFFFFFFFFFFFF


class Action(NamedTuple):
    kind: Literal["output", "group", "push_vlan", "pop_vlan", "vlan_vid", "vlan_pcp"]
    value: int = 0


class Match(NamedTuple):
    """What tells one flow from another. A field that is None matches anything."""

    table: int
    priority: int
    in_port: int | None = None
    vlan_vid: int | None = None
    vlan_pcp: int | None = None
    metadata: int | None = None
    eth_type: int | None = None
    eth_src: int | None = None
    eth_dst: int | None = None
    eth_dst_mask: int = WHOLE_ADDRESS


class Flow(NamedTuple):
    """Meter the frame, apply the actions, write the metadata and go on, in that order."""

    match: Match
    actions: tuple[Action, ...] = ()
    meter: int | None = None
    metadata: int | None = None
    goto: int | None = None

    @property
    def slot(self) -> "Slot":
        return self.match


class Group(NamedTuple):
    """Each bucket acts on its own copy of the frame.

    With a port to `watch` for each bucket, only the first bucket whose port is live acts.
    """

    number: int
    buckets: tuple[tuple[Action, ...], ...]
    watch: tuple[int, ...] = ()

    @property
    def slot(self) -> "Slot":
        return "group", self.number


class Meter(NamedTuple):
    """Drops what exceeds `rate` kilobits, or packets, a second."""

    number: int
    rate: int
    burst: int
    packets: bool = False

    @property
    def slot(self) -> "Slot":
        return "meter", self.number


Rule = Flow | Group | Meter

Slot = Match | tuple[str, int]
"""The place that a rule takes in a switch. A rule replaces the one in the same slot."""

Key = tuple[int, Slot]
"""A dpid and a slot."""

Change = dict[Key, Rule | None]
"""The rules to put in place. None empties the slot."""


class Rules(dict[Key, Rule]):
    """Rules for any number of switches."""

    def add(self, dpid: int, rule: Rule) -> None:
        self[dpid, rule.slot] = rule


def difference(old: Mapping[Key, Rule], new: Mapping[Key, Rule]) -> Change:
    """What turns `old` into `new`."""
    change: Change = {key: None for key in old if key not in new}
    change.update((key, rule) for key, rule in new.items() if old.get(key) != rule)
    return change
