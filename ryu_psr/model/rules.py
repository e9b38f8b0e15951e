"""The one checker of the rules that every result obeys.

It recounts everything from the placements, and trusts none of the planners' bookkeeping.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator

from ryu_psr.model.embedding import Embedding
from ryu_psr.model.load import SLACK
from ryu_psr.model.placement import Placement
from ryu_psr.model.substrate import Hops, Substrate
from ryu_psr.model.words import link_text


def violations(embedding: Embedding, before: Embedding | None = None) -> list[str]:
    """Every broken rule, in words. With `before`, what was not hit must not have moved."""
    substrate = embedding.network.substrate
    dead = embedding.damage.dead_links(substrate)
    found = [f"{name}: missing" for name in embedding.network.slices.keys() - embedding.placements]
    for name, placement in embedding.placements.items():
        problems = list(_placement(placement, substrate, dead))
        if before is not None and not problems:
            problems += _moves(before.placements[name], placement, embedding, dead)
        found += [f"{name}: {problem}" for problem in problems]
    return found + list(_capacity(embedding))


def _placement(placement: Placement, substrate: Substrate, dead: set[int]) -> Iterator[str]:
    nodes, links = placement.slice.nodes, placement.slice.links
    if placement.rejected:
        if placement.switches or placement.routes:
            yield "is rejected, yet holds resources"
        return
    if len(placement.switches) != len(nodes):
        yield "does not place each node once"
        return
    for node, switch in zip(nodes, placement.switches, strict=True):
        if switch not in node.homes(substrate):
            yield f"node {node.name} may not sit on {substrate.switches[switch].name}"
    for switch, count in Counter(placement.switches).items():
        if count > 1:
            yield f"{count} nodes share {substrate.switches[switch].name}"
    declared = [(route.link, route.spare) for route in placement.routes[: len(links)]]
    spares = placement.routes[len(links) :]
    if declared != [(link, False) for link in range(len(links))] or not all(
        route.spare for route in spares
    ):
        yield "does not list its declared links in order, then its spares"
    for link, hops in placement.working():
        start, end = (placement.switches[node] for node in link.ends)
        if problem := _path(substrate, start, end, hops, dead):
            yield f"link {link_text(nodes[end].name for end in link.ends)} {problem}"


def _path(substrate: Substrate, start: int, end: int, hops: Hops, dead: set[int]) -> str | None:
    switches = [start]
    for hop in hops:
        link = substrate.links[hop]
        if switches[-1] not in link.ends:
            return f"jumps to {link.name}"
        if hop in dead:
            return f"crosses {link.name}, which is down"
        switches.append(link.other(switches[-1]))
    if switches[-1] != end:
        return "does not join its nodes"
    return "has a loop" if len(set(switches)) < len(switches) else None


def _moves(old: Placement, new: Placement, embedding: Embedding, dead: set[int]) -> Iterator[str]:
    if old.rejected != new.rejected or len(old.routes) != len(new.routes):
        yield "changed its admission or its number of links"
        return
    stranded, damage = old.stranded(embedding.damage), embedding.damage
    moved = {node for node, switch in enumerate(old.switches) if switch != new.switches[node]}
    for node in sorted(moved):
        if node not in stranded:
            yield f"node {old.slice.nodes[node].name} moved, but was not hit"
        if node in new.stranded(damage):
            yield f"node {old.slice.nodes[node].name} moved to something that has failed"
    for index, (was, now) in enumerate(zip(old.without(dead).routes, new.routes, strict=True)):
        if was.hops is not None and was != now and moved.isdisjoint(old.slice.links[was.link].ends):
            yield f"link {index} moved, but was not hit"


def _capacity(embedding: Embedding) -> Iterator[str]:
    substrate = embedding.network.substrate
    cpu: defaultdict[int, float] = defaultdict(float)
    bandwidth: defaultdict[int, float] = defaultdict(float)
    for placement in embedding.placements.values():
        for node, switch in zip(placement.slice.nodes, placement.switches, strict=False):
            cpu[switch] += node.cpu
        for link, hops in placement.working():
            for hop in hops:
                bandwidth[hop] += link.bandwidth
    for index, used in cpu.items():
        if used > (limit := substrate.switches[index].cpu) + 2 * SLACK:
            yield f"switch {substrate.switches[index].name}: {used:g} CPU booked of {limit:g}"
    for index, used in bandwidth.items():
        if used > (limit := substrate.links[index].bandwidth) + 2 * SLACK:
            yield f"link {substrate.links[index].name}: {used:g} Mbit/s booked of {limit:g}"
