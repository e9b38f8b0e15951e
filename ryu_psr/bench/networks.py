"""Random substrates and slices, as the mappings that a network file holds.

Switch number `n`, counted from 0, is named `s<n + 1>`, and node number `n` is named `n<n>`.
"""

from collections.abc import Iterable, Mapping, Sequence
from random import Random
from typing import Any

from ryu_psr.model import InputError

Entry = dict[str, Any]
Pair = tuple[int, int]


def connected_pairs(rng: Random, count: int, links: int, noun: str = "switches") -> list[Pair]:
    """A random connected graph on `count` vertices, with no parallel links.

    The first `count - 1` pairs are a tree, in which pair `n` joins an earlier vertex to `n + 1`.
    """
    most = count * (count - 1) // 2
    if not count - 1 <= links <= most:
        raise InputError(f"links: {count} {noun} take {count - 1} to {most} links, not {links}")
    pairs = dict.fromkeys((rng.randrange(vertex), vertex) for vertex in range(1, count))
    while len(pairs) < links:
        a, b = sorted(rng.sample(range(count), 2))
        pairs[a, b] = None
    return list(pairs)


def switch_names(switches: Iterable[int]) -> list[str]:
    return [f"s{switch + 1}" for switch in switches]


def random_substrate(rng: Random, switches: int, links: int, **defaults: float) -> Entry:
    """A connected `substrate` section. `defaults` are its own, such as `bandwidth` and `cpu`."""
    pairs = connected_pairs(rng, switches, links)
    return {
        "defaults": defaults,
        "switches": {name: {"dpid": n} for n, name in enumerate(switch_names(range(switches)), 1)},
        "links": [{"between": switch_names(pair)} for pair in pairs],
    }


def neighbourhoods(substrate: Entry) -> dict[str, list[str]]:
    """Each switch followed by its neighbours: the candidates that the papers give a node."""
    near = {name: [name] for name in substrate["switches"]}
    for link in substrate["links"]:
        a, b = link["between"]
        near[a].append(b)
        near[b].append(a)
    return near


def random_slice(
    rng: Random, candidates: Sequence[Sequence[str]], links: int, bandwidths: Sequence[float]
) -> Entry:
    """A connected slice with a node for each list of `candidates`, not yet placed."""
    return {
        "nodes": {f"n{n}": {"candidates": list(homes)} for n, homes in enumerate(candidates)},
        "links": [
            {"between": [f"n{a}", f"n{b}"], "bandwidth": rng.choice(bandwidths)}
            for a, b in connected_pairs(rng, len(candidates), links, "nodes")
        ],
    }


def network_file(substrate: Entry, slices: Mapping[str, Entry] | None = None) -> Entry:
    return {"version": 1, "substrate": substrate, "slices": dict(slices or {})}
