"""The variables of one slice in a CP-SAT model, and the capacity that all slices share."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ortools.sat.python import cp_model

from ryu_psr.model import Hops, Placement, Route, Slice
from ryu_psr.planning.embedding.models.scope import GivenUpError, LinkScope, Scope
from ryu_psr.planning.embedding.request import Request
from ryu_psr.planning.room import Room
from ryu_psr.planning.run import Run
from ryu_psr.planning.solver.choices import Key, chosen, one_of, total, weighted, writer
from ryu_psr.planning.solver.linear import rivals
from ryu_psr.planning.solver.routes import PathChoice
from ryu_psr.planning.solver.units import Unit

Slot = tuple[int, int]
"""A route, as its link and its number there. Number 0 is the declared link."""

PARAMETERS: Mapping[str, object] = {
    "linearization_level": 2,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "max_presolve_iterations": 1,
}
"""For CP-SAT: the linear relaxation does the work in these models, and presolve finds little."""

MOST_VARIABLES = 500_000
"""A larger model takes gigabytes, and is not solved in any time that one would wait."""

log = logging.getLogger(__name__)


def cost_unit(slices: Iterable[Slice], room: Room) -> Unit:
    bandwidths = (link.bandwidth for slice_ in slices for link in slice_.links)
    return Unit.of_costs(bandwidths, room.substrate.costs)


@dataclass(frozen=True, slots=True)
class RouteChoice:
    """`path` is None for a path that the file gives."""

    active: cp_model.IntVar
    uses: Mapping[int, cp_model.LinearExpr]
    cost: cp_model.LinearExpr
    path: PathChoice | None


class SliceChoice:
    """Whether a slice is admitted, where its nodes sit, and which routes it has on which paths.

    Each link may have as many spares as `spares` says. Costs are whole steps of `unit`.
    """

    def __init__(
        self,
        model: cp_model.CpModel,
        request: Request,
        scope: Scope,
        spares: Sequence[int],
        room: Room,
        unit: Unit,
        run: Run,
    ) -> None:
        self.model, self.slice, self._given = model, request.slice, request.pins.links
        self.substrate, self._unit, self._run = room.substrate, unit, run
        self._meetings: dict[tuple[Slot, ...], cp_model.IntVar] = {}
        steps = sum(
            len(link.ways) + count * len(link.spare_ways)
            for link, count in zip(scope.links, spares, strict=True)
        )
        if len(model.proto.variables) + steps > MOST_VARIABLES:
            log.warning("slice %r makes the solver's model too large to build", self.slice.name)
            raise GivenUpError
        self.admitted = model.new_bool_var("")
        self.seats = [one_of(model, homes, self.admitted) for homes in scope.homes]
        self._each_node_has_a_switch_of_its_own()
        self.routes: list[list[RouteChoice]] = []
        for link, link_scope in enumerate(scope.links):
            self.mind_the_time()
            self.routes.append(self._bundle(link, link_scope, spares[link]))
        self.cost = total([route.cost for bundle in self.routes for route in bundle])

    def mind_the_time(self) -> None:
        if self._run.expired:
            raise GivenUpError

    def route(self, slot: Slot) -> RouteChoice:
        return self.routes[slot[0]][slot[1]]

    def across(self, side: frozenset[int]) -> list[Slot]:
        """The routes with one end in `side`."""
        return [
            (link, number)
            for link, wanted in enumerate(self.slice.links)
            if (wanted.ends[0] in side) != (wanted.ends[1] in side)
            for number in range(len(self.routes[link]))
        ]

    def meet(self, slots: Iterable[Slot]) -> cp_model.IntVar:
        """What must be true if one substrate link carries all these routes."""
        key = tuple(sorted(slots))
        if key not in self._meetings:
            self.mind_the_time()
            meeting = self._meetings[key] = self.model.new_bool_var("")
            paths = [self.route(slot).uses for slot in key]
            for hop in paths[0]:
                if all(hop in uses for uses in paths):
                    self.model.add(total([uses[hop] for uses in paths]) <= len(key) - 1 + meeting)
        return self._meetings[key]

    def shorter_routes_come_first(self) -> None:
        """The routes of a link are alike, so one order of them is enough."""
        for bundle in self.routes:
            for first, second in pairwise(route for route in bundle if route.path):
                self.model.add(first.cost <= second.cost).only_enforce_if(second.active)

    def paths(self, solver: cp_model.CpSolver) -> dict[Slot, Hops]:
        switches, paths = self._switches(solver), {}
        for link, bundle in enumerate(self.routes):
            start, end = (switches[node] for node in self.slice.links[link].ends)
            for number, route in enumerate(bundle):
                if solver.boolean_value(route.active):
                    hops = route.path.hops(solver, start, end) if route.path else self._given[link]
                    paths[link, number] = hops
        return paths

    def placement(self, solver: cp_model.CpSolver) -> Placement:
        routes = [Route(link, hops, n > 0) for (link, n), hops in self.paths(solver).items()]
        routes.sort(key=lambda route: route.spare)
        return Placement(self.slice, self._switches(solver), tuple(routes))

    def _switches(self, solver: cp_model.CpSolver) -> tuple[int, ...]:
        return tuple(chosen(solver, seats) for seats in self.seats)

    def _each_node_has_a_switch_of_its_own(self) -> None:
        for group in rivals(self.seats):
            self.model.add_at_most_one(group)

    def _bundle(self, link: int, scope: LinkScope, spares: int) -> list[RouteChoice]:
        """A link and its spares, each of which is active only if the one before it is."""
        model, active = self.model, self.admitted
        starts, ends = (self.seats[node] for node in self.slice.links[link].ends)
        pairs = {pair: model.new_bool_var("") for pair in scope.pairs or ()}
        bundle = []
        for number in range(1 + spares):
            if number:
                before, active = active, model.new_bool_var("")
                model.add_implication(active, before)
                starts, ends, pairs = (self._if(active, each) for each in (starts, ends, pairs))
            if not number and link in self._given:
                uses = dict.fromkeys(self._given[link], active)
                route = RouteChoice(active, uses, self._cost(link, uses), None)
            else:
                ways = scope.spare_ways if number else scope.ways
                hops = sorted({hop for _, hop in ways})
                path = PathChoice(model, self.substrate, hops, starts, ends, ways)
                route = RouteChoice(active, path.uses, self._cost(link, path.uses), path)
                for use in path.uses.values() if number else ():
                    model.add(use <= active)
            self._ends_are_apart(route, starts, ends)
            if scope.pairs is not None:
                self._costs_its_distance(route, scope.pairs, pairs, starts, ends)
            bundle.append(route)
        return bundle

    def _if(
        self, active: cp_model.IntVar, choice: Mapping[Key, cp_model.IntVar]
    ) -> dict[Key, cp_model.IntVar]:
        """A copy of `choice`, which may be empty, that is all false unless `active`."""
        copy = one_of(self.model, choice, active) if choice else {}
        for key, variable in copy.items():
            self.model.add_implication(variable, choice[key])
        return copy

    def _ends_are_apart(
        self,
        route: RouteChoice,
        starts: Mapping[int, cp_model.IntVar],
        ends: Mapping[int, cp_model.IntVar],
    ) -> None:
        """Implied, but without it the relaxation puts half of both nodes on one switch."""
        for switch in sorted(starts.keys() & ends.keys()):
            ports = (route.uses.get(hop, 0) for _, hop in self.substrate.adjacency[switch])
            self.model.add(total(list(ports)) >= starts[switch] + ends[switch])

    def _costs_its_distance(
        self,
        route: RouteChoice,
        prices: Mapping[tuple[int, int], float],
        pairs: Mapping[tuple[int, int], cp_model.IntVar],
        *seats: Mapping[int, cp_model.IntVar],
    ) -> None:
        """Implied too: it lets the solver rule out a seating without looking at paths."""
        for end, homes in enumerate(seats):
            for home, seat in homes.items():
                self.model.add(total([pairs[pair] for pair in pairs if pair[end] == home]) == seat)
        least = [self._unit.have(prices[pair]) * pairs[pair] for pair in pairs]
        self.model.add(route.cost >= total(least))

    def _cost(self, link: int, uses: Mapping[int, cp_model.LinearExpr]) -> cp_model.LinearExpr:
        bandwidth, costs = self.slice.links[link].bandwidth, self.substrate.costs
        steps = [self._unit.need(bandwidth * costs[hop]) for hop in uses]
        return weighted(list(uses.values()), steps)


def nothing_is_overbooked(
    model: cp_model.CpModel, slices: Sequence[SliceChoice], room: Room
) -> bool:
    """Add the capacity of links and switches. False if rounding made that stricter than it is."""
    bandwidth, cpu = defaultdict(list), defaultdict(list)
    for choice in slices:
        for link, bundle in zip(choice.slice.links, choice.routes, strict=True):
            for route in bundle:
                for hop, use in route.uses.items():
                    bandwidth[hop].append((link.bandwidth, use))
        for node, seats in zip(choice.slice.nodes, choice.seats, strict=True):
            for switch, seat in seats.items():
                cpu[switch].append((node.cpu, seat))
    write, exact = writer(model), True
    for demands, free in (bandwidth, room.bandwidth), (cpu, room.cpu):
        for place, wanted in demands.items():
            exact &= write.within(wanted, free[place])
    return exact
