"""Opt-ReNoVatE as a CP-SAT model, for any mix of failed switches, links and datacenters.

From Shahriar et al., IEEE Transactions on Network and Service Management 14(2), 2017, section IV.
What was not hit has no variables, and enters only through the room that it leaves.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from ortools.sat.python import cp_model

from ryu_psr.model import SLACK
from ryu_psr.planning.recovery.freedom import Freedom
from ryu_psr.planning.recovery.outage import Leg, Outage, Outcome
from ryu_psr.planning.solver.choices import chosen, following, one_of, weighted, writer
from ryu_psr.planning.solver.linear import Demands, rivals
from ryu_psr.planning.solver.routes import PathChoice, Seats
from ryu_psr.planning.solver.units import Unit

Sum = cp_model.LinearExpr
_Terms = list[tuple[Sum, int]]


class Program:
    """The choices of one outage. Call `add_leg` for each of its legs, and then `add_capacity`."""

    def __init__(self, outage: Outage) -> None:
        self.model = cp_model.CpModel()
        self._write = writer(self.model)
        self._outage, self._freedom = outage, Freedom(outage)
        self._substrate = substrate = outage.room.substrate
        self._free = [self._freedom.bandwidth(link) for link in range(len(substrate.links))]
        self._bandwidth = Unit.of(leg.link.bandwidth for leg in outage.legs)
        self._cpu = Unit.of(each.node.cpu for each in outage.nodes)
        self.weight = Unit.of(leg.weight for leg in outage.hit)
        self.price = Unit.of_costs((leg.link.bandwidth for leg in outage.legs), substrate.costs)
        self._seats = {
            each: one_of(self.model, [each.origin, *self._freedom.homes(each)])
            for each in outage.nodes
        }
        self._hit = set(outage.hit)
        self._routed: dict[Leg, cp_model.IntVar] = {}
        self._paths: dict[Leg, PathChoice] = {}
        self._ends: list[tuple[Leg, int, dict[int, cp_model.IntVar]]] = []
        self._carried: defaultdict[int, Demands] = defaultdict(list)
        self._costs: _Terms = []
        self._no_shared_switch()
        self._cpu_within_capacity()
        self._moves_within_limit()

    @property
    def lossless(self) -> bool:
        """Whether the model is the problem itself, with no amount rounded."""
        return self._bandwidth.exact and self._cpu.exact

    def loss(self) -> Sum:
        hit = self._outage.hit
        return _total((1 - self._routed[leg], self.weight.need(leg.weight)) for leg in hit)

    def leftovers(self) -> Sum:
        """The links with no penalty that stay down and, less than one of those, nodes that stay."""
        idle = [leg for leg in self._outage.hit if not leg.weight]
        links = _total((1 - self._routed[leg], len(self._seats) + 1) for leg in idle)
        return links + _total((seats[each.origin], 1) for each, seats in self._seats.items())

    def cost(self) -> Sum:
        return _total(self._costs)

    def add_leg(self, leg: Leg) -> None:
        """A leg takes one new path between the seats of its nodes, or none."""
        routed = self._routed[leg] = self.model.new_bool_var("")
        wide = leg.link.bandwidth - SLACK
        links = [link for link, free in enumerate(self._free) if free >= wide]
        starts, ends = (self._path_end(leg, node) for node in leg.link.ends)
        path = self._paths[leg] = PathChoice(self.model, self._substrate, links, starts, ends)
        self._charge(leg, path.uses)
        if leg not in self._hit:
            self._follows_its_nodes(leg, routed)

    def add_capacity(self) -> None:
        """No link carries more than it has free."""
        for link, demands in self._carried.items():
            if self._free[link] > -math.inf:
                self._write.within(demands, self._free[link], self._bandwidth)

    def _no_shared_switch(self) -> None:
        by_slice = defaultdict(list)
        for each, seats in self._seats.items():
            by_slice[each.slice].append(seats)
        for nodes in by_slice.values():
            for group in rivals(nodes):
                self.model.add_at_most_one(group)

    def _cpu_within_capacity(self) -> None:
        booked: defaultdict[int, Demands] = defaultdict(list)
        for each, seats in self._seats.items():
            for switch, seat in seats.items():
                booked[switch].append((each.node.cpu, seat))
        for switch, demands in booked.items():
            if math.isfinite(free := self._freedom.cpu(switch)):
                self._write.within(demands, free, self._cpu)

    def _moves_within_limit(self) -> None:
        for datacenter, limit in enumerate(self._outage.problem.max_moves or ()):
            kind = [each for each in self._seats if each.node.datacenter == datacenter]
            self._write.within([(1, 1 - self._seats[each][each.origin]) for each in kind], limit)

    def _path_end(self, leg: Leg, node: int) -> Seats:
        """Where the new path of `leg` meets `node`: at its seat, if there is such a path."""
        routed, stranded = self._routed[leg], self._freedom.stranded(leg.slice, node)
        if not stranded:
            return {leg.slice.switches[node]: routed}
        seats = {at: self._seats[stranded][at] for at in self._freedom.places(leg.slice, node)}
        ends = following(self.model, seats, routed)
        self._ends.append((leg, node, ends))
        return ends

    def _follows_its_nodes(self, leg: Leg, routed: cp_model.IntVar) -> None:
        """A leg that works gets a new path if a node of it moves, and otherwise keeps its own."""
        stays = [self._seats[each][each.origin] for each in self._freedom.movers(leg)]
        self.model.add_min_equality(1 - routed, stays)
        old = leg.slice.before.routes[leg.route].hops
        self._charge(leg, dict.fromkeys(old or (), 1 - routed))

    def _charge(self, leg: Leg, uses: Mapping[int, Sum]) -> None:
        bandwidth, costs = leg.link.bandwidth, self._substrate.costs
        for link, used in uses.items():
            self._carried[link].append((bandwidth, used))
            self._costs.append((used, self.price.need(bandwidth * costs[link])))

    def suggest(self) -> None:
        """Hint at what the outage holds now."""
        self.model.clear_hints()  # type: ignore[no-untyped-call]
        for each, seats in self._seats.items():
            for switch, seat in seats.items():
                self.model.add_hint(seat, switch == each.switch)
        routed = {leg: self._has_new_path(leg) for leg in self._paths}
        for leg, path in self._paths.items():
            self.model.add_hint(self._routed[leg], routed[leg])
            hops = (routed[leg] and leg.hops) or ()
            path.hint(self.model, self._substrate.walk(leg.ends[0], hops), hops)
        for leg, node, ends in self._ends:
            for switch, end in ends.items():
                self.model.add_hint(end, routed[leg] and switch == leg.slice.switches[node])

    def _has_new_path(self, leg: Leg) -> bool:
        if leg in self._hit:
            return leg.hops is not None
        return any(each.switch != each.origin for each in self._freedom.movers(leg))

    def outcome(self, solver: cp_model.CpSolver) -> Outcome:
        seated = {
            (each.slice, each.position): chosen(solver, seats)
            for each, seats in self._seats.items()
        }
        paths = []
        for leg in self._outage.legs:
            before = leg.slice.before
            hops = None if leg in self._hit else before.routes[leg.route].hops
            if solver.value(self._routed[leg]):
                ends = (seated.get((leg.slice, end), before.switches[end]) for end in leg.link.ends)
                hops = self._paths[leg].hops(solver, *ends)
            paths.append(hops)
        return Outcome(list(seated.values()), paths)


def _total(terms: Iterable[tuple[Sum, int]]) -> Sum:
    pairs = list(terms)
    return weighted([term for term, _ in pairs], [amount for _, amount in pairs])
