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
            _relist(self.on_switch, name, set(old.switches), set(new.switches))
        self._replace_routes(old, new)
        _relist(self.on_link, name, _crossed(old), _crossed(new))
        if None in [route.hops for route in new.routes]:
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

    def _replace_routes(self, old: Placement, new: Placement) -> None:
        links, free = new.slice.links, self.bandwidth
        for was, now in zip_longest(old.routes, new.routes):
            if was is not now:
                for route, sign in (was, 1), (now, -1):
                    if route and route.hops:
                        amount = sign * links[route.link].bandwidth
                        for hop in route.hops:
                            free[hop] += amount


def _crossed(placement: Placement) -> set[int]:
    return set[int]().union(*[route.hops for route in placement.routes if route.hops])


def _relist(users: Users, name: set[str], before: set[int], after: set[int]) -> None:
    for index in before - after:
        users[index] -= name
    for index in after - before:
        users[index] |= name
