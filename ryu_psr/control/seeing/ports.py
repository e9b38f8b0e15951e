"""Says which node each host port belongs to."""

from ryu_psr.control.seeing.discovery import Discovery
from ryu_psr.forwarding.overlay import End
from ryu_psr.model import Network, PortRef


class HostPorts:
    """The `ports` of a network file, looked up on the switches as they are now."""

    def __init__(self, network: Network) -> None:
        switches = network.substrate.switches
        self.owners: dict[str | End, tuple[str, str]] = {}

        def key(port: PortRef) -> str | End:
            return port if isinstance(port, str) else End(switches[port[0]].dpid, port[1])

        for name, tenant in network.slices.items():
            for node in tenant.nodes:
                self.owners.update(dict.fromkeys(map(key, node.ports), (name, node.name)))

    def owner(self, end: End, discovery: Discovery) -> tuple[str, str] | None:
        """The slice and the node. If one names the port and another numbers it, the name wins."""
        port = discovery.devices[end.dpid].ports.get(end.port)
        return (self.owners.get(port.name) or self.owners.get(end)) if port else None

    def of(self, owner: tuple[str, str], dpid: int, discovery: Discovery) -> tuple[int, ...]:
        """The ports that a node of a slice has on one switch."""
        numbers = discovery.devices[dpid].ports if dpid in discovery.devices else ()
        return tuple(sorted(n for n in numbers if self.owner(End(dpid, n), discovery) == owner))
