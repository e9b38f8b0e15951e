"""Where all the slices sit: the result of embedding and of recovery."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ryu_psr.model.damage import NO_DAMAGE, Damage
from ryu_psr.model.layered import Layered
from ryu_psr.model.load import Load
from ryu_psr.model.network import Network
from ryu_psr.model.placement import Placement
from ryu_psr.model.result import Result, plain
from ryu_psr.model.slices import SliceLink


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Embedding(Result):
    """The slices of a network on its substrate, under some damage.

    Only `to_dict` is public.
    """

    network: Network
    placements: Mapping[str, Placement]
    load: Load
    damage: Damage = NO_DAMAGE

    @staticmethod
    def of(
        network: Network, placements: Iterable[Placement] = (), damage: Damage = NO_DAMAGE
    ) -> "Embedding":
        empty = Embedding(network=network, placements={}, load=Load.empty(network.substrate))
        return empty.changed(placements, damage)

    def changed(self, placements: Iterable[Placement], damage: Damage) -> "Embedding":
        """A new embedding in which `placements` replace those of the same slices."""
        placed, load = self.placements, self.load.copy()
        merged = placed.copy() if isinstance(placed, Layered) else Layered(dict(placed))
        for placement in placements:
            load.replace(merged.get(placement.slice.name) or Placement(placement.slice), placement)
            merged[placement.slice.name] = placement
        for layered in merged, load.on_link, load.on_switch:
            layered.settle()
        return Embedding(network=self.network, placements=merged, load=load, damage=damage)

    def touched_by(self, damage: Damage) -> list[str]:
        """The slices with a path or a node on something that failed, sorted by name."""
        names: set[str] = set()
        for link in damage.dead_links(self.network.substrate):
            names |= self.load.on_link[link]
        for switch in damage.switches | damage.datacenters:
            names.update(
                name
                for name in self.load.on_switch[switch]
                if self.placements[name].stranded(damage)
            )
        return sorted(names)

    def under(self, damage: Damage) -> "Embedding":
        """What is left of this embedding after `damage` if nothing moves."""
        dead = damage.dead_links(self.network.substrate)
        hit = (self.placements[name].without(dead) for name in self.touched_by(damage))
        return self.changed(hit, damage)

    def links_down(self) -> list[SliceLink]:
        """A spare that is down counts as the link beside it."""
        broken = (self.placements[name] for name in sorted(self.load.broken))
        return [p.slice.links[r.link] for p in broken for r in p.routes if r.hops is None]

    @property
    def cost(self) -> float:
        substrate = self.network.substrate
        return plain(sum(placement.cost(substrate) for placement in self.placements.values()))

    @property
    def slices(self) -> dict[str, dict[str, Any]]:
        return {
            name: self.placements[name].to_dict(self.network.substrate, self.damage)
            for name in self.network.slices
            if name in self.placements
        }

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, as `--json` prints it."""
        return super().to_dict() | {
            "cost": self.cost,
            "slices": self.slices,
        }

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self.placements)} slices, cost {self.cost}>"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Recovery(Embedding):
    """An embedding after recovery, which serves wherever an `Embedding` does.

    Only `to_dict` is public.
    """

    hit: int  # links; a spare counts like the link that it runs beside
    recovered: int
    penalty: float  # of the links left down

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, as `--json` prints it."""
        counts = {"hit": self.hit, "recovered": self.recovered, "penalty": plain(self.penalty)}
        return super().to_dict() | counts
