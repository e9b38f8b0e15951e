"""What has failed, and the effort that will arrive to repair it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ryu_psr.model.errors import InputError
from ryu_psr.model.substrate import Substrate

MAX_STAGES = 1000  # of a plan, which holds an embedding for each
MAX_ORDER_STAGES = 100_000


class Effort(NamedTuple):
    """In a partial repair, `switches` is CPU and `links` is Mbit/s."""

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
    partial: bool = False


@dataclass(frozen=True, slots=True)
class Damage:
    """The failed parts of one network, as `load_damage` returns them. No attribute is public."""

    switches: frozenset[int] = frozenset()
    links: frozenset[int] = frozenset()
    datacenters: frozenset[int] = frozenset()
    repair: Repair | None = None

    @property
    def kinds(self) -> tuple[frozenset[int], frozenset[int], frozenset[int]]:
        """What has failed, in the order of an `Effort`."""
        return self.switches, self.links, self.datacenters

    def without(self, repaired: "Damage") -> "Damage":
        return Damage(
            self.switches - repaired.switches,
            self.links - repaired.links,
            self.datacenters - repaired.datacenters,
        )

    def recalling(self, earlier: "Damage", substrate: Substrate) -> "Damage":
        """This damage with the links of `earlier` that a failed switch now hides."""
        hidden = (k for k in earlier.links if not self.switches.isdisjoint(substrate.links[k].ends))
        return replace(self, links=self.links.union(hidden))

    def dead_links(self, substrate: Substrate) -> set[int]:
        """The links that carry nothing: failed themselves, or ending on a failed switch."""
        dead = set(self.links)
        for switch in self.switches:
            dead.update(link for _, link in substrate.adjacency[switch])
        return dead

    def efforts(self, substrate: Substrate) -> list[dict[int, float]]:
        """For each of `kinds`, what the whole repair of each element takes."""
        repair = self.repair or Repair()
        switches, links = repair.switch_effort, repair.link_effort
        if repair.partial:
            switches = {switch: substrate.switches[switch].cpu for switch in self.switches}
            links = {link: substrate.links[link].bandwidth for link in self.links}
        tables = switches, links, repair.datacenter_effort
        return [
            {element: table.get(element, 1) for element in sorted(failed)}
            for failed, table in zip(self.kinds, tables, strict=True)
        ]

    def stage_count(self, substrate: Substrate) -> int:
        """The stages in which effort arrives.

        `each_stage` repeats until every kind that it gives effort to is repaired. Raises
        InputError if that makes too many even for an order, or if a partial repair has no end.
        """
        repair, efforts = self.repair or Repair(), self.efforts(substrate)
        for switch, effort in efforts[0].items():
            if effort == math.inf:
                name = substrate.switches[switch].name
                raise InputError(
                    f'a partial repair gives back CPU, but switch "{name}" has no limit; '
                    "give it a cpu in the network file"
                )
        count: float = len(repair.stages)
        if repair.each_stage:
            for table, each in zip(efforts, repair.each_stage, strict=True):
                if table and each:
                    count = max(count, 1, round(sum(table.values()) / each, 9))
                elif 0 in table.values():
                    count = max(count, 1)
        if count > MAX_ORDER_STAGES:
            raise InputError(
                f"the repairs take over {MAX_ORDER_STAGES:,} stages; put more effort in each"
            )
        return math.ceil(count)

    def check_fits_a_plan(self, substrate: Substrate) -> None:
        if (count := self.stage_count(substrate)) > MAX_STAGES:
            raise InputError(
                f"damage: repair: takes {count:,} stages, but a plan has at most {MAX_STAGES:,}; "
                "put more effort in each"
            )

    def budgets(self, substrate: Substrate) -> list[Effort]:
        """All the effort that has arrived by each stage of a plan, from stage 0 on."""
        self.check_fits_a_plan(substrate)
        repair, count, budgets = self.repair or Repair(), self.stage_count(substrate), [Effort()]
        for arriving in [repair.each_stage] * count if repair.each_stage else repair.stages:
            budgets.append(Effort(*(a + b for a, b in zip(budgets[-1], arriving, strict=True))))
        return budgets


NO_DAMAGE = Damage()
