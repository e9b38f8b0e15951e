"""Networks and damage in the settings of the two papers on progressive recovery."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.resources import files
from random import Random

from ryu_psr.bench.networks import (
    Entry,
    Pair,
    connected_pairs,
    neighbourhoods,
    network_file,
    random_substrate,
)
from ryu_psr.files import load_damage, load_network
from ryu_psr.model import Damage, Embedding
from ryu_psr.model.geography import distance_km
from ryu_psr.planning import embed

CANDIDATES = 3
_DRAWS = 20  # rounds of new slices in place of those that did not fit


@dataclass(frozen=True, slots=True)
class Setting:
    """`size` is switches and links, or None for the USnet. What is drawn has a range."""

    size: Pair | None
    cpu: Pair
    bandwidth: Pair
    datacenters: int
    slices: int
    nodes: Pair
    each_stage: Entry
    max_moves: Pair = (5, 2)
    percentages: tuple[int, ...] = (30,)
    node_cpu: Pair = (1, 5)
    link_bandwidth: Pair = (1, 5)
    weight: Pair = (1, 5)
    links: Callable[[int], int] = lambda nodes: min(nodes + 2, nodes * (nodes - 1) // 2)
    candidates: int | None = CANDIDATES

    def embedding(self, seed: int) -> Embedding:
        """The slices at random places. Fewer than `slices` only if no more fit."""
        rng = Random(seed)
        substrate = self._substrate(rng)
        near, slices = neighbourhoods(substrate), dict[str, Entry]()
        sites = [name for name, switch in substrate["switches"].items() if switch["datacenter"]]
        for _ in range(_DRAWS):
            for name in (f"v{number}" for number in range(self.slices)):
                slices[name] = slices.get(name) or self._slice(rng, near, sites)
            embedding = embed(load_network(network_file(substrate, slices)), method="covine-fast")
            slices = {
                n: slices[n] for n, found in embedding.placements.items() if not found.rejected
            }
            if len(slices) == self.slices:
                break
        return embedding

    def damage(self, embedding: Embedding, seed: int, percent: float) -> Damage:
        """Each thing fails with a chance of `percent`.

        For a partial repair, nine in ten things fail in a region with `percent` of the switches.
        """
        failed: Entry
        if partial := "cpu" in self.each_stage:
            places = [at for s in embedding.network.substrate.switches if (at := s.position)]
            centre = Random(seed).choice(places)
            radii = sorted(distance_km(centre, place) for place in places)
            radius = radii[max(0, round(len(radii) * percent / 100) - 1)]
            circle = {"centre": list(centre), "radius_km": radius}
            failed = {"region": circle | {"probability": 0.9, "seed": seed}} if percent else {}
        else:
            chances = dict.fromkeys(("switches", "links", "datacenters"), percent / 100)
            failed = {"random": chances | {"seed": seed}}
        repair = {"each_stage": self.each_stage, "partial": partial}
        return load_damage({"version": 1, "failed": failed, "repair": repair}, embedding.network)

    def _substrate(self, rng: Random) -> Entry:
        substrate = random_substrate(rng, *self.size) if self.size else _usnet()
        sites = rng.sample(list(substrate["switches"]), self.datacenters)
        for name, switch in substrate["switches"].items():
            switch.update(cpu=rng.randint(*self.cpu), datacenter=name in sites)
        for link in substrate["links"]:
            link["bandwidth"] = rng.randint(*self.bandwidth)
        return substrate

    def _slice(self, rng: Random, near: dict[str, list[str]], sites: list[str]) -> Entry:
        """The first two nodes are datacenter nodes, if there are any datacenters."""
        count, nodes = rng.randint(*self.nodes), {}
        seats = rng.sample(sites, 2 if sites else 0)
        seats += rng.sample([name for name in near if name not in seats], count - len(seats))
        for number, seat in enumerate(seats):
            datacenter = bool(sites) and number < 2
            node = {"at": seat, "cpu": rng.randint(*self.node_cpu), "datacenter": datacenter}
            if self.candidates:
                others = [name for name in (sites if datacenter else near[seat]) if name != seat]
                node["candidates"] = [
                    seat,
                    *rng.sample(others, min(len(others), self.candidates - 1)),
                ]
            nodes[f"n{number}"] = node
        order = rng.sample(list(nodes), count)
        links = [
            {"between": [order[a], order[b]], "bandwidth": rng.randint(*self.link_bandwidth)}
            for a, b in connected_pairs(rng, count, self.links(count), "nodes")
        ]
        return {"weight": rng.randint(*self.weight), "nodes": nodes, "links": links}


def _usnet() -> Entry:
    path = files("ryu_psr") / "examples/topologies/usnet.gml"
    substrate = load_network(network_file({"file": str(path)})).substrate
    names = [switch.name for switch in substrate.switches]
    return {
        "switches": {
            switch.name: {"latitude": switch.latitude, "longitude": switch.longitude}
            for switch in substrate.switches
        },
        "links": [{"between": [names[end] for end in link.ends]} for link in substrate.links],
    }


def _crews(switches: int, links: int, datacenters: int) -> Entry:
    return {"switches": switches, "links": links, "datacenters": datacenters}


SMALL = Setting((7, 11), (20, 80), (20, 80), 3, 10, (3, 3), _crews(1, 1, 1), max_moves=(2, 1))
USNET = Setting(
    None, (80, 100), (80, 100), 8, 20, (5, 10), _crews(2, 3, 1), percentages=(20, 30, 40)
)
"""These two are from Zhang et al., Progressive Slice Recovery, section VI-A."""

LARGE = Setting((200, 360), (80, 100), (80, 100), 40, 100, (5, 10), _crews(10, 18, 2))
PARTIAL = Setting(
    size=None,
    cpu=(100, 100),
    bandwidth=(10_000, 10_000),
    datacenters=0,
    slices=24,
    nodes=(4, 7),
    each_stage={"cpu": 100, "bandwidth": 30_000},
    percentages=(20,),
    node_cpu=(1, 10),
    link_bandwidth=(50, 1000),
    weight=(1, 1),
    links=lambda nodes: round(1.3 * nodes),
    candidates=None,
)
"""From section 6 of the paper on partial repair, doi:10.1016/j.comcom.2017.07.003."""
