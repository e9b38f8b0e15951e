"""Works out which switches and slices need new rules, and compiles only those."""

from collections.abc import Mapping

from ryu_psr.control.dataplane import Dataplane
from ryu_psr.control.discovery import Discovery
from ryu_psr.control.ports import HostPorts
from ryu_psr.forwarding.overlay import Cable, End, Overlay, overlay_of
from ryu_psr.model import Embedding, Placement, Substrate


class Programmer:
    """With no `ports`, every port that has no cable is a host's."""

    def __init__(self, dataplane: Dataplane, discovery: Discovery, ports: HostPorts | None) -> None:
        self._dataplane = dataplane
        self._discovery = discovery
        self._ports = ports
        self._placements: Mapping[str, Placement] = {}
        self._wiring: Mapping[int, Cable] = {}

    def follow(
        self, embedding: Embedding, wiring: Mapping[int, Cable], now: float, *, urgent: bool
    ) -> None:
        """Bring the rules in line with an embedding, its links' cables and the switches' ports."""
        touched, self._discovery.touched = self._discovery.touched, set()
        substrate, placements = embedding.network.substrate, embedding.placements
        names: set[str] = set()
        if placements is not self._placements:
            names.update(self._placements.keys() - placements.keys())
            names.update(n for n in placements if placements[n] is not self._placements.get(n))
        if wiring is not self._wiring:
            for link, _ in wiring.items() ^ self._wiring.items():
                names |= embedding.load.on_link[link]
        if touched:
            for index, switch in enumerate(substrate.switches):
                if switch.dpid in touched:
                    names |= embedding.load.on_switch[index]
        self._placements, self._wiring = placements, wiring
        for name in sorted(names):
            overlay = self._overlay(placements.get(name), substrate)
            self._dataplane.set_slice(name, overlay, now, urgent=urgent)
        for dpid in sorted(touched):
            self._dataplane.set_switch(dpid, self._neighbours(dpid), now)

    def _overlay(self, placement: Placement | None, substrate: Substrate) -> Overlay:
        if placement is None:
            return Overlay({}, {})
        host_ports = [
            self._host_ports((placement.slice.name, node.name), substrate.switches[switch].dpid)
            for node, switch in zip(placement.slice.nodes, placement.switches, strict=False)
        ]
        return overlay_of(placement, substrate, self._wiring, host_ports)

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
