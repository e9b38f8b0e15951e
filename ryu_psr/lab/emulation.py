"""The wiring as a running Mininet network."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from mininet.net import Mininet
from mininet.node import Host, OVSSwitch, RemoteController
from mininet.topo import Topo

from ryu_psr.files import load_network
from ryu_psr.lab.controller import OPENFLOW_HOST
from ryu_psr.lab.openvswitch import Datapath
from ryu_psr.lab.system import LabError, run
from ryu_psr.lab.wiring import Wiring

HOST_INTERFACE = "eth0"
_BFD = "bfd:enable=true", "bfd:min_rx=20", "bfd:min_tx=20"


class LabHost(Host):  # type: ignore[misc]
    def config(self, **params: Any) -> Any:
        self.cmd("echo 1 > /proc/sys/net/ipv6/conf/all/disable_ipv6")
        # The userspace datapath does not finish offloaded checksums: ping passes and TCP fails.
        self.cmd("ethtool -K", HOST_INTERFACE, "tx off")
        return super().config(**params)


class LabSwitch(OVSSwitch):  # type: ignore[misc]
    @classmethod
    def isOldOVS(cls) -> bool:  # noqa: N802
        """Mininet's test for versions before 1.10 raises a deprecation warning each time."""
        return False

    def dpctl(self, *args: str) -> str:
        """Run ovs-ofctl on this switch: `dpctl("add-flow", "in_port=1,actions=2")`."""
        return str(self.cmd("ovs-ofctl -O OpenFlow13", args[0], self, *args[1:]))


class _ControllerAddress(RemoteController):  # type: ignore[misc]
    def checkListening(self) -> None:  # noqa: N802
        """Mininet's check needs telnet, and looks like a broken switch to the controller."""


def topology(wiring: Wiring, **switch_options: str) -> Topo:
    topo = Topo()
    options = {"protocols": "OpenFlow13", "failMode": "secure", "inband": False, **switch_options}
    for bridge, switch in zip(wiring.bridges, wiring.network.substrate.switches, strict=True):
        topo.addSwitch(bridge, dpid=f"{switch.dpid:016x}", **options)
    for host in wiring.hosts:
        topo.addHost(host.name, cls=LabHost, ip=f"{host.address}/8", mac=host.mac)
        topo.addLink(
            wiring.bridges[host.port.switch],
            host.name,
            port1=host.port.number,
            port2=0,
            intfName1=host.port.name,
            intfName2=HOST_INTERFACE,
        )
    for a, b in wiring.cables:
        topo.addLink(
            wiring.bridges[a.switch],
            wiring.bridges[b.switch],
            port1=a.number,
            port2=b.number,
            intfName1=a.name,
            intfName2=b.name,
        )
    return topo


def topology_from_file(path: str) -> Topo:
    return topology(Wiring(load_network(path)))


@contextmanager
def emulate(wiring: Wiring, datapath: Datapath, ports: Sequence[int]) -> Iterator[Mininet]:
    """Run the network on the `OpenVSwitch` around it, which also removes its interfaces."""
    # Mininet's one-time set-up raises limits of the whole machine, and never puts them back.
    Mininet.inited = True
    net = Mininet(
        topology(wiring, datapath=datapath), switch=LabSwitch, controller=None, build=False
    )
    try:
        for number, port in enumerate(ports):
            net.addController(f"c{number}", _ControllerAddress, ip=OPENFLOW_HOST, port=port)
        net.build()
        start_switches(net, net.switches, wiring)
        yield net
    finally:
        for node in net.values():
            node.terminate()


def start_switches(net: Mininet, switches: Sequence[LabSwitch], wiring: Wiring) -> None:
    for switch in switches:
        switch.batch, switch.commands = True, []
        switch.start(net.controllers)
    if switches:
        # Left to itself, Mininet ignores a failure here.
        LabSwitch.batchStartup(switches, run=lambda line, shell: run("sh", "-c", line))
    if any(tenant.fast_failover for tenant in wiring.network.slices.values()):
        cabled = {port.name for cable in wiring.cables for port in cable}
        ports = [name for switch in switches for name in switch.intfNames() if name in cabled]
        run(
            "ovs-vsctl",
            *(word for port in ports for word in ("--", "set", "Interface", port, *_BFD)),
        )
    if errors := run("ovs-vsctl", "--bare", "--columns=error", "find", "Interface", "error!=[]"):
        raise LabError(f"Open vSwitch could not open a port: {errors.splitlines()[0]}")
