"""Brings slices back within one stage: seats, then the links that service needs, then the rest."""

from collections.abc import Iterable
from math import inf
from random import Random

from ryu_psr.model import SLACK
from ryu_psr.planning.paths import outward
from ryu_psr.planning.repairs.draft import Draft
from ryu_psr.planning.repairs.problem import Seats, mask_of, members_of
from ryu_psr.planning.repairs.seating import Option, Seating

MOST_OPENINGS = 3
"""How many bottlenecks one link may clear for itself."""


def options(draft: Draft, index: int, seats: Seats) -> list[Option]:
    """Where a tenant could go from `seats`, given the CPU that the others leave."""
    return Seating(draft.tenants[index], draft.terrain, seats, draft.homes(index)).options()


def settled(draft: Draft, index: int, seats: Seats, nodes: list[int], rng: Random) -> Seats:
    """`seats` with each of `nodes` near its neighbours, on the same island and as well served."""
    tenant, terrain, homes = draft.tenants[index], draft.terrain, draft.homes(index)
    lost, result = mask_of(terrain.damage.datacenters), list(seats)
    for node in rng.sample(nodes, len(nodes)):
        seat, island = result[node], terrain.island[result[node]]
        free = homes[node] & island & ~mask_of(result)
        if tenant.nodes[node].datacenter and not lost >> seat & 1:
            free &= ~lost
        if not free:
            continue
        pulls = [
            (terrain.distances(result[other]), (bandwidth + SLACK) * (0.3 + rng.random()))
            for other, bandwidth in tenant.neighbours[node]
            if island >> result[other] & 1
        ]
        least = inf
        for home in members_of(free | homes[node] & 1 << seat):
            if (cost := sum([row[home] * pull for row, pull in pulls])) < least:
                least, result[node] = cost, home
    return tuple(result)


def connect(draft: Draft, index: int, rng: Random, *, ruthless: bool = False) -> set[int]:
    """Route the fewest wires that put a tenant in service, or none. Returns who lost a path.

    Wires that others can spare make way, and if `ruthless` any do.
    """
    draft.wake(index)
    wires = draft.joinable(index)
    victims: set[int] = set()
    if draft.served(index) or not draft.served(index, draft.up[index] | mask_of(wires)):
        return victims
    tenant, laid = draft.tenants[index], []
    sources = tenant.sources(draft.seats[index], draft.terrain.damage) if tenant.content else 0
    wires.sort(key=lambda wire: _demand(draft, index, wire) * (1 + rng.random()))
    for pushing in False, True:
        for wire in wires:
            parts, (a, b, _, _) = tenant.joined(draft.up[index])[0], tenant.wires[wire]
            if parts[a] == parts[b] or (parts[a] & sources and parts[b] & sources):
                continue
            hops = draft.find(index, wire)
            for _ in range(MOST_OPENINGS if pushing and not draft.problem.fixed else 0):
                if hops or not _open(draft, index, wire, victims, rng, ruthless):
                    break
                hops = draft.find(index, wire)
            if hops:
                draft.lay(index, wire, hops)
                laid.append(wire)
        if draft.served(index):
            return victims
    for wire in laid:
        draft.lift(index, wire)
    return victims


def _open(
    draft: Draft, index: int, wire: int, victims: set[int], rng: Random, ruthless: bool
) -> bool:
    """Make room on one of the full links that wall a wire in."""
    a, b, bandwidth, _ = draft.tenants[index].wires[wire]
    start, end = draft.seats[index][a], draft.seats[index][b]
    inside = dict(outward(draft.room, [start], bandwidth))
    if end in inside:
        return False
    capacity, beyond = draft.terrain.empty.bandwidth, draft.terrain.distances(end)
    wall = sorted(
        ((inside[switch] + 1 + beyond[neighbour]) * (1 + rng.random()), link)
        for switch in inside
        for neighbour, link in draft.problem.substrate.adjacency[switch]
        if neighbour not in inside and capacity[link] >= bandwidth - SLACK
    )
    for _, link in wall[:MOST_OPENINGS]:
        crossing = draft.crossing(link)
        rng.shuffle(crossing)
        for anyone in (False, True) if ruthless else (False,):
            for other, theirs in crossing:
                if not draft.paths[other][theirs] or (other == index and not draft.served(index)):
                    continue
                rest = draft.up[other] & ~(1 << theirs)
                if anyone or draft.served(other, rest) or not draft.served(other):
                    draft.lift(other, theirs)
                    victims.add(other)
                    if draft.room.carries(link, bandwidth):
                        return True
    return False


def fill(draft: Draft, rng: Random) -> None:
    """Route every wire that is down and fits, the least demanding first."""
    down = sorted(
        (_demand(draft, index, wire) * (1 + rng.random() / 2), index, wire)
        for index, tenant in enumerate(draft.tenants)
        if draft.up[index] != tenant.all_up
        for wire in draft.joinable(index)
    )
    # Room only shrinks here, so a wall that stopped one wire stops every wider one.
    walls: list[tuple[float, set[int]]] = []
    for _, index, wire in down:
        a, b, bandwidth, _ = draft.tenants[index].wires[wire]
        start, end = draft.seats[index][a], draft.seats[index][b]
        for width, inside in walls:
            if width <= bandwidth and (start in inside) != (end in inside):
                break
        else:
            if hops := draft.find(index, wire):
                draft.lay(index, wire, hops)
            elif not draft.problem.fixed:
                walls.append((bandwidth, {at for at, _ in outward(draft.room, [start], bandwidth)}))


def mend(draft: Draft, first: Iterable[int], rng: Random) -> None:
    """Put the tenants in `first` back in service, heavier ones before others, and then fill."""

    def urgency(index: int) -> float:
        return -draft.tenants[index].weights[draft.stage] * (0.5 + rng.random())

    for index in sorted(first, key=urgency):
        connect(draft, index, rng)
    fill(draft, rng)


def _demand(draft: Draft, index: int, wire: int) -> float:
    a, b, bandwidth, _ = draft.tenants[index].wires[wire]
    seats = draft.seats[index]
    return bandwidth * draft.terrain.distances(seats[a])[seats[b]]
