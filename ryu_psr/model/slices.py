"""What a tenant asks for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ryu_psr.model.substrate import Hops, Substrate

Connectivity = Literal["network", "content"]

PortRef = str | tuple[int, int]
"""A host port: its name on whichever switch has it, or (switch, port number)."""


@dataclass(frozen=True, slots=True)
class Node:
    name: str
    candidates: tuple[int, ...] | None = None  # None is every switch
    cpu: float = 0
    datacenter: bool = False
    ports: tuple[PortRef, ...] = ()
    at: int | None = None

    def homes(self, substrate: Substrate) -> Sequence[int]:
        """The switches that may hold this node, CPU and failures aside."""
        homes = range(len(substrate.switches)) if self.candidates is None else self.candidates
        if self.datacenter:
            return [switch for switch in homes if substrate.switches[switch].datacenter]
        return homes


@dataclass(frozen=True, slots=True)
class SliceLink:
    ends: tuple[int, int]
    bandwidth: float  # 0 reserves nothing, and is metered only in an elastic slice
    penalty: float = 1
    path: Hops | None = None  # from ends[0] to ends[1], which then both have `at`


@dataclass(frozen=True, slots=True)
class Slice:
    name: str
    nodes: tuple[Node, ...]
    links: tuple[SliceLink, ...] = ()
    weight: float = 1
    survives: int = 0
    connectivity: Connectivity = "network"
    stage_weights: tuple[float, ...] = ()
    fast_failover: bool = False
    elastic: bool = False

    def weight_in(self, stage: int) -> float:
        """What its service is worth in a stage of a repair plan."""
        return self.stage_weights[stage] if stage < len(self.stage_weights) else self.weight
