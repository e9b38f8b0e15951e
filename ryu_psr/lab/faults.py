"""Breaking and mending the emulated network, with a record of what is broken."""

from collections.abc import Iterable

from mininet.net import Mininet

from ryu_psr.lab.emulation import start_switches
from ryu_psr.lab.system import run
from ryu_psr.lab.wiring import Wiring
from ryu_psr.model import Damage


class Faults:
    def __init__(self, wiring: Wiring, net: Mininet) -> None:
        self._wiring, self._net = wiring, net
        self._cut: set[int] = set()
        self._silent: set[int] = set()
        self._killed: set[int] = set()

    @property
    def damage(self) -> Damage:
        return Damage(switches=frozenset(self._killed), links=frozenset(self._cut | self._silent))

    def cut(self, links: set[int]) -> None:
        self._at_both_ends(links, "ip", "link set dev {} down")
        self._cut |= links

    def black_hole(self, links: set[int]) -> None:
        # A queue with no room drops everything, and unlike netem every kernel has it.
        self._at_both_ends(links, "tc", "qdisc replace dev {} root pfifo limit 0")
        self._silent |= links

    def mend(self, links: set[int]) -> None:
        self._at_both_ends(links & self._silent, "tc", "qdisc delete dev {} root")
        self._at_both_ends(links, "ip", "link set dev {} up")
        self._cut -= links
        self._silent -= links

    def kill(self, switch: int) -> None:
        run("ovs-vsctl", "--if-exists", "del-br", self._wiring.bridges[switch])
        self._killed.add(switch)

    def revive(self, switch: int) -> None:
        if switch in self._killed:
            start_switches(self._net, [self._net[self._wiring.bridges[switch]]], self._wiring)
            self._killed.remove(switch)
            # Open vSwitch may reset the queue of a port that it takes on.
            self.black_hole(self._silent)

    def _at_both_ends(self, links: Iterable[int], program: str, command: str) -> None:
        ports = [port.name for link in links for port in self._wiring.cables[link]]
        if ports:
            run(program, "-batch", "-", stdin="".join(f"{command.format(p)}\n" for p in ports))
