"""The bandwidth and CPU that placements leave free."""

from array import array
from dataclasses import dataclass
from itertools import zip_longest

from ryu_psr.model.layered import Layered
from ryu_psr.model.placement import Placement
from ryu_psr.model.substrate import Substrate

SLACK = 1e-7
"""A demand fits when it exceeds what is free by no more than this rounding error."""

Users = Layered[int, frozenset[str]]
"""The names of the slices on each link, or on each switch."""


@dataclass(slots=True)
class Load:
    """What is free, and which slices use the rest, by link and by switch.

    An embedding's load is shared: change only a `copy`. That takes microseconds even on a large
    network, because an array is one block of memory and the rest is layered.
    """

    bandwidth: "array[float]"
    cpu: "array[float]"
    on_link: Users
    on_switch: Users
    broken: set[str]  # the slices with a link down

    @classmethod
    def empty(cls, substrate: Substrate) -> "Load":
        return cls(
            array("d", [link.bandwidth for link in substrate.links]),
            array("d", [switch.cpu for switch in substrate.switches]),
            Layered(dict.fromkeys(range(len(substrate.links)), frozenset())),
            Layered(dict.fromkeys(range(len(substrate.switches)), frozenset())),
            set(),
        )

    def copy(self) -> "Load":
        users = self.on_link.copy(), self.on_switch.copy()
        return Load(self.bandwidth[:], self.cpu[:], *users, set(self.broken))

    def add(self, placement: Placement) -> None:
        self.replace(Placement(placement.slice), placement)

    def remove(self, placement: Placement) -> None:
        self.replace(placement, Placement(placement.slice))

    def replace(self, old: Placement, new: Placement) -> None:
        """Swap two placements of a slice, touching only what differs between them."""
        if old.slice is not new.slice:
            self.remove(old)
            self.add(new)
            return
        name = {new.slice.name}
        if old.switches != new.switches:
            self._replace_nodes(old, new)
            was, now = set(old.switches), set(new.switches)
            _relist(self.on_switch, name, was - now, now - was)
        left, entered = self._replace_routes(old, new)
        paths = [route.hops for route in new.routes]
        _relist(self.on_link, name, left.difference(*filter(None, paths)), entered - left)
        if None in paths:
            self.broken |= name
        else:
            self.broken -= name

    def _replace_nodes(self, old: Placement, new: Placement) -> None:
        for node, was, now in zip_longest(new.slice.nodes, old.switches, new.switches):
            if was != now:
                if was is not None:
                    self.cpu[was] += node.cpu
                if now is not None:
                    self.cpu[now] -= node.cpu

    def _replace_routes(self, old: Placement, new: Placement) -> tuple[set[int], set[int]]:
        """Returns the links that the changed routes crossed before, and those they cross now."""
        links, free = new.slice.links, self.bandwidth
        left, entered = set[int](), set[int]()
        for was, now in zip_longest(old.routes, new.routes):
            if was is not now:
                for route, sign, crossed in (was, 1, left), (now, -1, entered):
                    if route and route.hops:
                        crossed.update(route.hops)
                        amount = sign * links[route.link].bandwidth
                        for hop in route.hops:
                            free[hop] += amount
        return left, entered


def _relist(users: Users, name: set[str], left: set[int], entered: set[int]) -> None:
    for index in left:
        users[index] -= name
    for index in entered:
        users[index] |= name
