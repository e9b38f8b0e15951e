"""Turns a method's drafts into the stages of a plan."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ryu_psr.model import Damage, Embedding, Hops, Placement, Route, Stage
from ryu_psr.planning.paths import cheapest_path
from ryu_psr.planning.repairs.draft import Draft
from ryu_psr.planning.repairs.problem import Problem
from ryu_psr.planning.repairs.schedule import hastened
from ryu_psr.planning.repairs.steadying import reclaim, steadied
from ryu_psr.planning.repairs.terrain import Terrain


class Outcome(NamedTuple):
    """`bound` is what the method has proven that no plan exceeds."""

    steps: list[Stage]
    bound: float = float("inf")


def without_delay(drafts: Sequence[Draft], problem: Problem) -> list[Draft]:
    """`drafts` with no effort left idle, also where a repair gains nothing."""
    damages = hastened([draft.terrain.damage for draft in drafts], problem)
    return [
        draft
        if damage == draft.terrain.damage
        else draft.carried(draft.stage, Terrain(problem.substrate, damage))
        for draft, damage in zip(drafts, damages, strict=True)
    ]


def stages_of(drafts: Sequence[Draft], problem: Problem) -> list[Stage]:
    """The stages of a plan of whole repairs."""
    steps, embedding, down = [], problem.start, problem.damage
    last = Draft.first(problem, drafts[0].terrain)
    for draft in drafts:
        last, damage = steadied(draft, last.seats, last.paths), draft.terrain.damage
        if problem.fixed:
            reclaim(last)
        embedding = embedding_of(last, embedding, damage)
        steps.append(Stage(embedding, down.without(damage)))
        down = damage
    return steps


def embedding_of(draft: Draft, before: Embedding, damage: Damage) -> Embedding:
    """What differs from `before` gets a new placement. Spares take the room that is left."""
    old = [before.placements[tenant.placement.slice.name] for tenant in draft.tenants]
    paths = [list(own) for own in draft.paths]
    if not draft.problem.fixed:
        _add_spares(draft.copy(), old, paths, damage.dead_links(draft.problem.substrate))
    return before.changed(_placements(draft, old, paths), damage)


def _placements(
    draft: Draft, old: list[Placement], paths: list[list[Hops | None]]
) -> Iterator[Placement]:
    for tenant, was, seats, own in zip(draft.tenants, old, draft.seats, paths, strict=True):
        if seats != was.switches or own != [route.hops for route in was.routes]:
            pairs = zip(was.routes, own, strict=True)
            new = Placement(was.slice, seats, tuple(Route(r.link, h, r.spare) for r, h in pairs))
            yield tenant.placement if new == tenant.placement else new


def _add_spares(
    draft: Draft, old: list[Placement], paths: list[list[Hops | None]], dead: set[int]
) -> None:
    """Each spare keeps its path if it can. The others keep clear of the links beside them."""
    lost = []
    for index, was in enumerate(old):
        seats = draft.seats[index]
        for route in was.routes[len(paths[index]) :]:
            a, b, bandwidth, _ = draft.tenants[index].wires[route.link]
            in_place = (seats[a], seats[b]) == (was.switches[a], was.switches[b])
            hops = route.hops if in_place and draft.paths[index][route.link] else None
            if hops and dead.isdisjoint(hops) and draft.reserve(hops, bandwidth):
                paths[index].append(hops)
            else:
                lost.append((index, len(paths[index]), route.link))
                paths[index].append(None)
    for index, position, link in lost:
        if draft.paths[index][link]:
            a, b, bandwidth, _ = draft.tenants[index].wires[link]
            pairs = zip(old[index].routes, paths[index], strict=True)
            beside = dead.union(*(hops for route, hops in pairs if hops and route.link == link))
            ends = draft.seats[index][a], draft.seats[index][b]
            hops = cheapest_path(draft.room, *ends, bandwidth, beside) or cheapest_path(
                draft.room, *ends, bandwidth, dead
            )
            if hops and draft.reserve(hops, bandwidth):
                paths[index][position] = hops
