"""Divides the whole map into clusters, whatever has failed.

Trees, cycles and merging are from Ishigaki et al., "Cluster Leader Election Problem for
Distributed Controller Placement in SDN", IEEE GLOBECOM 2017.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from random import Random

import numpy as np

from ryu_psr.model import Sites, Substrate
from ryu_psr.model.settings import PlacementSettings
from ryu_psr.planning.placement.atlas import Atlas, Delays

Members = list[int]

DEFAULT_HOPS = 2


def draw(
    atlas: Atlas, wishes: PlacementSettings, seed: int, previous: Sites | None
) -> list[Members]:
    """The clusters that `wishes` ask for. Random ones are those of `previous`, if it had them."""
    substrate = atlas.substrate
    if wishes.clusters:
        clusters = [atlas.numbers(cluster) for cluster in wishes.clusters]
    elif wishes.clustering == "nearest":
        clusters = nearest(atlas)
    else:
        roots = Random(seed).sample(range(len(substrate.switches)), len(substrate.switches))
        if wishes.clustering == "cycles":
            clusters = cycles(substrate, roots)
        else:
            clusters = trees(substrate, roots, wishes.hops or DEFAULT_HOPS)
        if previous and _recipe(previous.wishes) == _recipe(wishes):
            known = substrate.switch_index
            old = [[known[name] for name in names if name in known] for names in previous.drawn]
            clusters = _extended(substrate, old, clusters)
    clusters = [cluster for cluster in clusters if cluster]
    return merged(clusters, wishes.controllers or len(clusters), atlas.intact)


def trees(substrate: Substrate, roots: Sequence[int], hops: int) -> list[Members]:
    """The switches within `hops` of each root that still has a link outside every cluster."""
    clusters, covered = [], set[int]()
    for root in roots:
        links = [link for _, link in substrate.adjacency[root]]
        if not (links and covered.issuperset(links)):
            members = _tree(substrate, root, hops)
            covered.update(_links_within(substrate, list(members)))
            clusters.append(sorted(members))
    return clusters


def cycles(substrate: Substrate, roots: Sequence[int]) -> list[Members]:
    """The fundamental cycles of a breadth-first forest, then each bridge and each lone switch."""
    paths: dict[int, frozenset[int]] = {}
    for root in roots:
        if root not in paths:
            for switch, link in _tree(substrate, root, len(roots)).items():
                above = () if link is None else (link, *paths[substrate.links[link].other(switch)])
                paths[switch] = frozenset(above)
    forest = set[int]().union(*paths.values())
    rings = [
        paths[link.ends[0]] ^ paths[link.ends[1]] | {number}
        for number, link in enumerate(substrate.links)
        if number not in forest
    ]
    rings += [frozenset([bridge]) for bridge in sorted(forest.difference(*rings))]
    # Parallel links close the same cycle more than once.
    distinct = dict.fromkeys(
        frozenset(end for link in ring for end in substrate.links[link].ends) for ring in rings
    )
    lone = [[switch] for switch, links in enumerate(substrate.adjacency) if not links]
    return [sorted(cluster) for cluster in distinct] + lone


def nearest(atlas: Atlas) -> list[Members]:
    """For each site, the switches nearest to it and those next to them, other sites aside.

    A part of the map that has no site is one cluster.
    """
    sites, cells = np.flatnonzero(atlas.allowed), defaultdict[int, set[int]](set)
    for switch, neighbours in enumerate(atlas.substrate.adjacency):
        delays = atlas.intact[switch]
        centre = switch if atlas.allowed[switch] else sites[delays[sites].argmin()]
        if delays[centre] == np.inf:
            centre = np.isfinite(delays).argmax()
        cells[int(centre)].update([switch], (n for n, _ in neighbours if not atlas.allowed[n]))
    return [sorted(cells[centre]) for centre in sorted(cells)]


def merged(clusters: Sequence[Members], most: int, delay: Delays) -> list[Members]:
    """Joins the smallest cluster to the smallest that overlaps it, until `most` are left.

    One that overlaps none joins the nearest. One that reaches none waits until no other can merge,
    and then joins the largest.
    """
    left = {number: dict.fromkeys(cluster) for number, cluster in enumerate(clusters)}
    holders = defaultdict[int, set[int]](set)
    for number, members in left.items():
        for switch in members:
            holders[switch].add(number)
    queue = sorted((False, len(members), number) for number, members in left.items())
    while len(left) > most:
        alone, size, number = heapq.heappop(queue)
        if size != len(members := left.get(number, {})):
            continue
        if overlapping := set[int]().union(*(holders[switch] for switch in members)) - {number}:
            partner = min(overlapping, key=lambda other: (len(left[other]), other))
        elif alone:
            partner = max(left.keys() - {number}, key=lambda other: (len(left[other]), -other))
        else:
            away = delay[list(members)].min(axis=0)
            gap, partner = min((away[list(left[o])].min(), o) for o in left if o != number)
            if gap == np.inf:
                heapq.heappush(queue, (True, size, number))
                continue
        for switch in left.pop(number):
            holders[switch] = holders[switch] - {number} | {partner}
        left[partner] |= members
        heapq.heappush(queue, (False, len(left[partner]), partner))
    return [list(members) for members in left.values()]


def _recipe(wishes: PlacementSettings) -> object:
    kind = wishes.clusters or wishes.clustering or "trees"
    return kind, wishes.hops or DEFAULT_HOPS, wishes.controllers


def _extended(substrate: Substrate, old: list[Members], fresh: list[Members]) -> list[Members]:
    """`old`, with those of `fresh` that have a switch or link which no cluster has yet."""
    switches = {switch for cluster in old for switch in cluster}
    links = {link for cluster in old for link in _links_within(substrate, cluster)}
    for cluster in fresh:
        within = set(_links_within(substrate, cluster))
        if not (switches.issuperset(cluster) and links >= within):
            old = [*(other for other in old if not set(other) <= set(cluster)), cluster]
            switches.update(cluster)
            links |= within
    return old


def _links_within(substrate: Substrate, cluster: Members) -> Iterator[int]:
    members = set(cluster)
    return (link for s in cluster for other, link in substrate.adjacency[s] if other in members)


def _tree(substrate: Substrate, root: int, hops: int) -> dict[int, int | None]:
    """The switches within `hops`, nearest first, each with its link towards `root`."""
    reached: dict[int, int | None] = {root: None}
    queue = [(root, 0)]
    for switch, depth in queue:
        for neighbour, link in substrate.adjacency[switch] if depth < hops else ():
            if neighbour not in reached:
                reached[neighbour] = link
                queue.append((neighbour, depth + 1))
    return reached
