"""An election in which leaders keep their clusters, unless the bound on delay needs a change."""

from collections.abc import Set

import numpy as np

from ryu_psr.planning.placement import fast
from ryu_psr.planning.placement.atlas import Indices
from ryu_psr.planning.placement.ballot import Ballot
from ryu_psr.planning.placement.election import Election, Outcome
from ryu_psr.planning.run import Run


def elect(election: Election, run: Run) -> Outcome:
    """Fills the empty seats. If switches are late, opens the seats that serve them, then all."""
    leaders = fast.elect(_opened(election, set()), run).leaders
    nearby = election.serves[election.late(leaders)].any(axis=0)
    for opened in np.flatnonzero(nearby).tolist(), range(len(leaders)):
        if late := len(election.late(leaders)):
            others = fast.improve(_opened(election, set(opened)), [leaders], run).leaders
            if len(election.late(others)) < late:
                leaders = _reinstated(election, others)
    return Outcome(leaders, bound=election.least_cost())


def _opened(election: Election, opened: Set[int]) -> Election:
    """`election` with no rival to an incumbent, except in the `opened` clusters."""
    seats = [
        seat
        if seat.incumbent is None or cluster in opened
        else seat._replace(candidates=np.array([seat.incumbent]))
        for cluster, seat in enumerate(election.seats)
    ]
    return Election(election.atlas, seats, election.max_delay_ms)


def _reinstated(election: Election, leaders: Indices) -> Indices:
    """`leaders` with each incumbent back whose return makes no more switches late."""
    ballot, work = Ballot(election, leaders), -1
    while work != ballot.work:
        work = ballot.work
        for cluster, seat in enumerate(election.seats):
            options = ballot.harmless(cluster, at_any_cost=True)
            for option in options[ballot.site[options] == seat.incumbent]:
                ballot.choose(option)
    return ballot.leaders
