"""What is left of each cluster under the damage, and who may lead it."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ryu_psr.model import Sites
from ryu_psr.model.settings import PlacementSettings
from ryu_psr.planning.placement.atlas import FAILED, Atlas, Indices
from ryu_psr.planning.placement.clusterings import Members


class Seat(NamedTuple):
    """A cluster that needs a leader. Its `candidates` all lie in one part of the network.

    `incumbent` is the candidate that led it before, if there is one.
    """

    origin: int
    members: Indices
    candidates: Indices
    incumbent: int | None


def seats(
    atlas: Atlas, drawn: Sequence[Members], wishes: PlacementSettings, previous: Sites | None
) -> list[Seat]:
    """The clusters without their failed switches.

    One that the damage has split becomes a cluster in each part, unless the operator gave it or
    that makes too many.
    """
    whole = [
        (origin, working)
        for origin, cluster in enumerate(drawn)
        if (working := [switch for switch in cluster if atlas.part[switch] != FAILED])
    ]
    pieces = [(origin, piece) for origin, cluster in whole for piece in _by_part(atlas, cluster)]
    if wishes.clusters or len(pieces) > (wishes.controllers or len(pieces)):
        pieces = whole
    former = _former_leaders(atlas, drawn, previous) if previous else [[] for _ in drawn]
    return [_seat(atlas, origin, members, former[origin]) for origin, members in pieces]


def _by_part(atlas: Atlas, switches: Members) -> list[Members]:
    parts = defaultdict[int, Members](list)
    for switch in switches:
        parts[int(atlas.part[switch])].append(switch)
    return list(parts.values())


def _seat(atlas: Atlas, origin: int, members: Members, former: Sequence[int]) -> Seat:
    """A cluster in several parts is led from its largest piece that can reach a site."""
    main = max(
        _by_part(atlas, members),
        key=lambda piece: (atlas.allowed[atlas.part == atlas.part[piece[0]]].any(), len(piece)),
    )
    delay, eligible = atlas.delay, atlas.allowed & (atlas.part == atlas.part[main[0]])
    if not eligible.any():
        working = atlas.allowed & (atlas.part != FAILED)
        delay, eligible = atlas.intact, working if working.any() else atlas.allowed
    if atlas.allowed.all():
        former = [leader for leader in former if leader in main]
    incumbent = next((leader for leader in former if eligible[leader]), None)
    candidates = [switch for switch in main if eligible[switch]]
    if not candidates:
        outside = np.flatnonzero(eligible)
        candidates = [int(outside[delay[main].max(axis=0)[outside].argmin()])]
    if incumbent is not None and incumbent not in candidates:
        together = atlas.part[incumbent] == atlas.part[main[0]]
        candidates = [*candidates, incumbent] if together else [incumbent]
    return Seat(origin, np.array(members), np.array(candidates), incumbent)


def _former_leaders(atlas: Atlas, drawn: Sequence[Members], previous: Sites) -> list[list[int]]:
    """For each cluster, who led it before, or else who led the one most like it from within."""
    leaders = defaultdict[int, list[int]](list)
    for led in sorted(previous.led, key=lambda led: -len(led.switches)):
        leaders[led.origin] += atlas.numbers([led.leader])
    old = [set(atlas.numbers(names)) for names in previous.drawn]
    holders = defaultdict[int, list[int]](list)
    for number, members in enumerate(old):
        for switch in members:
            holders[switch].append(number)
    found = []
    for origin, members in enumerate(map(set, drawn)):
        if origin < len(old) and old[origin] == members:
            found.append(leaders[origin])
            continue
        shared = Counter(number for switch in sorted(members) for number in holders[switch])
        likeness = {n: count / len(members | old[n]) for n, count in shared.items()}
        alike = max(likeness, key=likeness.__getitem__, default=-1)
        has_site = atlas.allowed[list(members)].any() and likeness.get(alike) != 1
        found.append([leader for leader in leaders[alike] if leader in members or not has_site])
    return found
