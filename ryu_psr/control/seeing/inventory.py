"""Matches the switches and cables that were found to those of the network file."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from ryu_psr.control.seeing.diagnosis import View
from ryu_psr.control.seeing.discovery import Device
from ryu_psr.forwarding.overlay import Cable
from ryu_psr.model import Damage, Link, Substrate, Switch, link_name


class Inventory:
    """The substrate only grows, so that the numbers of its switches and links keep their meaning.

    With `adopt`, every switch joins it. Without, only those that it has are used.
    """

    def __init__(self, substrate: Substrate, *, adopt: bool) -> None:
        self.substrate = substrate
        self.listed_links = len(substrate.links)
        self.switch_of = dict(substrate.dpid_index)
        self.cable_of: dict[int, Cable] = {}  # the cable last seen for each link
        self._link_of: dict[Cable, int] = {}
        self._adopt = adopt

    def name(self, dpid: int) -> str:
        if dpid in self.switch_of:
            return self.substrate.switches[self.switch_of[dpid]].name
        return f"{dpid:016x}"

    def switches(self, dpids: Iterable[int]) -> frozenset[int]:
        """The substrate's switches that have one of `dpids`."""
        return frozenset(self.switch_of[dpid] for dpid in dpids if dpid in self.switch_of)

    def match(self, view: View, devices: Mapping[int, Device]) -> None:
        """Find a link for each cable, and add those that the file leaves out."""
        if self._adopt:
            self._add_switches(sorted(view.switches - self.switch_of.keys()), devices)
        # Nothing else tells parallel cables apart, so they take the links in order of port.
        self._place(((None, cable) for cable in sorted(view.cables - self._link_of.keys())), view)

    def recall(self, cables: Mapping[str, Cable]) -> dict[str, int]:
        """Take the cables that links of these names had, and return the link that each is now."""
        for name, cable in cables.items():
            link = self.substrate.link_index.get(name)
            ends = {self.switch_of.get(end.dpid) for end in cable}
            if link is not None and ends == set(self.substrate.links[link].ends):
                self.bind(link, cable)
        rest = [(name, cable) for name, cable in cables.items() if cable not in self._link_of]
        self._place(rest, View(cables=frozenset(cables.values())))
        return {name: self._link_of[c] for name, c in cables.items() if c in self._link_of}

    def bind(self, link: int, cable: Cable) -> None:
        if link in self.cable_of:
            del self._link_of[self.cable_of[link]]
        self.cable_of[link], self._link_of[cable] = cable, link

    def _place(self, cables: Iterable[tuple[str | None, Cable]], view: View) -> None:
        added: list[Link] = []
        names: set[str] = set()
        for name, cable in cables:
            if not all(end.dpid in self.switch_of for end in cable):
                continue
            link = self._free_link(cable, view)
            if link is None:
                names = names or set(self.substrate.link_index)
                link = len(self.substrate.links) + len(added)
                added.append(self._new_link(cable, name, names))
            self.bind(link, cable)
        if added:
            self.substrate = replace(self.substrate, links=(*self.substrate.links, *added))

    def wiring(self, cables: Iterable[Cable]) -> dict[int, Cable]:
        """Those of `cables` that are links of the substrate, by link."""
        return {self._link_of[cable]: cable for cable in cables if cable in self._link_of}

    def damage(self, view: View) -> Damage:
        """All that is not seen to work. A link on a failed switch is not listed for itself."""
        switches = frozenset(self.switch_of[dpid] for dpid in self.switch_of.keys() - view.switches)
        links = self.substrate.links
        missing = {self._link_of[cable] for cable in self._link_of.keys() - view.cables}
        if len(self.cable_of) < len(links):
            missing.update(set(range(len(links))) - self.cable_of.keys())
        return Damage(switches, frozenset(k for k in missing if switches.isdisjoint(links[k].ends)))

    def _free_link(self, cable: Cable, view: View) -> int | None:
        links = self.substrate.links_between(*(self.switch_of[end.dpid] for end in cable))
        free = [link for link in links if self.cable_of.get(link) not in view.cables]
        return min(free, key=self.cable_of.__contains__, default=None)

    def _new_link(self, cable: Cable, name: str | None, names: set[str]) -> Link:
        a, b = sorted(self.switch_of[end.dpid] for end in cable)
        switches, defaults = self.substrate.switches, self.substrate.defaults
        if name is None or name in names:
            name = link_name(switches[a].name, switches[b].name, names)
        names.add(name)
        return Link(name, (a, b), defaults.bandwidth, defaults.cost, defaults.delay_ms)

    def _add_switches(self, dpids: list[int], devices: Mapping[int, Device]) -> None:
        switches, names = list(self.substrate.switches), {"", *self.substrate.switch_index}
        for dpid in dpids:
            name = self.name(dpid) if devices[dpid].name in names else devices[dpid].name
            names.add(name)
            self.switch_of[dpid] = len(switches)
            switches.append(Switch(name, dpid))
        if dpids:
            self.substrate = replace(self.substrate, switches=tuple(switches))
