"""The `slices` section."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from ryu_psr.files.document import Place, dotted
from ryu_psr.files.names import Names
from ryu_psr.files.schema import NodeEntry, SliceEntry, SliceLinkEntry
from ryu_psr.files.values import shown
from ryu_psr.model import Hops, Node, Placement, PortRef, Route, Slice, SliceLink

MAX_PORT_NAME = 15  # OpenFlow and Linux both have 16 bytes, with the final zero
MAX_PORT_NUMBER = 0xFFFFFF00  # OFPP_MAX


def build_slices(entries: Mapping[str, SliceEntry], names: Names, place: Place) -> dict[str, Slice]:
    claims: dict[PortRef, Place] = {}
    return {
        name: SliceReader(names, claims, place / name).read(name, entry)
        for name, entry in entries.items()
    }


class SliceReader:
    def __init__(self, names: Names, claims: dict[PortRef, Place], place: Place) -> None:
        self._names = names
        self._claims = claims
        self._place = place
        self._nodes: list[Node] = []
        self._index: dict[str, int] = {}
        self._tenants: dict[int, str] = {}

    def read(self, name: str, entry: SliceEntry) -> Slice:
        if not entry.nodes:
            (self._place / "nodes").error("missing; a slice needs at least one node")
        for node_name, node in entry.nodes.items():
            self._add_node(node_name, node, self._place / "nodes" / node_name)
        links = [
            self._link(link, self._place / "links" / index)
            for index, link in enumerate(entry.links)
        ]
        result = Slice(
            name,
            tuple(self._nodes),
            tuple(filter(None, links)),
            stage_weights=tuple(entry.stage_weights),
            **entry.given("nodes", "links", "stage_weights"),
        )
        self._warn_if_never_connected(result)
        return result

    def _add_node(self, name: str, entry: NodeEntry, place: Place) -> None:
        candidates = self._candidates(entry.candidates, place / "candidates")
        ports = self._ports(entry.ports, candidates, place)
        self._index[name] = len(self._nodes)
        self._nodes.append(
            Node(name, candidates, ports=ports, **entry.given("candidates", "ports", "at"))
        )
        if entry.at is not None and (at := self._names.switch(entry.at, place / "at")) is not None:
            self._pin(self._index[name], at, place / "at")

    def _candidates(self, written: list[str] | None, place: Place) -> tuple[int, ...] | None:
        if written is None:
            return None
        if not written:
            place.error("is empty; leave it out to allow every switch")
        found = [self._names.switch(name, place.item(i)) for i, name in enumerate(written)]
        if not found or None in found:
            return None
        return tuple(dict.fromkeys(switch for switch in found if switch is not None))

    def _ports(
        self, written: list[str], candidates: tuple[int, ...] | None, node: Place
    ) -> tuple[PortRef, ...]:
        ports: dict[PortRef, None] = {}
        homes = set(candidates or ())
        for index, text in enumerate(written):
            place = (node / "ports").item(index)
            if (port := self._port(text, place)) is None:
                continue
            if (owner := self._claims.setdefault(port, node)) is not node:
                place.error(f"port {shown(text)} already belongs to {dotted(owner.keys)}")
            if isinstance(port, tuple) and homes and port[0] not in homes:
                place.warn(f"{shown(text)} is on none of the candidates, so it carries nothing")
            ports[port] = None
        return tuple(ports)

    def _port(self, text: str, place: Place) -> PortRef | None:
        name, colon, number = (part.strip() for part in text.rpartition(":"))
        if not colon:
            if len(text.encode()) > MAX_PORT_NAME:
                place.error(
                    f"{shown(text)} is longer than the {MAX_PORT_NAME} bytes of a port's name; "
                    "shorten it, or write switch:number"
                )
            elif text.isdigit():
                place.warn(f"{shown(text)} is taken as a name; for a number write switch:{text}")
            return text
        switch = self._names.switch(name, place)
        if not re.fullmatch(r"[0-9]+", number) or not 0 < int(number) <= MAX_PORT_NUMBER:
            place.error(f"{shown(text)} must end in a port number from 1 to {MAX_PORT_NUMBER}")
            return None
        return None if switch is None else (switch, int(number))

    def _pin(self, index: int, switch: int, place: Place) -> None:
        node, where = self._nodes[index], self._names.shown(switch)
        who = f"node {shown(node.name)}"
        if node.at is not None:
            if node.at != switch:
                place.error(f"puts {who} on {where}, but it is at {self._names.shown(node.at)}")
            return
        if node.candidates is not None and switch not in node.candidates:
            place.error(f"{where} is not among the candidates of {who}")
        elif node.datacenter and not self._names.substrate.switches[switch].datacenter:
            place.error(f"{who} needs a datacenter, and switch {where} is not one")
        elif (tenant := self._tenants.setdefault(switch, node.name)) != node.name:
            place.error(f"node {shown(tenant)} is on {where} too; each needs a switch of its own")
        self._nodes[index] = replace(node, at=switch)

    def _link(self, entry: SliceLinkEntry, place: Place) -> SliceLink | None:
        if entry.bandwidth is None:
            (place / "bandwidth").error("missing; give Mbit/s, or 0 to reserve nothing")
        ends = self._ends(entry.between, place / "between")
        hops = None
        if entry.path is not None:
            if switches := self._walk(entry.path, place / "path"):
                hops = self._hops(switches, entry.via, place)
                if ends:
                    self._pin(ends[0], switches[0], place / "path")
                    self._pin(ends[1], switches[-1], place / "path")
        elif entry.via and not (place / "path").broken:
            (place / "via").error("needs a path, among whose parallel links it chooses")
        if ends is None:
            return None
        given = entry.given("between", "bandwidth", "path", "via")
        return SliceLink(ends, entry.bandwidth or 0, path=hops, **given)

    def _ends(self, pair: tuple[str, str] | None, place: Place) -> tuple[int, int] | None:
        if pair is None:
            place.error("missing; name two nodes of the slice, as in [a, b]")
            return None
        if not self._nodes:
            return None
        a, b = (place.find("node", name, self._index) for name in pair)
        return None if a is None or b is None else (a, b)

    def _walk(self, written: list[str], place: Place) -> list[int] | None:
        if len(written) < 2:
            place.error("needs at least two switches: those of the link's two nodes")
            return None
        switches: dict[int, None] = {}
        for index, name in enumerate(written):
            switch = self._names.switch(name, place.item(index))
            if switch in switches:
                place.item(index).error(f"has a loop: it comes back to {shown(name)}")
            elif switch is not None:
                switches[switch] = None
        return list(switches) if len(switches) == len(written) else None

    def _hops(self, switches: list[int], via: list[str], place: Place) -> Hops | None:
        steps = [frozenset(step) for step in pairwise(switches)]
        choices = [self._names.between(a, b, place / "path") for a, b in pairwise(switches)]
        on_path = set(steps)
        chosen: dict[frozenset[int], int] = {}
        for index, name in enumerate(via):
            here = (place / "via").item(index)
            if (link := self._names.link(name, here)) is None:
                continue
            step = frozenset(self._names.substrate.links[link].ends)
            if step not in on_path:
                here.error(f"link {shown(name)} is not on the path")
            elif chosen.setdefault(step, link) != link:
                here.error(f"link {shown(name)} is a second choice for the same hop")
        if not all(choices):
            return None
        return tuple(chosen.get(step, links[0]) for step, links in zip(steps, choices, strict=True))

    def _warn_if_never_connected(self, tenant: Slice) -> None:
        routes = tuple(Route(link, ()) for link in range(len(tenant.links)))
        parts = Placement(tenant, (0,) * len(tenant.nodes), routes).parts()
        if tenant.connectivity == "network":
            if len(parts) > 1:
                self._place.warn("its links do not join all its nodes, so some cannot talk")
        elif not all(any(tenant.nodes[node].datacenter for node in part) for part in parts):
            self._place.warn("asks for content connectivity, but a node reaches no datacenter node")
