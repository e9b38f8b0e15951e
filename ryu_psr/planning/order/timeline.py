"""From a sequence of places to what happens in each stage."""

from collections.abc import Iterable, Sequence

from ryu_psr.model.order import Step
from ryu_psr.planning.order.crews import Crew
from ryu_psr.planning.order.problem import Problem, Walk


def timeline(problem: Problem, sequence: Sequence[int]) -> tuple[Step, ...]:
    """The stages from 0 on. Neither crew waits for the other, so a switch may count early."""
    if not (problem.switch_crew.efforts or problem.link_crew.efforts):
        return (Step(),)
    walk, substrate = Walk(problem), problem.substrate
    links = _shifts(problem, problem.link_crew, [walk.join(place).link for place in sequence])
    switches = _shifts(problem, problem.switch_crew, [problem.switches[p] for p in sequence])
    reach, steps, utility = _Reach(problem), [Step()], 0.0
    for new_switches, new_links in zip(switches, links, strict=True):
        joined = reach.repair(new_switches, new_links)
        utility += sum(substrate.switches[switch].utility for switch in joined)
        steps.append(Step(tuple(new_switches), tuple(new_links), tuple(joined), utility))
    return tuple(steps)


def _shifts(problem: Problem, crew: Crew, first: Iterable[int | None]) -> list[list[int]]:
    """What `crew` finishes in each stage from 1 on. What joins nothing comes after `first`."""
    shifts: list[list[int]] = [[] for _ in range(problem.last_stage + 1)]
    elements = [each for each in dict.fromkeys([*first, *crew.efforts]) if each is not None]
    for element, stage in zip(
        elements, crew.stages(crew.efforts[e] for e in elements), strict=True
    ):
        shifts[stage - 1].append(element)
    return shifts[:-1]  # the last has what no effort pays for


class _Reach:
    """The switches that reach an orchestrator, as the repairs go on."""

    def __init__(self, problem: Problem) -> None:
        self._substrate, self._failed = problem.substrate, problem.damage.switches
        self._down, self._cut = set(self._failed), set(problem.damage.links)
        self._reached: set[int] = set()
        self._spread(range(len(self._substrate.switches)))

    def repair(self, switches: list[int], links: list[int]) -> list[int]:
        """Returns the repaired switches that begin to count."""
        self._down.difference_update(switches)
        self._cut.difference_update(links)
        ends = [end for link in links for end in self._substrate.links[link].ends]
        return [switch for switch in self._spread(switches + ends) if switch in self._failed]

    def _spread(self, starts: Iterable[int]) -> list[int]:
        found, waiting = [], list(starts)
        for switch in waiting:
            if switch in self._reached or switch in self._down:
                continue
            near = [n for n, link in self._substrate.adjacency[switch] if link not in self._cut]
            if self._substrate.switches[switch].orchestrator or not self._reached.isdisjoint(near):
                self._reached.add(switch)
                found.append(switch)
                waiting += near
        return found
