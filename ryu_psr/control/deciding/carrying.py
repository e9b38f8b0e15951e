"""Carries the slices over to a network that may have changed, and moves as little as it can."""

from collections.abc import Mapping

from ryu_psr.control.deciding.memory import LinkMemory, SliceMemory, ends_of, numbered
from ryu_psr.control.deciding.readmission import admitted, pinned
from ryu_psr.control.deciding.state import State
from ryu_psr.model import Hops, Placement, Route, Slice, Substrate
from ryu_psr.planning.room import Room


class _Remains:
    """What a slice can keep of where it was. A new `at` or `path` overrides that."""

    def __init__(
        self,
        tenant: Slice,
        memory: SliceMemory,
        substrate: Substrate,
        link_of: Mapping[str, int],
    ) -> None:
        self.slice, self._memory = tenant, memory
        self._substrate, self._link_of = substrate, link_of
        self.switches: dict[int, int] = {}
        self.grown = False
        switch_of = substrate.dpid_index
        for index, node in enumerate(tenant.nodes):
            was = memory.nodes.get(node.name)
            if was and (node.at is None or node.at == switch_of.get(was.pinned or -1)):
                self.grown |= node.cpu > was.cpu
                if (switch := switch_of.get(was.dpid, -1)) in node.homes(substrate):
                    self.switches[index] = switch
        places = numbered([link.between for link in memory.links])
        position = {place: index for index, place in enumerate(places)}
        self._new_position: dict[int, int] = {}
        self.paths: dict[int, list[Hops | None]] = {}
        for index, place in enumerate(numbered(ends_of(tenant))):
            if place in position:
                self._new_position[position[place]] = index
                self._keep_link(index, memory.links[position[place]])

    def _keep_link(self, index: int, was: LinkMemory) -> None:
        link = self.slice.links[index]
        pinned_to = tuple(map(self._link_of.get, was.pinned or ()))
        repinned = link.path is not None and link.path != pinned_to
        if self.switches.keys() >= set(link.ends) and not repinned:
            self.grown |= link.bandwidth > was.bandwidth
            self.paths[index] = [
                self._hops(names, self.switches[link.ends[0]]) for names in was.paths
            ]

    def _hops(self, names: tuple[str, ...] | None, start: int) -> Hops | None:
        """A path that has lost a link is down."""
        if names is None or not self._link_of.keys() >= set(names):
            return None
        hops = tuple(self._link_of[name] for name in names)
        steps = zip(self._substrate.walk(start, hops), hops, strict=False)
        return hops if all(at in self._substrate.links[hop].ends for at, hop in steps) else None

    def whole(self) -> Placement | None:
        """The slice as it was, if nothing of it has to be placed anew."""
        tenant = self.slice
        if (len(self.switches), len(self.paths)) != (len(tenant.nodes), len(tenant.links)):
            return None
        if tenant.survives != self._memory.survives:
            return None
        paths = {link: iter(its) for link, its in self.paths.items()}
        spares = [self._new_position[n] for n in self._memory.spares if n in self._new_position]
        routes = [Route(link, next(paths[link])) for link in range(len(tenant.links))]
        routes += [Route(link, next(paths[link]), spare=True) for link in spares]
        return Placement(tenant, tuple(self.switches.values()), tuple(routes))

    def pinned(self, *, paths: bool) -> Slice:
        """The slice with the pins of the file on what is new, and the rest pinned where it is."""
        nodes, links = self.slice.nodes, self.slice.links
        switches = {n: node.at for n, node in enumerate(nodes) if n not in self.switches}
        switches |= {n: at for n, at in self.switches.items() if at not in switches.values()}
        hops = {n: link.path for n, link in enumerate(links) if n not in self.paths}
        hops |= {n: its[0] for n, its in self.paths.items() if paths}
        return pinned(self.slice, self._substrate, switches, hops)


def carry(empty: State, memory: Mapping[str, SliceMemory], link_of: Mapping[str, int]) -> State:
    """`empty` with a placement for each slice. `link_of` finds a link by its remembered name."""
    substrate, slices = empty.substrate, empty.placed.network.slices
    remains = [
        _Remains(tenant, memory[name], substrate, link_of)
        for name, tenant in slices.items()
        if name in memory
    ]
    room = Room(substrate)
    remains.sort(key=lambda each: (each.grown, -each.slice.weight))
    state = empty.placing(p for each in remains if (p := each.whole()) and _book(p, room))

    def waiting(tenant: Slice) -> bool:
        placement = state.placed.placements.get(tenant.name)
        return placement is None or placement.rejected

    for paths in True, False:
        changed = [each.pinned(paths=paths) for each in remains if waiting(each.slice)]
        state = state.placing(admitted(state, changed))
    # Those that were running go before any that are new.
    for wanted in [each.slice for each in remains], slices.values():
        state = state.placing(admitted(state, list(filter(waiting, wanted))))
    return state


def _book(placement: Placement, room: Room) -> bool:
    """Book a placement if it fits."""

    def fits() -> bool:
        ok = True
        for node, switch in zip(placement.slice.nodes, placement.switches, strict=True):
            ok &= room.holds(node, switch)
            room.book_cpu(switch, node.cpu)
        for link, hops in placement.working():
            ok &= all(room.carries(hop, link.bandwidth) for hop in hops)
            room.book(hops, link.bandwidth)
        return ok

    with room.trial():
        if not fits():
            return False
    return fits()
