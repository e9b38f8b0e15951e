"""Where one slice sits."""

from collections.abc import Iterator, Set
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from ryu_psr.model.damage import Damage
from ryu_psr.model.slices import Connectivity, Slice, SliceLink
from ryu_psr.model.substrate import Hops, Substrate

State = Literal["up", "degraded", "down", "rejected"]


class Route(NamedTuple):
    """The path of a declared link, or of a spare beside it. `hops` is None while it is down."""

    link: int
    hops: Hops | None
    spare: bool = False


@dataclass(frozen=True, slots=True)
class Placement:
    """A switch for each node and a route for each link, or the reason why there is none.

    `routes` has the declared links first, in order, and then the spares.
    """

    slice: Slice
    switches: tuple[int, ...] = ()
    routes: tuple[Route, ...] = ()
    reason: str | None = None

    @property
    def rejected(self) -> bool:
        return self.reason is not None

    def working(self) -> Iterator[tuple[SliceLink, Hops]]:
        """Each link that is up, spares included, with its path."""
        for route in self.routes:
            if route.hops is not None:
                yield self.slice.links[route.link], route.hops

    def without(self, dead_links: Set[int]) -> "Placement":
        """This placement with every route that crosses one of `dead_links` down."""
        routes = tuple(
            route
            if route.hops is None or dead_links.isdisjoint(route.hops)
            else route._replace(hops=None)
            for route in self.routes
        )
        return replace(self, routes=routes)

    def cost(self, substrate: Substrate) -> float:
        costs = substrate.costs
        return sum(link.bandwidth * costs[hop] for link, hops in self.working() for hop in hops)

    def parts(self) -> list[set[int]]:
        """The sets of nodes that working links join."""
        part = [{node} for node in range(len(self.switches))]
        for link, _ in self.working():
            small, large = sorted((part[link.ends[0]], part[link.ends[1]]), key=len)
            if small is not large:
                large |= small
                for node in small:
                    part[node] = large
        return list({id(nodes): nodes for nodes in part}.values())

    def meets(self, connectivity: Connectivity, damage: Damage) -> bool:
        """Whether the slice has network or content connectivity."""
        if self.rejected or not damage.switches.isdisjoint(self.switches):
            return False
        datacenters = [index for index, node in enumerate(self.slice.nodes) if node.datacenter]
        serving = {node for node in datacenters if self.switches[node] not in damage.datacenters}
        parts = self.parts()
        if connectivity == "content":
            return all(part & serving for part in parts)
        return len(parts) <= 1 and (bool(serving) or not datacenters)

    def stranded(self, damage: Damage) -> list[int]:
        """The nodes on a failed switch, and the datacenter nodes in a failed datacenter."""
        return [
            node
            for node, switch in enumerate(self.switches)
            if switch in damage.switches
            or (switch in damage.datacenters and self.slice.nodes[node].datacenter)
        ]

    def state(self, damage: Damage) -> State:
        if self.rejected:
            return "rejected"
        if not self.stranded(damage) and all(route.hops is not None for route in self.routes):
            return "up"
        return "degraded" if self.meets(self.slice.connectivity, damage) else "down"

    def to_dict(self, substrate: Substrate, damage: Damage) -> dict[str, Any]:
        if self.rejected:
            return {"state": "rejected", "reason": self.reason, "nodes": {}, "links": []}
        return {
            "state": self.state(damage),
            "nodes": {
                node.name: substrate.switches[switch].name
                for node, switch in zip(self.slice.nodes, self.switches, strict=True)
            },
            "links": [self._route_to_dict(route, substrate) for route in self.routes],
        }

    def _route_to_dict(self, route: Route, substrate: Substrate) -> dict[str, Any]:
        ends = self.slice.links[route.link].ends
        between = [self.slice.nodes[end].name for end in ends]
        shown: dict[str, Any] = {"between": between, "path": None, "spare": route.spare}
        if route.hops is not None:
            switches = substrate.walk(self.switches[ends[0]], route.hops)
            shown["path"] = [substrate.switches[switch].name for switch in switches]
            links = [substrate.links[hop] for hop in route.hops]
            if via := [link.name for link in links if len(substrate.links_between(*link.ends)) > 1]:
                shown["via"] = via
        return shown
