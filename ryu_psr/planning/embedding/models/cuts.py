"""The failure cuts of one slice, learnt from the solutions that violate them."""

import math
from collections import defaultdict
from collections.abc import Mapping

from ortools.sat.python.cp_model import IntVar

from ryu_psr.model import Hops
from ryu_psr.planning.embedding.models.choices import SliceChoice, Slot
from ryu_psr.planning.embedding.models.scope import Scope
from ryu_psr.planning.embedding.request import Request
from ryu_psr.planning.embedding.splits import Mesh, Split
from ryu_psr.planning.solver.choices import total

EXTRA_SPARES = 2
"""How many more spares a link may be given, one by one, before the proof is given up."""


class Cuts:
    """A cut is a side of the slice, and says that no `survives` links break all routes out of it.

    Against two or more failures, a link may do better with more spares than `survives`: four
    paths through two pairs of links in a row outlast any three. So that no optimum is missed, such
    a link has one further, open-ended spare, which stands for any number and satisfies every cut.
    """

    def __init__(self, request: Request) -> None:
        self._slice = slice_ = request.slice
        self._survives = survives = slice_.survives if request.protected else 0
        self._usual = [survives + (n in request.pins.links) for n in range(len(slice_.links))]
        self._extra = [0] * len(slice_.links)
        self._overdrawn: set[int] = set()  # links whose open-ended spare stood in for nothing real
        self._sides = [frozenset([node]) for node in range(len(slice_.nodes)) if survives]
        self._groupings: list[tuple[frozenset[int], list[list[Slot]]]] = []
        self._failures: dict[tuple[frozenset[int], frozenset[int]], None] = {}
        self.complete = True  # whether the model still holds every placement

    def spares(self, scope: Scope) -> list[int]:
        """How many spares each link has in the model."""
        return [
            int(min(link_scope.spares, self._open_ended(link) or self._ordinary(link)))
            for link, link_scope in enumerate(scope.links)
        ]

    def constrain(self, choice: SliceChoice) -> None:
        for side in self._sides:
            choice.mind_the_time()
            self._enough_routes_outlast_any_link(choice, side)
        for node in sorted({min(side) for side, _ in self._failures if len(side) == 1}):
            self._routes_leave_by_enough_ports(choice, node)
        for side, failed in self._failures:
            self._some_route_avoids(choice, side, failed)
        for side, groups in self._groupings:
            self._some_group_fails_apart(choice, side, groups)
        for link in sorted(self._overdrawn):
            if 0 < self._open_ended(link) < len(choice.routes[link]):
                self._each_route_is_needed(choice, link)

    def learn(self, paths: Mapping[Slot, Hops]) -> bool:
        """Add cuts that rule out a solution if it can be split. False if it cannot."""
        mesh = Mesh(len(self._slice.nodes))
        for (link, _), hops in paths.items():
            mesh.add(self._slice.links[link].ends, hops)
        pairs = (link.ends for link in self._slice.links if self._survives)
        found = (mesh.weakest(pair, self._survives) for pair in pairs)
        splits = list(dict.fromkeys(filter(None, found)))
        drawn_on = {link for split in splits for link in self._learn(split, paths)}
        for link in drawn_on & self._overdrawn:
            self._extra[link] += 1
            self.complete &= self._extra[link] <= EXTRA_SPARES
        self._overdrawn |= drawn_on
        return bool(splits)

    def _learn(self, split: Split, paths: Mapping[Slot, Hops]) -> list[int]:
        """Add the cuts for one split. Returns the links whose open-ended spare crosses it."""
        groups = defaultdict(list)
        for (link, number), hops in paths.items():
            a, b = self._slice.links[link].ends
            if (a in split.side) != (b in split.side):
                groups[next(hop for hop in split.links if hop in hops)].append((link, number))
        rest = frozenset(range(len(self._slice.nodes))) - split.side
        side = min(split.side, rest, key=lambda nodes: (len(nodes), min(nodes)))
        if side not in self._sides:
            self._sides.append(side)
        self._failures[side, frozenset(split.links)] = None
        grouping = side, sorted(groups.values())
        if grouping not in self._groupings:
            self._groupings.append(grouping)
        slots = (slot for group in groups.values() for slot in group)
        return [link for link, number in slots if 0 < number == self._open_ended(link)]

    def _ordinary(self, link: int) -> int:
        return self._usual[link] + self._extra[link]

    def _open_ended(self, link: int) -> int:
        """The number of the link's open-ended spare, or 0 if it has none."""
        has_one = self._survives > 1 and self._extra[link] <= EXTRA_SPARES
        return self._ordinary(link) + 1 if has_one else 0

    def _open_ended_among(self, choice: SliceChoice, slots: list[Slot]) -> list[IntVar]:
        return [choice.route(s).active for s in slots if 0 < s[1] == self._open_ended(s[0])]

    def _enough_routes_outlast_any_link(self, choice: SliceChoice, side: frozenset[int]) -> None:
        """Each further failure can break a route, so the first must leave `survives` of them."""
        slots, survives = choice.across(side), self._survives
        routes = [choice.route(slot) for slot in slots]
        active = total([route.active for route in routes])
        choice.model.add(active >= (survives + 1) * choice.admitted)
        needed = survives * (choice.admitted - total(self._open_ended_among(choice, slots)))
        count = choice.model.new_int_var(0, len(routes), "")
        choice.model.add(count == active)
        riders = defaultdict(list)
        for route in routes:
            for hop, use in route.uses.items():
                riders[hop].append(use)
        for uses in riders.values():
            if len(uses) > 1:
                choice.model.add(count - total(uses) >= needed)

    def _routes_leave_by_enough_ports(self, choice: SliceChoice, node: int) -> None:
        slots, needed = choice.across(frozenset([node])), self._survives + 1
        waived = total(self._open_ended_among(choice, slots))
        for switch, seat in choice.seats[node].items():
            ports = []
            for _, hop in choice.substrate.adjacency[switch]:
                ports.append(port := choice.model.new_bool_var(""))
                choice.model.add(port <= total([choice.route(s).uses.get(hop, 0) for s in slots]))
            choice.model.add(total(ports) >= needed * (seat - waived))

    def _some_route_avoids(
        self, choice: SliceChoice, side: frozenset[int], failed: frozenset[int]
    ) -> None:
        model, slots, outlasting = choice.model, choice.across(side), []
        for route in map(choice.route, slots):
            outlasting.append(outlasts := model.new_bool_var(""))
            model.add_implication(outlasts, route.active)
            for hop in sorted(failed & route.uses.keys()):
                model.add(outlasts + route.uses[hop] <= route.active)
        model.add_bool_or(~choice.admitted, *outlasting, *self._open_ended_among(choice, slots))

    def _some_group_fails_apart(
        self, choice: SliceChoice, side: frozenset[int], groups: list[list[Slot]]
    ) -> None:
        """One group shares no substrate link, or a route outside the groups crosses the cut."""
        slots = choice.across(side)
        left = [[slot for slot in group if slot in slots] for group in groups]
        others = [slot for slot in slots if not any(slot in group for group in left)]
        choice.model.add_bool_or(
            ~choice.admitted,
            *self._open_ended_among(choice, slots),
            *(~choice.meet(group) for group in left if len(group) > 1),
            *(choice.route(slot).active for slot in others),
        )

    def _each_route_is_needed(self, choice: SliceChoice, link: int) -> None:
        """A route is needed only if some failure breaks all its twins and spares it.

        One of the failed links then carries its share of the twins, and not the route.
        """
        model, bundle = choice.model, choice.routes[link]
        share = math.ceil((len(bundle) - 1) / self._survives)
        for route in (route for route in bundle if route.path):
            twins = [twin.uses for twin in bundle if twin is not route]
            failed = {hop: model.new_bool_var("") for hop in sorted(set().union(*twins))}
            model.add_bool_or(~bundle[-1].active, *failed.values())
            for hop, fails in failed.items():
                model.add(total([uses.get(hop, 0) for uses in twins]) >= share * fails)
                model.add(route.uses.get(hop, 0) + fails <= 1)
