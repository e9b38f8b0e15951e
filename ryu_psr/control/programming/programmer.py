"""Works out which switches and slices need new rules, and compiles only those."""

from collections.abc import Mapping
from functools import cached_property
from itertools import islice

from ryu_psr.control.programming.dataplane import Dataplane
from ryu_psr.control.seeing.discovery import Discovery
from ryu_psr.control.seeing.ports import HostPorts
from ryu_psr.forwarding.overlay import Cable, End, Overlay, overlay_of
from ryu_psr.model import Damage, Embedding, Hops, Placement, Substrate
from ryu_psr.planning.paths import cheapest_path
from ryu_psr.planning.room import Room

# In one step, so that a start or a large change leaves the loop free to meet a failure.
_SWITCHES_AT_ONCE, _SLICES_AT_ONCE = 64, 24


class _Detours:
    """Detours reserve nothing, so they follow from the wiring alone and not from the load."""

    def __init__(self, substrate: Substrate, wiring: Mapping[int, Cable], closed: Damage) -> None:
        self._substrate, self._wiring, self._closed = substrate, wiring, closed

    @cached_property
    def _room(self) -> Room:
        dead = frozenset(range(len(self._substrate.links))).difference(self._wiring)
        return Room(
            self._substrate, damage=Damage(self._closed.switches, dead | self._closed.links)
        )

    def find(self, start: int, end: int, without: int, bandwidth: float) -> Hops | None:
        wide = cheapest_path(self._room, start, end, bandwidth, {without})
        return wide or cheapest_path(self._room, start, end, 0, {without})


class Programmer:
    """With no `ports`, every port that has no cable is a host's."""

    def __init__(self, dataplane: Dataplane, discovery: Discovery, ports: HostPorts | None) -> None:
        self._dataplane = dataplane
        self._discovery = discovery
        self._ports = ports
        self._placements: Mapping[str, Placement] = {}
        self._wiring: Mapping[int, Cable] = {}
        self._closed = Damage()
        self._touched: set[int] = set()
        self._due: set[str] = set()
        self._with_detours: set[str] = set()

    @property
    def behind(self) -> bool:
        """Whether some rules have yet to be compiled."""
        return bool(self._due or self._discovery.touched)

    def start_over(self, ports: HostPorts | None, names: set[str]) -> None:
        """Compile every slice next time, and also `names`, which may be gone."""
        self._due |= names | self._placements.keys()
        self._ports, self._placements, self._wiring = ports, {}, {}

    def switches(self) -> list[int]:
        """Bring the switches' own rules in line with their ports, and return those that changed."""
        touched = list(islice(self._discovery.touched, _SWITCHES_AT_ONCE))
        self._touched.update(touched)
        for dpid in touched:
            del self._discovery.touched[dpid]
            self._dataplane.set_switch(dpid, self._neighbours(dpid))
        return touched

    def slices(
        self, embedding: Embedding, wiring: Mapping[int, Cable], closed: Damage, *, urgent: bool
    ) -> set[str]:
        """Bring the rules in line with an embedding, and return the slices that may have changed.

        Detours keep off what is `closed`.
        """
        substrate, placements = embedding.network.substrate, embedding.placements
        before, names = self._placements, self._changed(embedding, wiring)
        if (wiring is not self._wiring and wiring != self._wiring) or closed != self._closed:
            self._due |= self._with_detours
        self._placements, self._wiring, self._closed = placements, wiring, closed
        self._due |= names
        turn = sorted(names) if urgent else sorted(self._due)[:_SLICES_AT_ONCE]
        self._due.difference_update(turn)
        detours = _Detours(substrate, wiring, closed)
        for name in turn:
            placement = placements.get(name)
            detoured = placement is not None and placement.slice.fast_failover
            (self._with_detours.add if detoured else self._with_detours.discard)(name)
            overlay = self._overlay(placement, substrate, detours if detoured else None)
            covered = detoured and name in before and _only_a_link(before[name], embedding)
            # While a detour carries the frames, there is time to lay the new path first.
            self._dataplane.set_slice(name, overlay, urgent=urgent and not covered)
        return names.union(turn)

    def overlay(self, placement: Placement, embedding: Embedding) -> Overlay:
        """That of a slice with no detours, on the present wiring."""
        return self._overlay(placement, embedding.network.substrate, None)

    def _changed(self, embedding: Embedding, wiring: Mapping[int, Cable]) -> set[str]:
        names: set[str] = set()
        if (placements := embedding.placements) is not (before := self._placements):
            names.update(before.keys() - placements.keys())
            names.update(name for name, its in placements.items() if its is not before.get(name))
        if wiring is not self._wiring:
            for link, _ in wiring.items() ^ self._wiring.items():
                names.update(embedding.load.on_link[link])
        if self._touched:
            switch_of = embedding.network.substrate.dpid_index
            for dpid in self._touched & switch_of.keys():
                names.update(embedding.load.on_switch[switch_of[dpid]])
            self._touched.clear()
        return names

    def _overlay(
        self, placement: Placement | None, substrate: Substrate, detours: _Detours | None
    ) -> Overlay:
        if placement is None:
            return Overlay({}, {})
        host_ports = [
            self._host_ports((placement.slice.name, node.name), substrate.switches[switch].dpid)
            for node, switch in zip(placement.slice.nodes, placement.switches, strict=False)
        ]
        find = detours.find if detours else None
        return overlay_of(placement, substrate, self._wiring, host_ports, find)

    def _host_ports(self, owner: tuple[str, str], dpid: int) -> tuple[int, ...]:
        discovery = self._discovery
        if self._ports is not None:
            return self._ports.of(owner, dpid, discovery)
        numbers = discovery.devices[dpid].ports
        return tuple(sorted(port for port in numbers if discovery.is_edge(End(dpid, port))))

    def _neighbours(self, dpid: int) -> dict[int, End | None]:
        neighbours: dict[int, End | None] = {}
        for number in self._discovery.devices[dpid].ports:
            cable = self._discovery.cables.get(End(dpid, number))
            neighbours[number] = cable and cable[cable[0].dpid == dpid]
        return neighbours


def _only_a_link(old: Placement, embedding: Embedding) -> bool:
    """Whether the damage took just one link from under a slice, as its detours allow for."""
    dead = embedding.damage.dead_links(embedding.network.substrate)
    hit = dead.intersection(hop for _, hops in old.working() for hop in hops)
    return len(hit) == 1 and hit <= embedding.damage.links and not old.stranded(embedding.damage)
