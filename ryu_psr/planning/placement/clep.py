"""The published methods: a greedy set cover under three weights, and the centroid baseline.

From Ishigaki et al., "Cluster Leader Election Problem for Distributed Controller Placement in
SDN", IEEE GLOBECOM 2017. None of them looks at the bound on delay.
"""

from collections import defaultdict
from collections.abc import Callable
from random import Random

import numpy as np

from ryu_psr.planning.placement.atlas import Delays
from ryu_psr.planning.placement.election import Election, Outcome
from ryu_psr.planning.run import Run


def constant(election: Election, run: Run) -> Outcome:
    return _greedy(election, run, lambda _: 1)


def worst(election: Election, run: Run) -> Outcome:
    return _greedy(election, run, np.max)


def average(election: Election, run: Run) -> Outcome:
    return _greedy(election, run, np.mean)


def centroid(election: Election, run: Run) -> Outcome:
    """Each leader is the candidate whose furthest member is nearest."""
    choices = enumerate(election.candidates)
    return Outcome(np.array([among[election.radii(n).argmin()] for n, among in choices], np.intp))


def _greedy(election: Election, run: Run, weigh: Callable[[Delays], float]) -> Outcome:
    """Takes the switch with the least weight for each cluster that it newly covers, until all are.

    `weigh` gets the delays from a switch to the members of each cluster that it could lead.
    """
    could_lead = defaultdict[int, list[int]](list)
    for cluster, candidates in enumerate(election.candidates):
        for switch in candidates.tolist():
            could_lead[switch].append(cluster)
    weights, uncovered = np.zeros((2, len(election.delay)))
    for switch, clusters in could_lead.items():
        members = np.concatenate([election.seats[cluster].members for cluster in clusters])
        weights[switch], uncovered[switch] = weigh(election.delay[switch, members]), len(clusters)
    chosen: list[list[int]] = [[] for _ in election.seats]
    while len(useful := np.flatnonzero(uncovered)):
        switch = int(useful[(weights[useful] / uncovered[useful]).argmin()])
        for cluster in could_lead[switch]:
            if not chosen[cluster]:
                uncovered[election.candidates[cluster]] -= 1
            chosen[cluster].append(switch)
    rng = Random(run.seed)
    return Outcome(np.array([rng.choice(switches) for switches in chosen], np.intp))
