"""The best leaders, by CP-SAT: the fewest switches beyond the bound, then the least cost."""

import numpy as np

from ryu_psr.planning.placement import fast
from ryu_psr.planning.placement.atlas import Indices
from ryu_psr.planning.placement.ballot import Ballot
from ryu_psr.planning.placement.election import Election, Outcome
from ryu_psr.planning.run import Run

MOST_PAIRINGS = 400_000
"""A larger model would take gigabytes, so the answer of `fast` then stands, unproven."""


def elect(election: Election, run: Run) -> Outcome:
    start = fast.elect(election, run)
    if start.optimal or run.expired:
        return start
    candidates = _undominated(election, start.leaders, run)
    choices = np.array([len(among) * (len(among) > 1) for among in candidates])
    pairings = sum(
        n * choices[near].sum() for n, near in zip(choices, election.adjacent, strict=True)
    )
    if pairings / 2 > MOST_PAIRINGS:
        return start
    from ryu_psr.planning.placement.program import Program

    found = Program(election, candidates).solve(start.leaders, run)
    ballot = Ballot(election, min(found.leaders, start.leaders, key=election.score))
    fast.centre(election, ballot)
    return Outcome(ballot.leaders, found.optimal, max(found.bound, start.bound))


def _undominated(election: Election, leaders: Indices, run: Run) -> list[Indices]:
    """The candidates without those that cannot beat `leaders`, whoever leads the neighbours."""
    candidates, stale = list(election.candidates), set(range(len(leaders)))
    while stale and not run.expired:
        cluster = stale.pop()
        own, leader = candidates[cluster], leaders[cluster]
        if len(own) == 1:
            continue
        neighbours = np.flatnonzero(election.adjacent[cluster]).tolist()
        least_extra = np.zeros(len(own))
        if theirs := [candidates[other] for other in neighbours]:
            extra = (election.delay[own] - election.delay[leader])[:, np.concatenate(theirs)]
            starts = np.cumsum([0, *map(len, theirs[:-1])])
            least_extra = np.minimum.reduceat(extra, starts, axis=1).sum(axis=1)
        in_time = election.delay[:, election.duties[cluster]] <= election.limit
        serves_more = (in_time[own] > in_time[leader]).any(axis=1)
        kept = (own == leader) | (least_extra < 0) | serves_more
        if not kept.all():
            candidates[cluster] = own[kept]
            stale.update(neighbours)
    return candidates
