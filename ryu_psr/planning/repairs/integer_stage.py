"""One stage on CP-SAT, with a path for each link that works."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ortools.sat.python import cp_model

from ryu_psr.model import SLACK, Hops
from ryu_psr.planning.repairs.draft import Draft
from ryu_psr.planning.repairs.formulation import Health, StageModel, Units
from ryu_psr.planning.repairs.problem import Problem, Seats
from ryu_psr.planning.repairs.terrain import Terrain
from ryu_psr.planning.solver.choices import chosen, following, writer
from ryu_psr.planning.solver.linear import Demands, Term, is_constant
from ryu_psr.planning.solver.routes import PathChoice


class Column(NamedTuple):
    """A path for a wire, with the switches of its two nodes."""

    start: int
    end: int
    hops: Hops


class IntegerStage(StageModel):
    """Give each wire `any_path` or `one_of` some, and then `keep_to_bandwidth`."""

    def __init__(
        self, model: cp_model.CpModel, problem: Problem, stage: int, health: Health, units: Units
    ) -> None:
        super().__init__(writer(model), problem, stage, health, units)
        self._model, self._stage, self._unit = model, stage, units.bandwidth
        self._flows: dict[tuple[int, int], PathChoice] = {}
        self._columns: dict[tuple[int, int], dict[Column, cp_model.IntVar]] = {}
        self._demands: defaultdict[int, Demands] = defaultdict(list)

    def any_path(self, index: int, wire: int) -> None:
        substrate, works = self._problem.substrate, self._health.links
        a, b, bandwidth, _ = self._problem.tenants[index].wires[wire]
        links = [
            number
            for number, link in enumerate(substrate.links)
            if link.bandwidth >= bandwidth - SLACK and not is_constant(works[number], 0)
        ]
        up = self.up[index][wire]
        starts, ends = (following(self._model, self.homes[index][node], up) for node in (a, b))
        path = self._flows[index, wire] = PathChoice(self._model, substrate, links, starts, ends)
        for link, uses in path.uses.items():
            self._cross(link, bandwidth, uses)

    def one_of(self, index: int, wire: int, columns: Iterable[Column]) -> None:
        a, b, bandwidth, _ = self._problem.tenants[index].wires[wire]
        choice = self._columns[index, wire] = {column: self._write.flag() for column in columns}
        self._model.add(self.up[index][wire] == sum(choice.values()))
        sitting = defaultdict(list)
        for column, flag in choice.items():
            sitting[a, column.start].append(flag)
            sitting[b, column.end].append(flag)
            for hop in column.hops:
                self._cross(hop, bandwidth, flag)
        for (node, home), flags in sitting.items():
            self._model.add(sum(flags) <= self.homes[index][node][home])

    def keep_to_bandwidth(self) -> None:
        for link, demands in self._demands.items():
            self._write.within(demands, self._problem.substrate.links[link].bandwidth, self._unit)

    def hint(self, draft: Draft) -> None:
        """Suggest the seats of `draft`, and those of its paths that are columns."""
        for homes, seats in zip(self.homes, draft.seats, strict=True):
            for flags, seat in zip(homes, seats, strict=True):
                for home in flags if len(flags) > 1 else ():
                    self._model.add_hint(flags[home], home == seat)
        for (index, wire), choice in self._columns.items():
            own = column_of(draft, index, wire)
            for column, flag in choice.items():
                self._model.add_hint(flag, column == own)

    def draft(self, solver: cp_model.CpSolver, terrain: Terrain) -> Draft:
        seats = [tuple(chosen(solver, node) for node in homes) for homes in self.homes]
        paths = [
            tuple(self._path(solver, index, wire, seats[index]) for wire in range(len(up)))
            for index, up in enumerate(self.up)
        ]
        return Draft(self._problem, self._stage, terrain, seats, paths)

    def _path(self, solver: cp_model.CpSolver, index: int, wire: int, seats: Seats) -> Hops | None:
        if not solver.value(self.up[index][wire]):
            return None
        if flow := self._flows.get((index, wire)):
            a, b, _, _ = self._problem.tenants[index].wires[wire]
            return flow.hops(solver, seats[a], seats[b])
        return chosen(solver, self._columns[index, wire]).hops

    def _cross(self, link: int, bandwidth: float, uses: Term) -> None:
        self._demands[link].append((bandwidth, uses))
        if not is_constant(works := self._health.links[link], 1):
            self._model.add(uses <= works)


def column_of(draft: Draft, index: int, wire: int) -> Column | None:
    a, b, _, _ = draft.tenants[index].wires[wire]
    hops, seats = draft.paths[index][wire], draft.seats[index]
    return Column(seats[a], seats[b], hops) if hops else None
