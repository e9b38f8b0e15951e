"""One placement, from the wishes to the result."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from ryu_psr.model import Damage, Sites, Substrate
from ryu_psr.model.result import plain
from ryu_psr.model.settings import PlacementSettings
from ryu_psr.model.sites import Cluster, Peers
from ryu_psr.model.words import listed
from ryu_psr.planning.placement import clep, exact, fast, homes, incumbents
from ryu_psr.planning.placement.atlas import Atlas, Indices
from ryu_psr.planning.placement.candidacy import seats
from ryu_psr.planning.placement.clusterings import draw
from ryu_psr.planning.placement.election import Election, Outcome
from ryu_psr.planning.run import Run, check_choice

METHODS: dict[str, Callable[[Election, Run], Outcome]] = {
    "fast": fast.elect,
    "exact": exact.elect,
    "clep-constant": clep.constant,
    "clep-worst": clep.worst,
    "clep-average": clep.average,
    "centroid": clep.centroid,
}


def place(
    substrate: Substrate,
    damage: Damage,
    wishes: PlacementSettings,
    method: str,
    run: Run,
    previous: Sites | None = None,
) -> Sites:
    check_choice("method", method, METHODS)
    atlas = Atlas(substrate, damage, wishes.sites)
    drawn = draw(atlas, wishes, run.seed, previous)
    election = Election(atlas, seats(atlas, drawn, wishes, previous), wishes.max_delay_ms)
    if not election.seats:
        outcome = Outcome(np.zeros(0, np.intp), optimal=True)
    elif any(seat.incumbent is not None for seat in election.seats):
        outcome = incumbents.elect(election, run)
    else:
        outcome = METHODS[method](election, run)
    cost = plain(election.score(outcome.leaders).cost)
    assigned = homes.assign(election, outcome.leaders, wishes, previous)
    result = Sites(
        wishes=wishes,
        drawn=tuple(map(atlas.named, drawn)),
        led=tuple(
            Cluster(atlas.named(seat.members), atlas.names[leader], seat.origin)
            for seat, leader in zip(election.seats, outcome.leaders, strict=True)
        ),
        homes=assigned,
        peerings=_peerings(election, outcome.leaders),
        cost=cost,
        unmet=(*homes.shortfalls(election, assigned), *_parted(election, outcome.leaders)),
        method=method,
        optimal=outcome.optimal,
        bound=cost if outcome.optimal else min(cost, plain(outcome.bound)),
    )
    changed = previous is None or _roles(result) != _roles(previous)
    return replace(result, changed=changed, seconds=run.seconds)


def _peerings(election: Election, leaders: Indices) -> tuple[Peers, ...]:
    names, talks = election.atlas.names, np.zeros(election.delay.shape, bool)
    for leader, near in zip(leaders, election.adjacent, strict=True):
        talks[leader, leaders[near]] = True
    return tuple(
        Peers((names[a], names[b]), plain(election.delay[a, b]))
        for a, b in np.argwhere(np.triu(talks, 1)).tolist()
    )


def _parted(election: Election, leaders: Indices) -> Iterator[str]:
    """The leaders of overlapping clusters need to talk. The cost leaves out those that cannot."""
    atlas, leaders_at = election.atlas, defaultdict(set)
    for seat, leader in zip(election.seats, leaders.tolist(), strict=True):
        for switch in seat.members.tolist():
            leaders_at[switch].add(leader)
    pairs = {pair for group in leaders_at.values() for pair in combinations(sorted(group), 2)}
    apart = [(a, b) for a, b in sorted(pairs) if atlas.part[a] != atlas.part[b]]
    if apart:
        shown = [f"{atlas.names[a]} and {atlas.names[b]}" for a, b in apart]
        yield f"no path, and so no cost, between the leaders {listed(shown)}"


def _roles(sites: Sites) -> object:
    masters = {name: (home.site, home.backups) for name, home in sites.homes.items()}
    return sorted(cluster.leader for cluster in sites.led), masters
