"""The bandwidth and CPU that placements leave free."""

from dataclasses import dataclass

from ryu_psr.model.placement import Placement
from ryu_psr.model.substrate import Substrate

SLACK = 1e-7
"""A demand fits when it exceeds what is free by no more than this rounding error."""


@dataclass(slots=True)
class Load:
    """What is free, and which slices use the rest, by link and by switch.

    An embedding's load is shared: change only a `copy`.
    """

    bandwidth: list[float]
    cpu: list[float]
    on_link: list[frozenset[str]]
    on_switch: list[frozenset[str]]
    broken: set[str]  # the slices with a link down

    @classmethod
    def empty(cls, substrate: Substrate) -> "Load":
        return cls(
            [link.bandwidth for link in substrate.links],
            [switch.cpu for switch in substrate.switches],
            [frozenset()] * len(substrate.links),
            [frozenset()] * len(substrate.switches),
            set(),
        )

    def copy(self) -> "Load":
        return Load(
            self.bandwidth[:], self.cpu[:], self.on_link[:], self.on_switch[:], set(self.broken)
        )

    def add(self, placement: Placement) -> None:
        name = {placement.slice.name}
        for node, switch in zip(placement.slice.nodes, placement.switches, strict=False):
            self.cpu[switch] -= node.cpu
            self.on_switch[switch] |= name
        for link, hops in placement.working():
            for hop in hops:
                self.bandwidth[hop] -= link.bandwidth
                self.on_link[hop] |= name
        if any(route.hops is None for route in placement.routes):
            self.broken |= name

    def remove(self, placement: Placement) -> None:
        name = {placement.slice.name}
        for node, switch in zip(placement.slice.nodes, placement.switches, strict=False):
            self.cpu[switch] += node.cpu
            self.on_switch[switch] -= name
        for link, hops in placement.working():
            for hop in hops:
                self.bandwidth[hop] += link.bandwidth
                self.on_link[hop] -= name
        self.broken -= name
