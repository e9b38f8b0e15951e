"""The state by name and by dpid, so that it keeps its meaning when the network file changes."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from ryu_psr.control.deciding.state import Progress, Requested, State
from ryu_psr.forwarding.overlay import Cable
from ryu_psr.model import Hops, Placement, Slice, Substrate


@dataclass(frozen=True, slots=True)
class NodeMemory:
    dpid: int
    cpu: float
    pinned: int | None  # the dpid that its `at` named


@dataclass(frozen=True, slots=True)
class LinkMemory:
    """A declared link. `paths` has its own and then those of its spares, as names of links."""

    between: tuple[str, str]
    bandwidth: float
    pinned: tuple[str, ...] | None  # what its `path` named
    paths: list[tuple[str, ...] | None]


@dataclass(frozen=True, slots=True)
class SliceMemory:
    nodes: Mapping[str, NodeMemory]
    links: list[LinkMemory]
    spares: list[int]  # for each spare in order, the position of its link
    survives: int

    @classmethod
    def of(cls, placement: Placement, substrate: Substrate) -> "SliceMemory":
        tenant, switches = placement.slice, substrate.switches
        nodes = {
            node.name: NodeMemory(
                switches[at].dpid, node.cpu, None if node.at is None else switches[node.at].dpid
            )
            for node, at in zip(tenant.nodes, placement.switches, strict=True)
        }
        links = [
            LinkMemory(between, link.bandwidth, names_of(link.path, substrate), [])
            for link, between in zip(tenant.links, ends_of(tenant), strict=True)
        ]
        for route in placement.routes:
            links[route.link].paths.append(names_of(route.hops, substrate))
        return cls(nodes, links, [r.link for r in placement.routes if r.spare], tenant.survives)


@dataclass(frozen=True, slots=True)
class DamageMemory:
    switches: frozenset[int] = frozenset()  # by dpid
    links: frozenset[str] = frozenset()
    progress: Progress = field(default_factory=Progress)
    carried: Mapping[int, float] = field(default_factory=dict)

    @classmethod
    def of(cls, state: State) -> "DamageMemory":
        substrate, damage = state.substrate, state.damage
        return cls(
            frozenset(substrate.switches[switch].dpid for switch in damage.switches),
            frozenset(substrate.links[link].name for link in damage.links),
            state.progress,
            state.carried,
        )


@dataclass(frozen=True, slots=True)
class Memory:
    """A slice that was rejected is not remembered."""

    requested: Requested = field(default_factory=Requested)
    damage: DamageMemory = field(default_factory=DamageMemory)
    cables: Mapping[str, Cable] = field(default_factory=dict)  # by the name of their link
    slices: Mapping[str, SliceMemory] = field(default_factory=dict)

    @classmethod
    def of(cls, state: State) -> "Memory":
        substrate = state.substrate
        return cls(
            state.requested,
            DamageMemory.of(state),
            {substrate.links[link].name: cable for link, cable in state.cables.items()},
            {
                name: SliceMemory.of(placement, substrate)
                for name, placement in state.placed.placements.items()
                if not placement.rejected
            },
        )


def names_of(hops: Hops | None, substrate: Substrate) -> tuple[str, ...] | None:
    return None if hops is None else tuple(substrate.links[hop].name for hop in hops)


def ends_of(tenant: Slice) -> list[tuple[str, str]]:
    return [(tenant.nodes[k.ends[0]].name, tenant.nodes[k.ends[1]].name) for k in tenant.links]


def numbered(pairs: list[tuple[str, str]]) -> Iterator[tuple[tuple[str, str], int]]:
    """Each pair of nodes, with a count that tells links between the same two apart."""
    seen: Counter[tuple[str, str]] = Counter()
    for pair in pairs:
        seen[pair] += 1
        yield pair, seen[pair]
