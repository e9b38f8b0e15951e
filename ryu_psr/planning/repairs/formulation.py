"""The linear constraints of one stage, paths aside, for CP-SAT and for an LP solver alike.

From Zhang et al., Progressive Slice Recovery with Guaranteed Slice Connectivity after Massive
Failures, section IV.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from ryu_psr.model import NO_DAMAGE, Damage
from ryu_psr.planning.repairs.problem import Problem, Seats, Tenant
from ryu_psr.planning.solver.linear import Term, Writer, rivals
from ryu_psr.planning.solver.units import Unit

Homes = Sequence[Sequence[Mapping[int, Term]]]
"""For each tenant, node and home, what is 1 if the node sits there."""


class Units:
    def __init__(self, problem: Problem) -> None:
        tenants = problem.tenants
        weights = (weight for tenant in tenants for weight in tenant.weights)
        self.score = Unit.of([problem.repair.link_weight, *weights])
        self.cpu = Unit.of(node.cpu for tenant in tenants for node in tenant.nodes)
        self.bandwidth = Unit.of(wire.bandwidth for tenant in tenants for wire in tenant.wires)
        self.efforts = [Unit.of(efforts.values()) for efforts in problem.efforts]
        self.exact = all(u.exact for u in (self.score, self.cpu, self.bandwidth, *self.efforts))


class Health:
    """What works in a stage. Of all that is `down`, the model may repair what is `repairable`."""

    def __init__(
        self, write: Writer, problem: Problem, down: Damage, repairable: Damage = NO_DAMAGE
    ) -> None:
        self.repaired: list[dict[int, Term]] = [
            {element: write.flag() if element in chances else 0 for element in sorted(failed)}
            for failed, chances in zip(down.kinds, repairable.kinds, strict=True)
        ]
        self.links: list[Term] = [
            write.both(self.repaired[1].get(index, 1), *map(self.switch, link.ends))
            for index, link in enumerate(problem.substrate.links)
        ]

    def switch(self, switch: int) -> Term:
        return self.repaired[0].get(switch, 1)

    def datacenter(self, switch: int) -> Term:
        return self.repaired[2].get(switch, 1)

    def keep_to_budget(self, write: Writer, problem: Problem, stage: int, units: Units) -> None:
        for kind, efforts in enumerate(problem.efforts):
            spent = [(effort, self.repaired[kind].get(e, 1)) for e, effort in efforts.items()]
            write.within(spent, problem.budgets[stage][kind], units.efforts[kind])


class StageModel:
    """`up` has what is 1 if a wire works. Whoever adds the paths must hold it to that."""

    def __init__(
        self, write: Writer, problem: Problem, stage: int, health: Health, units: Units
    ) -> None:
        self._write, self._health, self._problem = write, health, problem
        tenants = problem.tenants
        self.homes: Homes = [self._seat_each_node_alone(tenant) for tenant in tenants]
        self.up = [[write.flag() for _ in tenant.wires] for tenant in tenants]
        self._keep_to_cpu(units.cpu)
        gains = []
        for tenant, homes, up in zip(tenants, self.homes, self.up, strict=True):
            served = write.flag()
            self._serve_only_on_working_switches(served, homes)
            self._serve_only_if_connected(served, tenant, homes, up)
            gains.append(units.score.need(tenant.weights[stage]) * served)
            gains += [units.score.need(w.worth) * u for w, u in zip(tenant.wires, up, strict=True)]
        self.score = write.total(gains)

    def moves_from(self, before: Homes) -> list[Term]:
        """How many ordinary and datacenter nodes, at least, sit elsewhere than `before`."""
        moved: tuple[list[Term], list[Term]] = [], []
        for tenant, old, new in zip(self._problem.tenants, before, self.homes, strict=True):
            for node, was, now in zip(tenant.nodes, old, new, strict=True):
                if len(was) == 1:
                    moved[node.datacenter].append(1 - now[next(iter(was))])
                    continue
                moved[node.datacenter].append(flag := self._write.flag())
                for home in now:
                    self._write.require(flag >= now[home] - was[home])
        return [self._write.total(terms) for terms in moved]

    def _seat_each_node_alone(self, tenant: Tenant) -> list[dict[int, Term]]:
        write, nodes = self._write, []
        for homes in tenant.homes:
            seats = {home: write.flag() if len(homes) > 1 else 1 for home in homes}
            write.require(write.total(list(seats.values())) == 1)
            nodes.append(seats)
        for group in rivals(nodes):
            write.require(write.total(group) <= 1)
        return nodes

    def _keep_to_cpu(self, unit: Unit) -> None:
        demands = defaultdict(list)
        for tenant, homes in zip(self._problem.tenants, self.homes, strict=True):
            for node, seats in zip(tenant.nodes, homes, strict=True):
                for home, seat in seats.items():
                    demands[home].append((node.cpu, seat))
        for home, pairs in demands.items():
            self._write.within(pairs, self._problem.substrate.switches[home].cpu, unit)

    def _serve_only_on_working_switches(
        self, served: Term, homes: Sequence[Mapping[int, Term]]
    ) -> None:
        write = self._write
        for seats in homes:
            running = [write.both(seat, self._health.switch(home)) for home, seat in seats.items()]
            write.require(served <= write.total(running))

    def _serve_only_if_connected(
        self, served: Term, tenant: Tenant, homes: Sequence[Mapping[int, Term]], up: list[Term]
    ) -> None:
        write, health = self._write, self._health
        sources = {
            node: write.total(
                [
                    write.both(seat, health.datacenter(home), health.switch(home))
                    for home, seat in homes[node].items()
                ]
            )
            for node in tenant.datacenters
        }
        if sources or tenant.content:
            write.require(served <= write.total(list(sources.values())))
        for node in range(0 if tenant.content else 1, len(tenant.nodes)):
            self._send(served, sources if tenant.content else {0: 1}, node, tenant, up)

    def _send(
        self, amount: Term, sources: Mapping[int, Term], sink: int, tenant: Tenant, up: list[Term]
    ) -> None:
        """`amount` flows from `sources` to a node over the wires that are up."""
        write = self._write
        arriving: list[list[Term]] = [[sources.get(node, 0)] for node in range(len(tenant.nodes))]
        for (a, b, _, _), works in zip(tenant.wires, up, strict=True):
            flows = []
            for tail, head in (a, b), (b, a):
                if tail != sink:
                    flows.append(flow := write.flag())
                    arriving[tail].append(-flow)
                    arriving[head].append(flow)
            write.require(write.total(flows) <= works)
        for node, terms in enumerate(arriving):
            write.require(write.total(terms) >= (amount if node == sink else 0))


def homes_at(seats: Iterable[Seats]) -> Homes:
    """Seats that are decided, in the shape of those that are not."""
    return [[{seat: 1} for seat in own] for own in seats]
