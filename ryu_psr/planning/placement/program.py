"""The CP-SAT model of an election.

It has a variable for each pairing of candidates of adjacent clusters. That is large, but its
linear relaxation is nearly always whole, so there is little left to search.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from ortools.sat.python import cp_model

from ryu_psr.planning.placement.atlas import Indices
from ryu_psr.planning.placement.election import Election, Outcome
from ryu_psr.planning.run import Run
from ryu_psr.planning.solver.choices import chosen, one_of, total, weighted
from ryu_psr.planning.solver.search import Answer, solve
from ryu_psr.planning.solver.units import Unit


class Program:
    def __init__(self, election: Election, candidates: Sequence[Indices]) -> None:
        self._election, self._model = election, cp_model.CpModel()
        self._leads = [one_of(self._model, among.tolist()) for among in candidates]
        self._unit = Unit.of(link.delay_ms for link in election.atlas.substrate.links)
        self._late = self._served_or_late()

    def solve(self, leaders: Indices, run: Run) -> Outcome:
        """Improve on `leaders`, who must all be candidates."""
        election, model, proven = self._election, self._model, True
        if len(election.late(leaders)):
            model.minimize(self._late)
            self._hint(leaders)
            answer = solve(model, run, _describe_late, linearization_level=2)
            leaders = min(self._leaders(answer, leaders), leaders, key=election.score)
            proven = answer.proven
        model.add(self._late <= len(election.late(leaders)))
        self._hint(leaders)
        delays = []
        for a, b in np.argwhere(np.triu(election.adjacent)).tolist():
            if run.expired:
                return Outcome(leaders)
            delays.append(self._delay_between(a, b, leaders))
        model.minimize(total(delays))
        # Probing and presolve take several times longer than the relaxation that ends the search.
        answer = solve(
            model,
            run,
            self._describe_cost,
            linearization_level=2,
            cp_model_presolve=False,
            cp_model_probing_level=0,
            symmetry_level=0,
            add_lp_constraints_lazily=False,
            root_lp_iterations=10**7,
        )
        trusted = answer.found and self._unit.exact
        bound = 2 * self._unit.size * answer.solver.best_objective_bound if trusted else 0
        return Outcome(self._leaders(answer, leaders), trusted and proven and answer.proven, bound)

    def _served_or_late(self) -> cp_model.LinearExpr:
        """Each switch has a leader within the bound, or is late. Returns how many are."""
        election, near = self._election, defaultdict[int, list[cp_model.IntVar]](list)
        for leads, duties in zip(self._leads, election.duties, strict=True):
            for switch in duties.tolist():
                delays = election.delay[switch]
                near[switch] += [v for site, v in leads.items() if delays[site] <= election.limit]
        self._is_late = {switch: self._model.new_bool_var("") for switch in near}
        for switch, late in self._is_late.items():
            self._model.add_bool_or([late, *near[switch]])
        return total(list(self._is_late.values()))

    def _delay_between(self, a: int, b: int, hint: Indices) -> cp_model.LinearExpr:
        """Exactly the pairing of the two clusters' leaders holds. Returns its delay, in units."""
        model, ours, theirs = self._model, self._leads[a], self._leads[b]
        if len(ours) == 1 or len(theirs) == 1:
            pairings = {
                (u, v): (theirs[v] if len(ours) == 1 else ours[u]) for u in ours for v in theirs
            }
        else:
            pairings = {(u, v): model.new_bool_var("") for u in ours for v in theirs}
            for (u, v), paired in pairings.items():
                model.add_hint(paired, bool(u == hint[a] and v == hint[b]))
            for u, leads in ours.items():
                model.add(total([pairings[u, v] for v in theirs]) == leads)
            for v, leads in theirs.items():
                model.add(total([pairings[u, v] for u in ours]) == leads)
        steps = [self._unit.need(self._election.delay[pair]) for pair in pairings]
        return weighted(list(pairings.values()), steps)

    def _hint(self, leaders: Indices) -> None:
        self._model.clear_hints()  # type: ignore[no-untyped-call]
        for leads, leader in zip(self._leads, leaders.tolist(), strict=True):
            for switch, variable in leads.items():
                self._model.add_hint(variable, switch == leader)
        late = set(self._election.late(leaders).tolist())
        for switch, variable in self._is_late.items():
            self._model.add_hint(variable, switch in late)

    def _leaders(self, answer: Answer, otherwise: Indices) -> Indices:
        if not answer.found:
            return otherwise
        return np.array([chosen(answer.solver, leads) for leads in self._leads])

    def _describe_cost(self, best: float, bound: float) -> str:
        scale = 2 * self._unit.size
        return f"cost {best * scale:.6g}, at least {bound * scale:.6g}"


def _describe_late(best: float, bound: float) -> str:
    return f"{best:.0f} switches beyond the bound, at least {bound:.0f}"
