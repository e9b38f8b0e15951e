"""Orders from spanning trees.

Once each place has a parent to wait for, the best order at a steady pace is known: W. A. Horn,
"Single-Machine Job Sequencing with Treelike Precedence Ordering and Linear Delay Penalties", 1972.
So the search is over trees, where one change can bring a whole branch forward.
"""

import math
from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from random import Random

from ryu_psr.planning.order.problem import ROOT, Problem, density
from ryu_psr.planning.run import Run


class Trees:
    """`link_price` is the effort for switches that one of effort for links is taken to be worth."""

    def __init__(self, problem: Problem, link_price: float) -> None:
        self._problem = problem
        self._costs = [
            {other: problem.efforts[place] + link_price * way.effort for other, way in ways.items()}
            for place, ways in enumerate(problem.ways)
        ]  # of each place, by its parent

    def richest_paths(self) -> list[int]:
        """Again and again, the shortest path from what is joined with the most for its effort."""
        utilities, size = self._problem.utilities, len(self._costs)
        distance, gain, parents = [math.inf] * size, [0.0] * size, [ROOT] * size
        joined, offers, path = {ROOT: None}, [], [ROOT]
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
        """The best order met while giving so many places, one at a time, another parent."""
        problem, rng = self._problem, Random(run.seed)
        parents = self._parents(sequence)
        current, held_up = self._ordered(parents)
        utility, choices = problem.utility(current), self._choices(parents, held_up, rng)
        for _ in range(tries):
            choices = choices or self._choices(parents, held_up, rng)
            if not choices or run.expired:
                break
            if not (changed := _regrafted(parents, *choices.pop())):
                continue
            candidate, waiting = self._ordered(changed)
            if (worth := problem.utility(candidate)) >= utility:
                if worth > utility:
                    changed = self._parents(candidate)
                parents, current, held_up, utility = changed, candidate, waiting, worth
        return max(sequence, current, key=problem.utility)

    def _parents(self, sequence: Sequence[int]) -> list[int]:
        """A tree that allows `sequence`: the cheapest way to each place, and then the earliest."""
        position, parents = {ROOT: 0}, [ROOT] * len(self._costs)
        for place in sequence:
            costs = self._costs[place]
            parents[place] = min((costs[p], position[p], p) for p in costs if p in position)[2]
            position[place] = len(position)
        return parents

    def _choices(
        self, parents: list[int], held_up: list[int], rng: Random
    ) -> list[tuple[int, int]]:
        """Other parents for the places that wait for theirs, or could come by a cheaper way."""
        waiting = set(held_up)
        choices = [
            (place, other)
            for place in self._problem.places
            for other, cost in self._costs[place].items()
            if other != parents[place]
            and (place in waiting or cost < self._costs[place][parents[place]])
        ]
        rng.shuffle(choices)
        return choices

    def _ordered(self, parents: list[int]) -> tuple[list[int], list[int]]:
        """Horn's order, and the places that would come sooner but for their parents.

        The chain with the most for its effort goes right behind the chain that holds its parent.
        """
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
        return sequence[1:], held_up


def _regrafted(parents: list[int], place: int, parent: int) -> list[int] | None:
    """The tree with a new `parent` for `place`, or None if that is the old one, or hangs on it."""
    ancestor = parent
    while ancestor not in (ROOT, place):
        ancestor = parents[ancestor]
    if ancestor == place or parents[place] == parent:
        return None
    return [*parents[:place], parent, *parents[place + 1 :]]
