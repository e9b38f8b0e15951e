"""Orders from spanning trees.

Once each place has a parent to wait for, the best order at a steady pace is known: W. A. Horn,
"Single-Machine Job Sequencing with Treelike Precedence Ordering and Linear Delay Penalties", 1972.
So the search is over trees, where one change can bring a whole branch forward.
"""

import math
from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from operator import mul
from random import Random
from typing import NamedTuple

from ryu_psr.planning.order.problem import ROOT, Problem, density
from ryu_psr.planning.run import Run

_PATIENCE = 2  # tries for each place without a gain, before a kick
_KICK = 4  # changes
_DRAWS = 10


class _Tree(NamedTuple):
    parents: list[int]
    sequence: list[int]
    held_up: list[int]  # the places that would come sooner but for their parents
    utility: float


class Trees:
    """`link_price` is the effort for switches that one of effort for links is taken to be worth."""

    def __init__(self, problem: Problem, link_price: float) -> None:
        self._problem = problem
        self._costs = [
            {other: problem.efforts[place] + link_price * way.effort for other, way in ways.items()}
            for place, ways in enumerate(problem.ways)
        ]  # of each place, by its parent
        self._near = [list(ways) for ways in problem.ways]

    def richest_paths(self) -> list[int]:
        """Again and again, the shortest path from what is joined with the most for its effort."""
        utilities, size = self._problem.utilities, len(self._costs)
        distance, gain, parents = [math.inf] * size, [0.0] * size, [ROOT] * size
        joined, path = {ROOT: None}, [ROOT]
        offers: list[tuple[float, float, int]] = []
        while path:
            near = [(0.0, place) for place in path]
            for place in path:
                distance[place] = gain[place] = 0
            while near:
                length, place = heappop(near)
                for other in self._costs[place] if length == distance[place] else ():
                    further = length + self._costs[other][place]
                    if further < distance[other]:
                        distance[other], parents[other] = further, place
                        gain[other] = gain[place] + utilities[other]
                        heappush(near, (further, other))
                        heappush(offers, (-density(gain[other], further), further, other))
            path = []
            while offers and not path:
                _, length, place = heappop(offers)
                if length == distance[place]:
                    while place not in joined:
                        path.append(place)
                        place = parents[place]
            joined.update(dict.fromkeys(reversed(path)))
        return list(joined)[1:]

    def improved(self, sequence: Sequence[int], tries: int, run: Run) -> Sequence[int]:
        """The best order met in so many small changes to the tree of `sequence`."""
        rng, current = Random(run.seed), self._ordered(self._parents(sequence))
        best, stale = current, 0
        for _ in range(tries):
            if run.expired:
                break
            stale += 1
            if stuck := stale > _PATIENCE * len(sequence):
                current, stale = best, 0
            parents = list(current.parents)
            for _ in range(_KICK if stuck else 1):
                self._change(parents, current.held_up, rng)
            if parents == current.parents:
                continue
            candidate = self._ordered(parents)
            if candidate.utility > current.utility and not stuck:
                stale = 0
            if candidate.utility >= current.utility or stuck:
                current = candidate
                best = max(current, best, key=lambda tree: tree.utility)
        settled = self._ordered(self._parents(best.sequence))
        return max(sequence, best.sequence, settled.sequence, key=self._problem.utility)

    def _parents(self, sequence: Sequence[int]) -> list[int]:
        """A tree that allows `sequence`: the cheapest way to each place, and then the earliest."""
        position, parents = {ROOT: 0}, [ROOT] * len(self._costs)
        for place in sequence:
            costs = self._costs[place]
            parents[place] = min((costs[p], position[p], p) for p in costs if p in position)[2]
            position[place] = len(position)
        return parents

    def _change(self, parents: list[int], held_up: list[int], rng: Random) -> None:
        """Give another parent to a place, mostly to one that waits for its own."""
        for _ in range(_DRAWS):
            place = rng.choice(held_up if held_up and rng.random() < 0.8 else self._problem.places)
            parent = rng.choice(self._near[place])
            if _regraft(parents, place, parent):
                break
        if parent != ROOT and rng.random() < 0.5:
            _regraft(parents, parent, rng.choice(self._near[parent]))
        # A slow switch may be worth its effort only if several come by it.
        if rng.random() < 0.3:
            for other in sorted(self._costs[parent].keys() & held_up):
                _regraft(parents, other, parent)

    def _ordered(self, parents: list[int]) -> _Tree:
        """Horn's rule: the chain with the most for its effort goes right behind its parent's."""
        size, places = len(parents), self._problem.places
        gain = list(self._problem.utilities)
        cost = [0, *(self._costs[place][parents[place]] for place in places)]
        head, tail, behind = list(range(size)), list(range(size)), [ROOT] * size
        rank = [-density(*pair) for pair in zip(gain, cost, strict=True)]
        chains, held_up = [(rank[place], place) for place in places], []
        heapify(chains)
        while chains:
            ranked, chain = heappop(chains)
            if head[chain] != chain or ranked != rank[chain]:
                continue
            ahead = parents[chain]
            while head[ahead] != ahead:
                head[ahead] = head[head[ahead]]
                ahead = head[ahead]
            behind[tail[ahead]], tail[ahead], head[chain] = chain, tail[chain], ahead
            if ahead != ROOT:
                held_up.append(chain)
                gain[ahead] += gain[chain]
                cost[ahead] += cost[chain]
                rank[ahead] = -density(gain[ahead], cost[ahead])
                heappush(chains, (rank[ahead], ahead))
        sequence = [ROOT]
        for _ in places:
            sequence.append(behind[sequence[-1]])
        del sequence[0]
        return _Tree(parents, sequence, held_up, self._utility(sequence, parents))

    def _utility(self, sequence: list[int], parents: list[int]) -> float:
        """What `sequence` is worth if each place comes by way of its parent."""
        problem = self._problem
        stages = problem.switch_crew.stages(map(problem.efforts.__getitem__, sequence))
        if problem.link_crew.efforts:
            tolls = (problem.ways[place][parents[place]].effort for place in sequence)
            stages = map(max, stages, problem.link_crew.stages(tolls))
        lost = sum(map(mul, map(problem.utilities.__getitem__, sequence), stages))
        return float(sum(problem.utilities) * (problem.last_stage + 1) - lost)


def _regraft(parents: list[int], place: int, parent: int) -> bool:
    """Give `place` this `parent`, unless that is the old one, or hangs on it."""
    ancestor = parent
    while ancestor not in (ROOT, place):
        ancestor = parents[ancestor]
    if ancestor == place or parents[place] == parent:
        return False
    parents[place] = parent
    return True
