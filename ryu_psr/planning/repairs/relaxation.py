"""The linear program of one stage, solved by column generation on the auxiliary graph.

In that graph each slice node is joined to its candidates, so one path places both ends of a link
and routes it. From Zhang et al., Progressive Slice Recovery, section V-C.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import pairwise
from operator import mul

import networkx as nx
from ortools.linear_solver import pywraplp

from ryu_psr.model import SLACK, Damage, Hops
from ryu_psr.planning.repairs.draft import Draft
from ryu_psr.planning.repairs.formulation import Health, StageModel, Units
from ryu_psr.planning.repairs.integer_stage import Column, column_of
from ryu_psr.planning.repairs.problem import Problem
from ryu_psr.planning.run import Run
from ryu_psr.planning.solver.linear import Term, Writer, is_constant

TOLERANCE = 0.002
"""The last columns take many rounds, and add next to nothing."""

_LONGEST = 1e6  # seconds
_GAIN = 1e-6  # what a column must add to the objective, in units of score, to count as a gain

Key = tuple[int, int]
"""A tenant and one of its wires."""

Tree = dict[int, tuple[float, Hops]]


class Relaxation:
    """The restricted master problem, in which the `repairable` part of `down` may be repaired.

    `likelihoods` says how far its solution repairs each such switch, link and datacenter.
    """

    def __init__(
        self, problem: Problem, stage: int, units: Units, down: Damage, repairable: Damage
    ) -> None:
        self._problem, self._units = problem, units
        # Unlike GLOP, CLP goes on from its last basis after rows and columns are added.
        self._lp = lp = pywraplp.Solver.CreateSolver("CLP")
        self.score = 0.0
        self.likelihoods = [dict.fromkeys(sorted(kind), 0.0) for kind in repairable.kinds]
        self.write = Writer(
            lambda: lp.NumVar(0, 1, ""),
            lp.Add,
            lp.Sum,
            lambda terms, weights: lp.Sum(list(map(mul, weights, terms))),
        )
        self._health = Health(self.write, problem, down, repairable)
        self._health.keep_to_budget(self.write, problem, stage, units)
        self.stage = StageModel(self.write, problem, stage, self._health, units)
        lp.Maximize(self.stage.score)
        self.columns: defaultdict[Key, dict[Column, None]] = defaultdict(dict)
        self._capacity = {
            link: self._row(problem.substrate.links[link].bandwidth / units.bandwidth.size * works)
            for link, works in enumerate(self._health.links)
            if not is_constant(works, 0)
        }
        self._one_path: dict[Key, pywraplp.Constraint] = {}
        self._seat: dict[Key, list[dict[int, pywraplp.Constraint]]] = {}
        self._repaired: defaultdict[Key, dict[int, pywraplp.Constraint]] = defaultdict(dict)
        for index, tenant in enumerate(problem.tenants):
            for wire, (a, b, _, _) in enumerate(tenant.wires):
                row = self._one_path[index, wire] = lp.Constraint(0, 0)
                row.SetCoefficient(self.stage.up[index][wire], -1)
                self._seat[index, wire] = [
                    {home: self._row(seat) for home, seat in self.stage.homes[index][n].items()}
                    for n in (a, b)
                ]

    def start_from(self, draft: Draft) -> None:
        """Take the paths of `draft` as the first columns."""
        for key in self._one_path:
            if column := column_of(draft, *key):
                self.add(key, column)

    def solve(self, run: Run) -> None:
        """Add paths until they could raise the score by no more than `TOLERANCE` of it."""
        if not self._problem.tenants:
            return  # CLP crashes on a program with no variables.
        settings = pywraplp.MPSolverParameters()
        settings.SetIntegerParam(settings.PRESOLVE, settings.PRESOLVE_OFF)
        settings.SetIntegerParam(settings.LP_ALGORITHM, settings.PRIMAL)
        while not run.expired:
            self._lp.SetTimeLimit(max(1, int(1000 * min(run.left, _LONGEST))))
            if self._lp.Solve(settings) != pywraplp.Solver.OPTIMAL:
                return
            value = self._lp.Objective().Value()
            self.score = value * self._units.score.size
            for shares, flags in zip(self.likelihoods, self._health.repaired, strict=True):
                shares.update({e: round(flags[e].solution_value(), 6) for e in shares})
            offers = [] if self._problem.fixed else list(self._priced(run))
            if sum(gain for gain, _, _ in offers) <= TOLERANCE * abs(value):
                return
            for _, key, column in offers:
                self.add(key, column)

    def _row(self, limit: Term) -> pywraplp.Constraint:
        """A constraint that holds the columns which later join it to `limit`."""
        return self._lp.Add(self._lp.Sum([-limit]) <= 0)

    def add(self, key: Key, column: Column) -> None:
        if column in self.columns[key] or any(hop not in self._capacity for hop in column.hops):
            return
        self.columns[key][column] = None
        flag, (starts, ends) = self._lp.NumVar(0, self._lp.infinity(), ""), self._seat[key]
        for row in self._one_path[key], starts[column.start], ends[column.end]:
            row.SetCoefficient(flag, 1)
        for hop in column.hops:
            self._capacity[hop].SetCoefficient(flag, self._width(key) / self._units.bandwidth.size)
            if not is_constant(works := self._health.links[hop], 1):
                if hop not in self._repaired[key]:
                    self._repaired[key][hop] = self._row(works)
                self._repaired[key][hop].SetCoefficient(flag, 1)

    def _width(self, key: Key) -> float:
        return self._problem.tenants[key[0]].wires[key[1]].bandwidth

    def _priced(self, run: Run) -> Iterator[tuple[float, Key, Column]]:
        """For each wire, the path that is shortest at the dual prices, if it is a gain."""
        size = self._units.bandwidth.size
        tolls = {link: max(0, row.dual_value()) / size for link, row in self._capacity.items()}
        searches: dict[object, Callable[[int], Tree]] = {}
        for key, (starts, ends) in self._seat.items():
            if run.expired:
                return
            worth, width = -self._one_path[key].dual_value(), self._width(key)
            if worth <= _GAIN:
                continue
            own = {
                hop: d for hop, row in self._repaired[key].items() if (d := row.dual_value()) > 0
            }
            if (kind := (width, *own.items())) not in searches:
                searches[kind] = self._search(width, tolls, own)
            offers = [
                (first.dual_value() + tree[end][0] + last.dual_value(), start, end, tree[end][1])
                for start, first in starts.items()
                for tree in [searches[kind](start)]
                for end, last in ends.items()
                if end != start and end in tree
            ]
            if offers:
                price, start, end, hops = min(
                    offers, key=lambda offer: (round(offer[0], 9), len(offer[3]))
                )
                if (
                    price < worth - _GAIN
                    and (column := Column(start, end, hops)) not in self.columns[key]
                ):
                    yield worth - price, key, column

    def _search(
        self, width: float, tolls: Mapping[int, float], own: Mapping[int, float]
    ) -> Callable[[int], Tree]:
        """The shortest paths from any switch for a wire that pays `tolls` for each Mbit/s."""
        graph: nx.Graph[int] = nx.Graph()
        graph.add_nodes_from(range(len(self._problem.substrate.switches)))
        # The trifle picks few hops among paths that are free. Of parallel links the last stays.
        prices = [
            (width * toll + own.get(hop, 0) + _GAIN / 1e4, hop) for hop, toll in tolls.items()
        ]
        for price, hop in sorted(prices, reverse=True):
            if (link := self._problem.substrate.links[hop]).bandwidth >= width - SLACK:
                graph.add_edge(*link.ends, weight=price, hop=hop)

        @cache
        def tree(start: int) -> Tree:
            found: Tree = {}
            for end, walk in nx.single_source_dijkstra_path(graph, start).items():
                edges = [graph[a][b] for a, b in pairwise(walk)]
                found[end] = sum([e["weight"] for e in edges]), tuple([e["hop"] for e in edges])
            return found

        return tree
