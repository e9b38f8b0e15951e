"""What every method starts from, and what it ends with."""

from functools import cached_property
from typing import NamedTuple

from ryu_psr.model.dependencies import Dependencies
from ryu_psr.model.hardening import Survivability
from ryu_psr.planning.hardening.draft import Draft
from ryu_psr.planning.hardening.prospects import Prospects
from ryu_psr.planning.hardening.survivability import USUAL_WORK, survivability
from ryu_psr.planning.run import Run


class Outcome(NamedTuple):
    """`bound` is given by a method that has proved a better one than the problem's."""

    draft: Draft
    survivability: Survivability
    bound: int | None = None


class Problem:
    """`cover` is a set of nodes whose failure is fatal, whatever is relocated.

    `work` is what CP-SAT may spend on the survivability of one graph.
    """

    def __init__(self, graph: Dependencies, run: Run, cycle_length: int) -> None:
        self.graph, self.run, self.cycle_length = graph, run, cycle_length
        self.prospects = Prospects(Draft(graph))
        self.cover = self.prospects.cover()
        self.work = USUAL_WORK

    @cached_property
    def before(self) -> Survivability:
        return survivability(self.graph, self.run, Survivability(1, self.cover), self.work)

    def outcome(self, draft: Draft, at_least: int) -> Outcome:
        """`draft` with its survivability, which is known to be `at_least` so much."""
        if not draft.relocations:
            return Outcome(draft, self.before)
        known = Survivability(at_least, self.cover)
        return Outcome(draft, survivability(draft.graph(), self.run, known, self.work))
