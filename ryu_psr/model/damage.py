"""What has failed, and the effort that will arrive to repair it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ryu_psr.model.substrate import Substrate


@dataclass(frozen=True, slots=True)
class Effort:
    switches: float = 0
    links: float = 0
    datacenters: float = 0


@dataclass(frozen=True, slots=True)
class Repair:
    """The `repair` section. An element missing from its effort table takes 1."""

    stages: tuple[Effort, ...] = ()
    each_stage: Effort | None = None
    switch_effort: Mapping[int, float] = field(default_factory=dict)
    link_effort: Mapping[int, float] = field(default_factory=dict)
    datacenter_effort: Mapping[int, float] = field(default_factory=dict)
    link_weight: float = 0.1


@dataclass(frozen=True, slots=True)
class Damage:
    """The failed parts of one network, as `load_damage` returns them."""

    switches: frozenset[int] = frozenset()
    links: frozenset[int] = frozenset()
    datacenters: frozenset[int] = frozenset()
    repair: Repair | None = None

    def dead_links(self, substrate: Substrate) -> set[int]:
        """The links that carry nothing: failed themselves, or ending on a failed switch."""
        dead = set(self.links)
        for switch in self.switches:
            dead.update(link for _, link in substrate.adjacency[switch])
        return dead


NO_DAMAGE = Damage()
