"""One stage of a repair plan."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ryu_psr.model.damage import NO_DAMAGE, Damage
from ryu_psr.model.embedding import Embedding
from ryu_psr.model.placement import Placement, State
from ryu_psr.model.result import plain
from ryu_psr.model.slices import Connectivity
from ryu_psr.model.substrate import Substrate


class Move(NamedTuple):
    slice: str
    node: int
    source: int
    target: int


def moves_between(before: Embedding, after: Embedding) -> Iterator[Move]:
    """The nodes that changed switch."""
    for name, new in after.placements.items():
        if (old := before.placements[name]) is not new:
            for node, (source, target) in enumerate(zip(old.switches, new.switches, strict=False)):
                if source != target:
                    yield Move(name, node, source, target)


def named(damage: Damage, substrate: Substrate) -> dict[str, list[Any]]:
    """`damage` as a damage file lists it. A link is a pair, unless that would mean others too."""
    names = [switch.name for switch in substrate.switches]
    links = (substrate.links[link] for link in sorted(damage.links))
    return {
        "switches": [names[switch] for switch in sorted(damage.switches)],
        "links": [
            link.name
            if len(substrate.links_between(*link.ends)) > 1
            else [names[end] for end in link.ends]
            for link in links
        ],
        "datacenters": [names[switch] for switch in sorted(damage.datacenters)],
    }


@dataclass(frozen=True, eq=False)
class Stage:
    """What is `repaired` in a stage, and where the slices sit after that.

    Only a partial repair has the rest. `cpu` and `bandwidth` say how much is back so far of the
    switches and links that failed. One that has any works, and leaves `damage`; it is `repaired`
    once it has all. `waiting` has, by slice, the nodes whose share of that CPU is not back yet.
    """

    embedding: Embedding
    repaired: Damage = NO_DAMAGE
    cpu: Mapping[int, float] = field(default_factory=dict)
    bandwidth: Mapping[int, float] = field(default_factory=dict)
    waiting: Mapping[str, frozenset[int]] = field(default_factory=dict)

    @property
    def damage(self) -> Damage:
        """What is still down."""
        return self.embedding.damage

    def serves(self, placement: Placement, connectivity: Connectivity | None) -> bool:
        """Whether a slice meets `connectivity`, or with None its own."""
        return placement.slice.name not in self.waiting and placement.meets(
            connectivity or placement.slice.connectivity, self.damage
        )

    def state(self, placement: Placement, connectivity: Connectivity | None) -> State:
        own = placement.state(self.damage)
        if own in ("up", "rejected") and placement.slice.name not in self.waiting:
            return own
        return "degraded" if self.serves(placement, connectivity) else "down"

    def slices(self, connectivity: Connectivity | None) -> dict[str, dict[str, Any]]:
        shown = self.embedding.slices
        for name, entry in shown.items():
            placement = self.embedding.placements[name]
            entry["state"] = self.state(placement, connectivity)
            if nodes := self.waiting.get(name):
                entry["waiting"] = [placement.slice.nodes[node].name for node in sorted(nodes)]
        return shown

    @property
    def penalty(self) -> float:
        """The CPU of the nodes that are down, plus bandwidth times `penalty` of such links."""
        total = 0.0
        for name, placement in self.embedding.placements.items():
            nodes, links = placement.slice.nodes, placement.slice.links
            down = self.waiting.get(name, frozenset()).union(placement.stranded(self.damage))
            total += sum(nodes[node].cpu for node in down)
            total += sum(
                link.bandwidth * link.penalty
                for link, route in zip(links, placement.routes, strict=False)
                if route.hops is None
            )
        return plain(total)
