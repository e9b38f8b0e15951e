"""The report of a placement of controllers."""

from collections.abc import Iterable, Mapping
from itertools import pairwise

import networkx as nx

from ryu_psr.model import Sites, Substrate
from ryu_psr.model.words import link_text, listed
from ryu_psr.report.map import Frame, Look, draw_map
from ryu_psr.report.page import render

_MOST_NAMED = 30  # beyond this, the map names only controllers and the switches picked
_GOLDEN_ANGLE = 137.5  # degrees; however many hues there are, those drawn in turn differ most


def sites_page(sites: Sites, substrate: Substrate, subject: str) -> str:
    """A map with each switch in the colour of its controller, and the tables behind it."""
    index, served, paths = substrate.switch_index, sites.served(), _Paths(substrate)
    far = [name for name, home in sites.homes.items() if not home.within(sites.wishes.max_delay_ms)]
    legend: dict[Look, str] = {"plain": "Switch", "marked": "Controller, and path to a peer"}
    if far:
        legend["failed"] = "Too far from its controller"
    looks: dict[int, Look] = {index[name]: "failed" for name in far}
    frame = Frame(
        switches=looks | {index[site]: "marked" for site in served},
        links={
            link: "marked"
            for a, b in (peers.between for peers in sites.peerings)
            for link in paths.links(a, [b])
        },
        overlays={
            site: ([index[name] for name in names], paths.links(site, names))
            for site, names in served.items()
        },
    )
    page = render(
        "sites.html",
        title="Controller placement",
        subject=subject,
        sites=sites,
        served=served,
        hues={site: round(250 + n * _GOLDEN_ANGLE) % 360 for n, site in enumerate(served)},
        far=set(far),
        crowded=len(index) > _MOST_NAMED,
        link_text=link_text,
        listed=listed,
        map=draw_map(substrate, [frame], legend, overlay="Controller"),
    )
    return str(page)


class _Paths:
    """The quickest paths from the controllers."""

    def __init__(self, substrate: Substrate) -> None:
        names = list(substrate.switch_index)
        self._graph: nx.Graph[str] = nx.empty_graph(names)
        # Of parallel links the quickest comes last, and stays.
        for number, link in sorted(enumerate(substrate.links), key=lambda item: -item[1].delay_ms):
            a, b = link.ends
            self._graph.add_edge(names[a], names[b], weight=link.delay_ms, number=number)
        self._from: dict[str, Mapping[str, list[str]]] = {}

    def links(self, site: str, ends: Iterable[str]) -> list[int]:
        if site not in self._from:
            self._from[site] = nx.single_source_dijkstra_path(self._graph, site)
        hops = (hop for end in ends for hop in pairwise(self._from[site].get(end, ())))
        return sorted({self._graph.edges[hop]["number"] for hop in hops})
