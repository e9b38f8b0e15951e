"""Betters an embedding of some slices with CP-SAT, adding failure cuts as they are violated."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ortools.sat.python import cp_model

from ryu_psr.model import Placement
from ryu_psr.planning.embedding import fast
from ryu_psr.planning.embedding.admission import book
from ryu_psr.planning.embedding.models.choices import (
    PARAMETERS,
    SliceChoice,
    cost_unit,
    nothing_is_overbooked,
)
from ryu_psr.planning.embedding.models.cuts import Cuts
from ryu_psr.planning.embedding.models.scope import GivenUpError, Scope, Survey
from ryu_psr.planning.embedding.request import Request
from ryu_psr.planning.room import Room
from ryu_psr.planning.run import Run
from ryu_psr.planning.solver.choices import total
from ryu_psr.planning.solver.search import Answer, solve


@dataclass
class Entrant:
    """A slice with all that has been learnt about it. It costs at least `bound` if admitted."""

    request: Request
    survey: Survey
    cuts: Cuts
    bound: float
    required: bool = False

    @property
    def name(self) -> str:
        return self.request.slice.name


class Joint:
    """`best` has the admitted slices by name. `bound` holds for any that weigh as much."""

    def __init__(
        self, entrants: Sequence[Entrant], best: Mapping[str, Placement], room: Room, run: Run
    ) -> None:
        self.best = dict(best)
        self.bound = 0.0
        self._entrants, self._room, self._run = entrants, room, run
        self._unit = cost_unit((entrant.request.slice for entrant in entrants), room)
        self._sound = True  # whether the models so far held every embedding

    @property
    def cost(self) -> float:
        return math.fsum(placement.cost(self._room.substrate) for placement in self.best.values())

    def admit_most(self) -> bool:
        """Admit as many of the heaviest slices as possible, then of the next. True if proven."""
        try:
            return self._admit_most()
        except GivenUpError:
            return False

    def cheapen(self) -> bool:
        """Lower the cost, with as many slices of each weight admitted. True if proven least."""
        try:
            return self._cheapen()
        except GivenUpError:
            return False

    def _admit_most(self) -> bool:
        wanted = Counter(entrant.request.slice.weight for entrant in self._entrants)
        for weight in sorted(wanted, reverse=True):
            while (count := self._counts()[weight]) < wanted[weight]:
                self._run.report(f"admitting more than {count} slices of weight {weight:g}")
                # Lighter slices stay out of the model, unless their pins hold them in it.
                rivals = [
                    e for e in self._entrants if e.request.slice.weight >= weight or e.required
                ]
                counts = {w: n for w, n in self._counts().items() if w > weight}
                scopes = [entrant.survey.scope(math.inf) for entrant in rivals]
                answer = self._round(rivals, scopes, counts | {weight: count + 1}, None)
                if not (answer.found or answer.proven):
                    return False
                if not answer.found:
                    break
                if self._counts()[weight] > count:
                    self._fill()
        return self._sound

    def _cheapen(self) -> bool:
        unit = self._unit
        while self.best:
            steps = round(self.cost / unit.size) - 1
            if self.bound > (steps + 0.5) * unit.size:
                break
            scopes = self._scopes(steps * unit.size)
            if scopes is None:
                break
            before = self.cost
            self._run.report(f"cost {before:g}, at least {self.bound:g}")
            answer = self._round(self._entrants, scopes, self._counts(), steps)
            if answer.proven and not answer.found:
                break
            if self._sound and unit.exact:
                self.bound = max(
                    self.bound, min(before, answer.solver.best_objective_bound * unit.size)
                )
            if not answer.proven or (not unit.exact and self.cost < before):
                return False
        if proven := self._sound and unit.exact:
            self.bound = self.cost
        return proven

    def _fill(self) -> None:
        """Admit what `fast` can fit beside the best so far."""
        waiting = [e.request.slice for e in self._entrants if e.name not in self.best]
        with self._room.trial():
            for placement in self.best.values():
                book(placement, self._room)
            placements = fast.embed(waiting, self._room, self._run).placements
        self.best |= {each.slice.name: each for each in placements if not each.rejected}

    def _counts(self) -> Counter[float]:
        return Counter(placement.slice.weight for placement in self.best.values())

    def _scopes(self, ceiling: float) -> list[Scope | None] | None:
        """What each slice can use within `ceiling` for all, or None if that is out of reach."""
        if len(self.best) < len(self._entrants):
            return [entrant.survey.scope(ceiling) for entrant in self._entrants]
        slack = ceiling - math.fsum(entrant.bound for entrant in self._entrants)
        scopes = [entrant.survey.scope(entrant.bound + slack) for entrant in self._entrants]
        if not all(scopes):
            return None
        self.bound = max(self.bound, min(self.cost, math.fsum(s.bound for s in scopes if s)))
        return scopes

    def _round(
        self,
        entrants: Sequence[Entrant],
        scopes: Sequence[Scope | None],
        counts: Mapping[float, int],
        ceiling: int | None,
    ) -> Answer:
        """Solve once, and keep the solution or learn why it is none."""
        model, room = cp_model.CpModel(), self._room
        choices = [
            (entrant, self._choice(model, entrant, scope))
            for entrant, scope in zip(entrants, scopes, strict=True)
            if scope
        ]
        if any(e.required and not scope for e, scope in zip(entrants, scopes, strict=True)):
            model.add(False)
        self._sound &= nothing_is_overbooked(model, [choice for _, choice in choices], room)
        self._sound &= all(entrant.cuts.complete for entrant in entrants)
        for weight, count in counts.items():
            model.add(total([c.admitted for _, c in choices if c.slice.weight == weight]) >= count)
        cost = total([choice.cost for _, choice in choices])
        model.minimize(cost)
        if ceiling is not None:
            model.add(cost <= ceiling)
        answer = solve(
            model, self._run, None, stop_after_first_solution=ceiling is None, **PARAMETERS
        )
        if answer.found:
            solver = answer.solver
            taken = [pair for pair in choices if solver.boolean_value(pair[1].admitted)]
            if not any([entrant.cuts.learn(choice.paths(solver)) for entrant, choice in taken]):  # noqa: C419
                self.best = {entrant.name: choice.placement(solver) for entrant, choice in taken}
        return answer

    def _choice(self, model: cp_model.CpModel, entrant: Entrant, scope: Scope) -> SliceChoice:
        spares = entrant.cuts.spares(scope)
        choice = SliceChoice(
            model, entrant.request, scope, spares, self._room, self._unit, self._run
        )
        choice.shorter_routes_come_first()
        entrant.cuts.constrain(choice)
        model.add(choice.cost >= self._unit.have(entrant.bound) * choice.admitted)
        if entrant.required:
            model.add_bool_and(choice.admitted)
        return choice
