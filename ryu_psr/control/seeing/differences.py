"""Lists the ways in which the network is not what its file says."""

from collections.abc import Iterator

from ryu_psr.control.seeing.diagnosis import View
from ryu_psr.control.seeing.discovery import Discovery
from ryu_psr.control.seeing.inventory import Inventory
from ryu_psr.control.seeing.ports import HostPorts
from ryu_psr.forwarding.overlay import End


def surplus(
    inventory: Inventory, discovery: Discovery, ports: HostPorts, view: View
) -> Iterator[str]:
    """What was found and is not in the file."""
    for dpid in sorted(view.switches - inventory.switch_of.keys()):
        yield f"switch {inventory.name(dpid)} is not in the network file, and carries no slice"
    for link in inventory.substrate.links[inventory.listed_links :]:
        yield f"link {link.name} is not in the network file, and has the defaults"
    for end, sender in discovery.suspicious.items():
        if owner := ports.owner(end, discovery):
            yield (
                f"{inventory.name(end.dpid)}:{end.port} is a host port of {'.'.join(owner)},"
                f" yet probes from {inventory.name(sender.dpid)}:{sender.port} arrive on it"
            )


def missing(inventory: Inventory, discovery: Discovery, ports: HostPorts) -> Iterator[str]:
    """What is in the file and was never found."""
    substrate, devices = inventory.substrate, discovery.devices
    for switch in substrate.switches:
        if switch.dpid not in devices:
            yield f"switch {switch.name} (dpid {switch.dpid:016x}) has not connected"
    for index, link in enumerate(substrate.links[: inventory.listed_links]):
        connected = all(substrate.switches[end].dpid in devices for end in link.ends)
        if connected and index not in inventory.cable_of:
            yield f"link {link.name} is in the network file, but was not found"
    found: set[str | End] = set()
    for dpid, device in devices.items():
        for number, port in device.ports.items():
            found.update((port.name, End(dpid, number)))
    for key, owner in ports.owners.items():
        if key not in found:
            name = key if isinstance(key, str) else f"{inventory.name(key.dpid)}:{key.port}"
            yield f"port {name} of {'.'.join(owner)} is on no switch that has connected"
