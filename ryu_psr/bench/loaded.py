"""Networks whose slices are placed already, and fill a given share of the bandwidth.

This follows section VI-D of Shahriar et al., IEEE TNSM 14(2), 2017. A slice is placed while it
is drawn, so that it is sure to fit.
"""

from collections.abc import Sequence
from random import Random

from ryu_psr.bench.networks import (
    Entry,
    Pair,
    connected_pairs,
    neighbourhoods,
    network_file,
    random_substrate,
    switch_names,
)
from ryu_psr.files import load_network
from ryu_psr.model import Hops, InputError
from ryu_psr.planning.paths import cheapest_path
from ryu_psr.planning.room import Room
from ryu_psr.planning.run import progress

CAPACITY = 100
MOST_PENALTY = 20
_REACH = 3  # hops from a node to the neighbour that it is placed by
_PATIENCE = 2000  # slices in a row that may fail to fit


def loaded_network(
    seed: int,
    switches: int,
    links: int,
    load: float,
    bandwidths: Sequence[float] = (10,),
    nodes: tuple[int, int] = (5, 5),
) -> Entry:
    """A network with `load` percent of its bandwidth booked, on links of 100 Mbit/s.

    A slice has between `nodes[0]` and `nodes[1]` nodes. If those are equal it has 1.6 links for
    each, and otherwise anything from a tree to 2 for each.
    """
    if nodes[1] > switches:
        raise InputError(f"switches: a slice of {nodes[1]} nodes needs as many, not {switches}")
    rng = Random(seed)
    substrate = random_substrate(rng, switches, links, bandwidth=CAPACITY)
    near = neighbourhoods(substrate)
    room = Room(load_network(network_file(substrate)).substrate)
    slices: dict[str, Entry] = {}
    booked, misses = 0.0, 0
    while (reached := 100 * booked / (links * CAPACITY)) < load:
        progress.debug("generating slices: %.0f%% load of %g%%", reached, load)
        pairs = _shape(rng, nodes)
        widths = [rng.choice(bandwidths) for _ in pairs]
        if not (placed := _place(rng, room, pairs, widths)):
            if (misses := misses + 1) > _PATIENCE:
                raise InputError(f"load: no more slices fit at {reached:.0f}%; ask for less")
            continue
        (seats, paths), misses = placed, 0
        entry: Entry = {"nodes": {}, "links": []}
        for node, name in enumerate(switch_names(seats)):
            entry["nodes"][f"n{node}"] = {"candidates": list(near[name]), "at": name}
        for (a, b), width, hops in zip(pairs, widths, paths, strict=True):
            room.book(hops, width)
            booked += width * len(hops)
            entry["links"].append(
                {
                    "between": [f"n{a}", f"n{b}"],
                    "bandwidth": width,
                    "penalty": rng.randint(1, MOST_PENALTY),
                    "path": switch_names(room.substrate.walk(seats[a], hops)),
                }
            )
        slices[f"v{len(slices)}"] = entry
    return network_file(substrate, slices)


def _shape(rng: Random, nodes: tuple[int, int]) -> list[Pair]:
    count = rng.randint(*nodes)
    links = round(1.6 * count) if nodes[0] == nodes[1] else rng.randint(count - 1, 2 * count)
    return connected_pairs(rng, count, min(links, count * (count - 1) // 2), "nodes")


def _place(
    rng: Random, room: Room, pairs: Sequence[Pair], widths: Sequence[float]
) -> tuple[list[int], list[Hops]] | None:
    """A switch for each node and a path for each link, or None at a dead end. Books nothing."""
    seats, paths = [rng.randrange(len(room.substrate.switches))], []
    with room.trial():
        for (a, b), width in zip(pairs, widths, strict=True):
            if b == len(seats):
                if not (free := sorted(_within_reach(room, seats[a], width).difference(seats))):
                    return None
                seats.append(rng.choice(free))
            if (hops := cheapest_path(room, seats[a], seats[b], width)) is None:
                return None
            room.book(hops, width)
            paths.append(hops)
    return seats, paths


def _within_reach(room: Room, start: int, bandwidth: float) -> set[int]:
    reached, adjacency = {start}, room.substrate.adjacency
    for _ in range(_REACH):
        reached |= {
            neighbour
            for switch in reached
            for neighbour, link in adjacency[switch]
            if room.carries(link, bandwidth)
        }
    return reached
