"""All that has been decided, as one immutable value."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ryu_psr.control.seeing.diagnosis import View
from ryu_psr.forwarding.overlay import Cable
from ryu_psr.model import (
    NO_DAMAGE,
    Damage,
    Effort,
    Embedding,
    Network,
    Placement,
    Repair,
    Settings,
    Substrate,
)


@dataclass(frozen=True, slots=True)
class Requested:
    """What the operator has said through the API. Switches go by dpid, and links by name."""

    slices: Mapping[str, str] = field(default_factory=dict)  # each as the text that was sent
    drained_switches: frozenset[int] = frozenset()
    drained_links: frozenset[str] = frozenset()
    failed_datacenters: frozenset[int] = frozenset()
    repair: Mapping[str, Any] | None = None  # as in a damage file


@dataclass(frozen=True, slots=True)
class Progress:
    """How far a recovery has come: its stage, and the node moves and effort that were used."""

    stage: int = 0
    moves: tuple[int, int] = (0, 0)  # in this stage
    spent: Effort = field(default_factory=Effort)  # since the budgets were given


@dataclass(frozen=True, kw_only=True, eq=False)
class State:
    """The rules follow `placed`. Under `fixed`, it keeps the paths that are down.

    Its substrate is that of the `file` with the links that were found besides, and its slices
    are those of the file and of the `requested`.
    """

    file: Network
    placed: Embedding
    requested: Requested = field(default_factory=Requested)
    view: View | None = None  # None until the network has been seen
    cables: Mapping[int, Cable] = field(default_factory=dict)  # the last seen for each link
    mute: frozenset[int] = frozenset()  # the switches that forward but cannot be programmed
    drained: Damage = NO_DAMAGE
    repair: Repair | None = None
    progress: Progress = field(default_factory=Progress)
    carried: Mapping[int, float] = field(default_factory=dict)  # by a dpid, when it failed
    unreadable: Mapping[str, str] = field(default_factory=dict)  # API slices, and why
    staying: Mapping[str, str] = field(default_factory=dict)  # why slices are on what is drained
    warnings: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()  # on the last request, for whoever gave it

    @property
    def settings(self) -> Settings:
        return self.file.settings

    @property
    def substrate(self) -> Substrate:
        return self.placed.network.substrate

    @property
    def damage(self) -> Damage:
        return self.placed.damage

    @cached_property
    def embedding(self) -> Embedding:
        """What works of `placed`."""
        return self.placed.under(self.damage) if self.settings.strategy == "fixed" else self.placed

    @property
    def moves_left(self) -> tuple[int, int]:
        (ordinary, datacenter), used = self.settings.max_moves, self.progress.moves
        return max(0, ordinary - used[0]), max(0, datacenter - used[1])

    @property
    def avoid(self) -> frozenset[int]:
        """The switches that keep what they have, and get nothing new."""
        return self.mute | self.drained.switches

    def weight_on(self, switch: int) -> float:
        """That of the slices which have a node on a switch or cross it, or did when it failed."""
        if (weight := self.carried.get(self.substrate.switches[switch].dpid)) is not None:
            return weight
        load, slices = self.placed.load, self.placed.network.slices
        crossing = (load.on_link[link] for _, link in self.substrate.adjacency[switch])
        return math.fsum(slices[name].weight for name in load.on_switch[switch].union(*crossing))

    def with_reports(self, seen: Damage) -> Damage:
        """The damage that is `seen`, with what is known and cannot be seen."""
        failed = self.requested.failed_datacenters
        switches = enumerate(self.substrate.switches if failed else ())
        seen = replace(
            seen, datacenters=frozenset(n for n, each in switches if each.dpid in failed)
        )
        return seen.recalling(self.damage, self.substrate)

    def planned(self, planner: Callable[[Embedding], Embedding]) -> Embedding:
        """What `planner` makes of `placed` when drained links have nothing free."""
        if not self.drained.links:
            return planner(self.placed)
        load = self.placed.load.copy()
        for link in self.drained.links:
            load.bandwidth[link] = -math.inf
        result = planner(replace(self.placed, load=load))
        changed = self.placed.changed(self.differing(result), result.damage)
        return replace(result, load=changed.load)

    def differing(self, other: Embedding) -> list[Placement]:
        """The placements of `other` that are not ours. It may be a copy from another process."""
        ours = self.placed.placements
        return [
            self.own(new)
            for name, new in other.placements.items()
            if (old := ours[name]) is not new
            and (new.switches, new.routes, new.reason) != (old.switches, old.routes, old.reason)
        ]

    def own(self, placement: Placement) -> Placement:
        """A placement from another process, with our slice in place of its copy."""
        return replace(placement, slice=self.placed.placements[placement.slice.name].slice)

    def placing(self, placements: Iterable[Placement]) -> "State":
        return replace(self, placed=self.placed.changed(placements, self.damage))
