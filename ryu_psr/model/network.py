"""Everything that a network file holds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

from ryu_psr.model.slices import Slice
from ryu_psr.model.substrate import Substrate

Strategy = Literal["fixed", "links", "limited", "any"]
Objective = Literal["fair", "priority"]
EmbedMethod = Literal["fast", "exact", "covine-fast", "covine-ilp", "covine-opt"]
RecoverMethod = Literal["fast", "exact", "renovate", "dynamic"]
PlanMethod = Literal["fast", "exact", "two-phase"]
Clustering = Literal["trees", "cycles", "nearest"]


@dataclass(frozen=True, slots=True)
class PlacementSettings:
    """The `controller.placement` section. None is a key that was left out."""

    clusters: tuple[tuple[str, ...], ...] | None = None
    clustering: Clustering | None = None
    hops: int | None = None
    controllers: int | None = None
    sites: tuple[str, ...] | None = None
    max_delay_ms: float | None = None

    def conflicts(self) -> Iterator[tuple[str, str]]:
        """Each key that does not go with the others, and why."""
        if self.clusters and self.clustering:
            yield "clustering", "does not go with clusters; give one or the other"
        if self.hops and (self.clusters or self.clustering not in (None, "trees")):
            yield "hops", "applies only to the clustering trees"
        if self.clustering == "nearest" and self.sites is None:
            yield "clustering", "nearest needs sites"


@dataclass(frozen=True, slots=True)
class Settings:
    """The `controller` section."""

    api: tuple[str, int] = ("127.0.0.1", 8080)
    state: str | None = None  # an absolute path or an etcd URL
    strategy: Strategy = "any"
    max_moves: tuple[int, int] = (1, 1)  # for `limited`: ordinary nodes, datacenter nodes
    objective: Objective = "fair"
    embed_method: EmbedMethod = "fast"
    recover_method: RecoverMethod = "fast"
    plan_method: PlanMethod = "fast"
    time_limit_s: float = 5
    token_file: str | None = None  # an absolute path
    probe_interval_ms: float = 100
    startup_wait_s: float = 10
    placement: PlacementSettings = field(default_factory=PlacementSettings)


@dataclass(frozen=True, repr=False)
class Network:
    """A substrate, its slices and the controller's settings, as `load_network` returns them."""

    substrate: Substrate = field(default_factory=Substrate)
    slices: Mapping[str, Slice] = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        switches, links = len(self.substrate.switches), len(self.substrate.links)
        return f"<Network: {switches} switches, {links} links, {len(self.slices)} slices>"
