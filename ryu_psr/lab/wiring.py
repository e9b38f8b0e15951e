"""Which cable goes into which port, and what everything is called in Linux.

Mininet passes names to a shell, and Linux limits an interface's name to 15 characters. So a name
from the network file gets no further than this module unless it is plain and short enough.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from ipaddress import IPv4Address
from itertools import count

from ryu_psr.model import Embedding, InputError, Network, Node, PortRef, Slice

_RESERVED = {"lo", "all", "default", "ovs-netdev", "ovs-system", *(f"c{n}" for n in range(9))}
_PORT_NAME = re.compile(r"\w[\w.-]{0,14}", re.ASCII)
_HIGHEST_PORT = 65279
_LONGEST_BRIDGE = 9  # leaves room for "-eth99"


@dataclass(frozen=True, slots=True)
class Port:
    switch: int
    number: int
    name: str


@dataclass(frozen=True, slots=True)
class HostPlan:
    name: str
    slice: str
    node: str
    rank: int  # how many hosts of the same node come before it on its switch
    address: IPv4Address
    port: Port  # where it starts
    roams: bool  # whether it follows its node from switch to switch
    datacenter: bool

    @property
    def mac(self) -> str:
        return (b"\x02\x00" + self.address.packed).hex(":")


class Wiring:
    """`bridges` and `cables` follow the order of the substrate's switches and links."""

    def __init__(self, network: Network) -> None:
        self.network = network
        wanted = list(self._wanted())
        self._names = _RESERVED | {ref for *_, ref, _ in wanted if isinstance(ref, str)}
        self._numbers = {ref for *_, ref, _ in wanted if not isinstance(ref, str)}
        self.bridges = [
            self._claim(_plain(switch.name, "s"), _LONGEST_BRIDGE)
            for switch in network.substrate.switches
        ]
        self.hosts = list(self._hosts(wanted))
        self.cables = [
            (self._port(link.ends[0]), self._port(link.ends[1])) for link in network.substrate.links
        ]

    def _wanted(self) -> Iterator[tuple[Slice, int, PortRef, int]]:
        """Each entry of each node's `ports`: slice, node, entry and the switch that it is on."""
        for slice_ in self.network.slices.values():
            for index, node in enumerate(slice_.nodes):
                for ref in node.ports:
                    if problem := _unbuildable(ref):
                        raise InputError(f"slices.{slice_.name}.nodes.{node.name}.ports: {problem}")
                    switch = self._switch_named_in(ref, node) if isinstance(ref, str) else ref[0]
                    if switch is None:
                        switch = self._start(slice_, index)
                    yield slice_, index, ref, switch

    def _switch_named_in(self, port: str, node: Node) -> int | None:
        switches = self.network.substrate.switches
        named = [
            home
            for home in node.homes(self.network.substrate)
            if re.match(re.escape(switches[home].name) + "[-_.]", port)
        ]
        return max(named, key=lambda home: len(switches[home].name), default=None)

    def _start(self, slice_: Slice, index: int) -> int:
        node, substrate = slice_.nodes[index], self.network.substrate
        if node.at is not None:
            return node.at
        homes = node.homes(substrate)
        if len(homes) > 1 and (at := self._embedding.slices[slice_.name]["nodes"].get(node.name)):
            return substrate.switch_index[at]
        return homes[0] if homes else 0

    @cached_property
    def _embedding(self) -> Embedding:
        from ryu_psr.planning import embed  # slow to import, and few files need it

        return embed(self.network)

    def _hosts(self, wanted: list[tuple[Slice, int, PortRef, int]]) -> Iterator[HostPlan]:
        seen: Counter[tuple[str, int, int]] = Counter()
        for slice_, index, ref, switch in wanted:
            node = slice_.nodes[index]
            rank = seen[slice_.name, index, switch]
            seen[slice_.name, index, switch] += 1
            name = f"{slice_.name}_{node.name}"
            if len(node.ports) > 1:
                name += f"_{self.bridges[switch]}"
            yield HostPlan(
                name=self._claim(_plain(name, "h"), 60),
                slice=slice_.name,
                node=node.name,
                rank=rank,
                address=IPv4Address("10.0.0.1") + (rank << 16) + index,
                port=self._port(switch, ref),
                roams=isinstance(ref, str) and self._switch_named_in(ref, node) is None,
                datacenter=node.datacenter,
            )

    def _port(self, switch: int, ref: PortRef | None = None) -> Port:
        """The port that `ref` asks for, or else the lowest that is free."""
        bridge = self.bridges[switch]
        if isinstance(ref, tuple):
            number = ref[1]
        else:
            # Someone who writes s1-eth3 expects port 3, so no other port takes that number.
            usual = re.fullmatch(rf"{bridge}-eth([1-9]\d{{0,3}})", ref or "")
            free = (n for n in count(1) if f"{bridge}-eth{n}" not in self._names)
            choices = (n for part in ([int(usual[1])] if usual else [], free) for n in part)
            number = next(n for n in choices if (switch, n) not in self._numbers)
            self._numbers.add((switch, number))
        name = ref if isinstance(ref, str) else self._claim(f"{bridge}-eth{number}", 15)
        return Port(switch, number, name)

    def _claim(self, wish: str, longest: int) -> str:
        """An unused name that is as close to `wish` as `longest` allows."""
        name, attempt = wish[:longest], 1
        while name in self._names:
            attempt += 1
            suffix = f"_{attempt}"
            name = wish[: longest - len(suffix)] + suffix
        self._names.add(name)
        return name


def _unbuildable(ref: PortRef) -> str:
    if not isinstance(ref, str):
        too_high = ref[1] > _HIGHEST_PORT
        return f"Open vSwitch numbers its ports up to {_HIGHEST_PORT}" if too_high else ""
    if _PORT_NAME.fullmatch(ref) and ref not in _RESERVED:
        return ""
    return (
        f'the lab cannot name an interface "{ref}"; '
        'use letters, digits, "-", "_" and ".", or switch:number'
    )


def _plain(name: str, initial: str) -> str:
    """A name that both a shell and the Mininet prompt read as one word.

    >>> _plain("New York", "s"), _plain("7", "s")
    ('New_York', 's7')
    """
    word = re.sub(r"\W", "_", name, flags=re.ASCII)
    return word if word[:1].isalpha() else initial + word
