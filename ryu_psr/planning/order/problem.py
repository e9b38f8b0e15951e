"""The damaged network, shrunk to the places that wait for an orchestrator.

A place is a failed switch, or an island of switches that still work. `ROOT` stands for all the
islands with an orchestrator. Some best order joins the places one at a time, each to those before
it by the link that takes the least effort. So a sequence of places says everything.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ryu_psr.model import Damage, InputError, Substrate
from ryu_psr.model.order import Episode
from ryu_psr.model.result import plain
from ryu_psr.planning.order.crews import crews
from ryu_psr.planning.solver.units import Unit

ROOT = 0


class Way(NamedTuple):
    """How one place joins the next. `link` is None if no link needs repair for that."""

    effort: float
    link: int | None


@dataclass(frozen=True, slots=True)
class Outcome:
    """A method's places in turn, without `ROOT`. No order has more utility than `bound`."""

    sequence: Sequence[int]
    bound: float = math.inf
    episodes: tuple[Episode, ...] = ()


class Problem:
    """Places that can never reach an orchestrator are left out."""

    def __init__(self, substrate: Substrate, damage: Damage) -> None:
        if not any(switch.orchestrator for switch in substrate.switches):
            raise InputError(
                'network: has no orchestrator; give at least one switch "orchestrator: true"'
            )
        self.substrate, self.damage = substrate, damage
        self.switch_crew, self.link_crew, self.last_stage = crews(substrate, damage)
        self.switches: list[int | None] = [None]  # None for an island
        self.ways: list[dict[int, Way]] = [{}]
        self._connect(self._explore())
        self.places = range(1, len(self.switches))
        self.efforts = [0 if s is None else self.switch_crew.efforts[s] for s in self.switches]
        self.utilities = [0 if s is None else substrate.switches[s].utility for s in self.switches]
        self._unit, most = Unit.of(self.utilities), sum(self.utilities) * self.last_stage
        # Utilities are mostly whole, so a bound that is less than 1 above an order proves it.
        self.least_gain = max(0.999 * self._unit.size * self._unit.exact, 1e-10 * most)

    def rounded_down(self, bound: float) -> float:
        """`bound`, lowered to a utility that an order could have."""
        size, exact = self._unit
        return plain(size * math.floor(bound / size + 0.001) if exact else bound)

    def utility(self, sequence: Iterable[int]) -> float:
        """What `sequence` is worth if no place counts before those ahead of it."""
        walk = Walk(self)
        for place in sequence:
            walk.join(place)
        return walk.utility

    def _explore(self) -> dict[int, int]:
        """Number the places outwards from the orchestrators. Returns the place of each switch."""
        place_of: dict[int, int] = {}
        switches, failed = self.substrate.switches, self.damage.switches
        waiting = [n for n, switch in enumerate(switches) if switch.orchestrator]
        for start in list(waiting):
            if start not in failed:
                waiting += self._flood(start, ROOT, place_of)
        for start in waiting:
            if start not in place_of:
                waiting += self._flood(start, len(self.switches), place_of)
                self.switches.append(start if start in failed else None)
                self.ways.append({})
        return place_of

    def _flood(self, start: int, place: int, place_of: dict[int, int]) -> list[int]:
        """Give `place` to `start` and its island. Returns the switches that repairs could join."""
        if start in place_of:
            return []
        place_of[start], island, beyond = place, [start], []
        for switch in island:
            for neighbour, link in self.substrate.adjacency[switch]:
                if neighbour in place_of:
                    continue
                if link in self.damage.links:
                    beyond += [neighbour] * (link in self.link_crew.efforts)
                elif self.damage.switches.isdisjoint((switch, neighbour)):
                    place_of[neighbour] = place
                    island.append(neighbour)
                else:
                    beyond.append(neighbour)
        return beyond

    def _connect(self, place_of: dict[int, int]) -> None:
        def offer(a: int, b: int, way: Way) -> None:
            if a != b and (b not in self.ways[a] or way.effort < self.ways[a][b].effort):
                self.ways[a][b] = self.ways[b][a] = way

        for switch, place in place_of.items():
            if self.substrate.switches[switch].orchestrator:
                offer(ROOT, place, Way(0, None))
        for number, link in enumerate(self.substrate.links):
            if number not in self.damage.links and link.ends[0] in place_of:
                offer(place_of[link.ends[0]], place_of[link.ends[1]], Way(0, None))
        for number, effort in self.link_crew.efforts.items():
            a, b = self.substrate.links[number].ends
            if a in place_of:
                offer(place_of[a], place_of[b], Way(effort, number))


class Walk:
    """An order in the making. `frontier` has the places that may come next, and the way to each."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.sequence: list[int] = []
        self.frontier = dict(problem.ways[ROOT])
        self.switch_effort = self.link_effort = self.utility = 0.0
        self.stage = 1
        self._joined = {ROOT}

    def join(self, place: int) -> Way:
        problem, frontier, taken = self.problem, self.frontier, self.frontier.pop(place)
        self.sequence.append(place)
        self._joined.add(place)
        self.switch_effort += problem.efforts[place]
        self.stage = max(self.stage, problem.switch_crew.stage(self.switch_effort))
        if taken.effort:
            self.link_effort += taken.effort
            self.stage = max(self.stage, problem.link_crew.stage(self.link_effort))
        self.utility += problem.utilities[place] * (problem.last_stage + 1 - self.stage)
        for other, way in problem.ways[place].items():
            if other not in self._joined and (
                other not in frontier or way.effort < frontier[other].effort
            ):
                frontier[other] = way
        return taken


def density(utility: float, effort: float) -> float:
    """Utility for effort. What takes no effort comes before all else."""
    return utility / effort if effort else math.inf
