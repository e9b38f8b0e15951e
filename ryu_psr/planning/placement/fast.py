"""Our method: starts from the published answers, and moves leaders alone and in groups.

Leaders that sit together hold each other in place, so a single move soon gains nothing. A shake
draws a whole group towards one switch, lets the others follow, and stands unless it did harm.
"""

from random import Random

import numpy as np

from ryu_psr.planning.placement import clep
from ryu_psr.planning.placement.atlas import Indices
from ryu_psr.planning.placement.ballot import Ballot
from ryu_psr.planning.placement.election import Election, Outcome, Score
from ryu_psr.planning.run import Run

WORK = 250_000_000
"""In the units of `Ballot.work`: about a second."""

PATIENCE = 12
"""The search ends after this many fruitless shakes for each cluster that has a choice."""


def elect(election: Election, run: Run) -> Outcome:
    methods = clep.average, clep.constant, clep.worst, clep.centroid
    starts = [method(election, run).leaders for method in methods]
    return improve(election, sorted(starts, key=election.score), run)


def improve(election: Election, starts: list[Indices], run: Run) -> Outcome:
    """No worse than the first of `starts`. The others are tried while there is time."""
    ballots, floor = list[Ballot](), election.least_cost()
    for leaders in starts:
        ballots.append(Ballot(election, leaders))
        ballots[-1].descend()
        if run.expired or sum(ballot.work for ballot in ballots) > WORK / 4:
            break
    ballots.sort(key=lambda ballot: ballot.score)
    rng, left = Random(run.seed), WORK - sum(ballot.work for ballot in ballots)
    for ballot in ballots:
        left -= _search(election, ballot, rng, left, floor, run)
    best = min(ballots, key=lambda ballot: ballot.score)
    centre(election, best)
    return Outcome(best.leaders, _unbeatable(best, floor), floor)


def centre(election: Election, ballot: Ballot) -> None:
    """Where it costs nothing, move each leader nearer to its furthest member."""
    for cluster in range(len(election.seats)):
        if len(options := ballot.harmless(cluster)) > 1:
            radii = election.radii(cluster)[options - ballot.first[cluster]]
            ballot.choose(options[radii.argmin()])


def _search(
    election: Election, ballot: Ballot, rng: Random, work: int, floor: float, run: Run
) -> int:
    """Shake `ballot` until that stops helping or `work` is done, and return the work done."""
    free = [n for n, candidates in enumerate(election.candidates) if len(candidates) > 1]
    start, fruitless = ballot.work, 0
    ballot.keep()
    while fruitless < PATIENCE * len(free) and ballot.work - start < work:
        if run.expired or _unbeatable(ballot, floor):
            break
        ballot.descend(held=_shake(election, ballot, rng.choice(free), rng))
        ballot.descend()
        late, cost = ballot.kept
        fruitless += 1
        if ballot.score < Score(late, cost - ballot.noise):
            fruitless = 0
            run.report(f"cost {ballot.cost:.6g}")
        if ballot.score <= Score(late, cost + ballot.noise):
            ballot.keep()
        else:
            ballot.undo()
    return ballot.work - start


def _shake(election: Election, ballot: Ballot, cluster: int, rng: Random) -> Indices:
    """Draw a group of clusters towards another candidate of `cluster`, and return the group."""
    leaders, candidates = ballot.leaders, election.candidates[cluster]
    target = rng.choice(candidates[candidates != leaders[cluster]].tolist())
    group = rng.choice(
        [
            ballot.cluster[ballot.site == target],
            np.flatnonzero(leaders == leaders[cluster]),
            np.append(np.flatnonzero(election.adjacent[cluster]), cluster),
        ]
    )
    delays = election.delay[target]
    for member in group.tolist():
        ballot.choose(ballot.first[member] + delays[election.candidates[member]].argmin())
    return group


def _unbeatable(ballot: Ballot, floor: float) -> bool:
    return bool(not ballot.late and ballot.cost <= floor + ballot.noise)
