"""Look up the switches and links that a file refers to."""

from collections import defaultdict

from ryu_psr.files.document import Place
from ryu_psr.files.values import shown
from ryu_psr.model import Substrate


class Names:
    """Each look-up gives positions, or reports an error at its place and gives nothing.

    Where errors left out some switches or links, a name that is not found may be one of those,
    and is not reported.
    """

    def __init__(
        self, substrate: Substrate, *, all_switches: bool = True, all_links: bool = True
    ) -> None:
        self.substrate = substrate
        self._all_switches = all_switches
        self._all_links = all_links
        # Substrate.links_between scans a switch's links, which is quadratic over a large star.
        self._between: defaultdict[frozenset[int], list[int]] = defaultdict(list)
        for index, link in enumerate(substrate.links):
            self._between[frozenset(link.ends)].append(index)

    def switch(self, name: str, place: Place) -> int | None:
        known = self.substrate.switch_index
        return place.find("switch", name, known) if self._all_switches else known.get(name)

    def link(self, name: str, place: Place) -> int | None:
        known = self.substrate.link_index
        return place.find("link", name, known) if self._all_links else known.get(name)

    def ends(self, pair: tuple[str, str] | None, place: Place) -> tuple[int, int] | None:
        if pair is None:
            place.error("missing; name two switches, as in [s1, s2]")
            return None
        a, b = (self.switch(name, place) for name in pair)
        return None if a is None or b is None else (a, b)

    def between(self, a: int, b: int, place: Place) -> list[int]:
        links = self._between.get(frozenset((a, b)), [])
        if not links and self._all_links:
            place.error(f"no link between {self.shown(a)} and {self.shown(b)}")
        return links

    def shown(self, switch: int) -> str:
        return shown(self.substrate.switches[switch].name)
