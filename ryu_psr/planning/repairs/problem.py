"""What every method is asked."""

from collections.abc import Iterable
from typing import NamedTuple

from ryu_psr.model import Damage, Embedding, Hops, Placement, Repair, Terms

Seats = tuple[int, ...]
"""The switch of each node of a slice."""

Paths = tuple[Hops | None, ...]
"""The path of each of a tenant's links."""


def mask_of(members: Iterable[int]) -> int:
    """A set of small numbers as the bits of one, which is quick to intersect and to hash."""
    mask = 0
    for member in members:
        mask |= 1 << member
    return mask


def members_of(mask: int) -> list[int]:
    """The set that `mask_of` encoded.

    >>> members_of(mask_of([5, 0]))
    [0, 5]
    """
    members = []
    while mask:
        members.append((mask & -mask).bit_length() - 1)
        mask &= mask - 1
    return members


class Wire(NamedTuple):
    """A link that the plan routes, and what it scores in each stage that it works."""

    a: int
    b: int
    bandwidth: float
    worth: float


class Tenant:
    """An admitted slice, laid out for searching. Sets of its nodes and links are masks.

    A spare can do nothing that its declared link could not do on the same path. So spares are
    among `wires` only if paths are fixed, and otherwise take the room that the plan leaves.
    """

    def __init__(self, placement: Placement, problem: "Problem") -> None:
        slice_, terms = placement.slice, problem.terms
        routes = [route for route in placement.routes if problem.fixed or not route.spare]
        self.placement = placement
        self.nodes = slice_.nodes
        self.seats: Seats = placement.switches
        self.paths: Paths = tuple(route.hops for route in routes)
        self.wires = [
            Wire(*link.ends, link.bandwidth, 0 if route.spare else problem.repair.link_weight)
            for route in routes
            for link in [slice_.links[route.link]]
        ]
        self.weights = [slice_.weight_in(terms.first_stage + stage) for stage in problem.stages]
        self.content = (terms.connectivity or slice_.connectivity) == "content"
        self.datacenters = [index for index, node in enumerate(self.nodes) if node.datacenter]
        self.homes = [
            list(node.homes(problem.substrate)) if problem.movable[node.datacenter] else [seat]
            for node, seat in zip(self.nodes, self.seats, strict=True)
        ]
        self.home_masks = [mask_of(homes) for homes in self.homes]
        self.neighbours: list[list[tuple[int, float]]] = [[] for _ in self.nodes]
        for a, b, bandwidth, _ in self.wires:
            self.neighbours[a].append((b, bandwidth))
            self.neighbours[b].append((a, bandwidth))
        self.all_up = (1 << len(self.wires)) - 1
        self._known: dict[int, tuple[tuple[int, ...], float]] = {}

    def joined(self, up: int) -> tuple[tuple[int, ...], float]:
        """With the wires in `up` working: the nodes that each node reaches, and what they score."""
        if (known := self._known.get(up)) is None:
            parts, worth = [1 << node for node in range(len(self.nodes))], 0.0
            for index in members_of(up):
                wire = self.wires[index]
                both = parts[wire.a] | parts[wire.b]
                parts = [both if part & both else part for part in parts]
                worth += wire.worth
            if len(self._known) > 4096:
                self._known.clear()
            known = self._known[up] = tuple(parts), worth
        return known

    def sources(self, seats: Seats, damage: Damage) -> int:
        """The datacenter nodes that are in a working datacenter."""
        return mask_of([n for n in self.datacenters if seats[n] not in damage.datacenters])

    def meets(self, up: int, sources: int) -> bool:
        """Whether the slice has its connectivity, if all its nodes run."""
        parts = self.joined(up)[0]
        if self.content:
            return all(part & sources for part in parts)
        return parts[0].bit_count() == len(parts) and bool(sources or not self.datacenters)


class Problem:
    def __init__(self, start: Embedding, damage: Damage, terms: Terms) -> None:
        self.start = start
        self.damage = damage
        self.terms = terms
        self.substrate = start.network.substrate
        self.repair = damage.repair or Repair()
        self.efforts = damage.efforts(self.substrate)
        self.budgets = damage.budgets(self.substrate)
        self.stages = range(len(self.budgets))
        self.fixed = terms.strategy == "fixed"
        self.allowances = [terms.allowance(stage) for stage in self.stages]
        self.movable = [
            any(allowance is None or allowance[kind] for allowance in self.allowances)
            for kind in (0, 1)
        ]
        self.tenants = [
            Tenant(placement, self)
            for placement in start.placements.values()
            if not placement.rejected
        ]
        weights = [weight for tenant in self.tenants for weight in tenant.weights if weight]
        self.usual_weight = sum(weights) / len(weights) if weights else 1
        size = sum(len(tenant.wires) + len(tenant.nodes) for tenant in self.tenants)
        # How long a search with no time limit is: it grows with the choices, until they are dear.
        self.rounds = min(50 * size, 4000, 1.5e6 / (1 + size * max(1, len(self.stages) / 6)))
        self.small_gain = min(self.repair.link_weight or self.usual_weight / 30, self.usual_weight)
