"""The `substrate` section, laid over its map."""

import hashlib
import re
from collections import defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING

from ryu_psr.files.document import Place
from ryu_psr.files.names import Names
from ryu_psr.files.schema import LinkEntry, SubstrateEntry, SwitchEntry
from ryu_psr.files.values import TOPOHUB, shown
from ryu_psr.model import Defaults, InputError, Link, Substrate, Switch, link_name

if TYPE_CHECKING:
    from ryu_psr.files.maps import Map


def build_substrate(entry: SubstrateEntry, place: Place) -> Names:
    """The substrate, with the means to look up its names."""
    defaults = Defaults(**entry.defaults.given()) if entry.defaults else Defaults()
    mapped = _read_map(entry.file, place / "file") if entry.file else None
    entries = dict(mapped.switches) if mapped else {}
    for name, switch in entry.switches.items():
        base = entries.get(name)
        entries[name] = base.model_copy(update=switch.given()) if base else switch
    dpids = _dpids(entries, place / "switches")
    switches = tuple(
        replace(
            Switch(name, dpids[name], defaults.cpu, utility_given=switch.utility is not None),
            **switch.given("dpid"),
        )
        for name, switch in entries.items()
    )
    for found in switches:
        if (found.latitude is None) != (found.longitude is None):
            missing = "latitude" if found.latitude is None else "longitude"
            (place / "switches" / found.name / missing).error("missing; a position needs both")
    all_switches = not ((place / "switches").broken or (place / "file").broken)
    if all_switches and not switches:
        place.warn("has no switches")
    links = _Links(Names(Substrate(switches, (), defaults), all_switches=all_switches), entry)
    links.read(mapped.links if mapped else [], place)
    substrate = Substrate(switches, tuple(links.links), defaults)
    if mapped:
        # Without this, a misspelt override would add a switch and change nothing.
        for index in range(len(mapped.switches), len(switches)):
            if not substrate.adjacency[index]:
                (place / "switches" / switches[index].name).warn(
                    "is not in the map, and has no link"
                )
    all_links = all_switches and links.complete and not (place / "links").broken
    return Names(substrate, all_switches=all_switches, all_links=all_links)


def _read_map(name: str, place: Place) -> "Map | None":
    from ryu_psr.files.maps import read_map  # NetworkX is slow to import, and often not needed.

    try:
        mapped = read_map(name if name.startswith(TOPOHUB) else place.document.beside(name))
    except InputError as error:
        for problem in error.problems:
            place.error(problem)
        place.document.broken.add(place.keys)
        return None
    for warning in mapped.warnings:
        place.warn(warning)
    return mapped


def _dpids(entries: dict[str, SwitchEntry], place: Place) -> dict[str, int]:
    owners: dict[int, str] = {}
    dpids = {name: entry.dpid for name, entry in entries.items() if entry.dpid is not None}
    for name, dpid in dpids.items():
        if (owner := owners.setdefault(dpid, name)) != name:
            (place / name / "dpid").error(f"switch {shown(owner)} already has dpid {dpid}")
        if dpid == 0:
            (place / name / "dpid").warn("Open vSwitch does not accept dpid 0")
    for name in entries:
        if name in dpids:
            continue
        digits = re.search(r"[0-9]+", name)
        dpid, seed = int(digits[0]) if digits else 0, name.encode()
        while not 0 < dpid < 2**64 or dpid in owners:
            # 48 bits, so that readers of JSON that have only doubles keep it exact.
            seed = hashlib.blake2b(seed, digest_size=6).digest()
            dpid = int.from_bytes(seed)
        dpids[name], owners[dpid] = dpid, name
    return dpids


class _Links:
    """The links of the map, and then each entry of the file as a change or as a new link."""

    def __init__(self, names: Names, entry: SubstrateEntry) -> None:
        self.links: list[Link] = []
        self.complete = True
        self._names = names
        self._entries = entry.links
        self._named: dict[str, int] = {}
        self._between: defaultdict[frozenset[int], list[int]] = defaultdict(list)
        self._taken: set[str] = set()

    def read(self, mapped: list[LinkEntry], place: Place) -> None:
        # The map's links are named first, so that the file can refer to them by those names.
        self._taken = {entry.name for entry in mapped if entry.name}
        for entry in mapped:
            if ends := self._names.ends(entry.between, place / "file"):
                # Maps often give one name to every link of a route.
                unique = entry.name if entry.name not in self._named else None
                self._add(entry, ends, unique)
        from_map = {ends: links[:] for ends, links in self._between.items()}
        self._taken |= {entry.name for entry in self._entries if entry.name}
        unchanged = set(range(len(self.links)))
        for index, entry in enumerate(self._entries):
            here = place / "links" / index
            if (ends := self._names.ends(entry.between, here / "between")) is None:
                self.complete = False
            elif entry.name in self._named:
                self._change([self._named[entry.name]], entry, ends, unchanged, here / "name")
            elif entry.name is None and frozenset(ends) in from_map:
                self._change(from_map[frozenset(ends)], entry, ends, unchanged, here)
            else:
                self._add(entry, ends, entry.name)
                twins = self._between[frozenset(ends)]
                if len(twins) > 1 and entry.name is None:
                    here.warn(
                        f"runs parallel to {shown(self.links[twins[0]].name)}, and is called "
                        f"{shown(self.links[-1].name)}; give it a name if that is meant"
                    )

    def _change(
        self,
        links: list[int],
        entry: LinkEntry,
        ends: tuple[int, int],
        unchanged: set[int],
        place: Place,
    ) -> None:
        for index in links:
            link = self.links[index]
            if index not in unchanged or set(link.ends) != set(ends):
                place.error(f"link {shown(link.name)} is already given; a new one needs a new name")
                self.complete = False
                return
            unchanged.remove(index)
            self.links[index] = replace(link, **entry.given("between", "name"))

    def _add(self, entry: LinkEntry, ends: tuple[int, int], name: str | None) -> None:
        substrate = self._names.substrate
        twins = self._between[frozenset(ends)]
        a, b = (substrate.switches[end].name for end in ends)
        name = name or link_name(a, b, self._taken, start=len(twins) + 1)
        defaults = substrate.defaults
        link = Link(name, ends, defaults.bandwidth, defaults.cost, defaults.delay_ms)
        self._taken.add(name)
        self._named[name] = len(self.links)
        twins.append(len(self.links))
        self.links.append(replace(link, **entry.given("between", "name")))
