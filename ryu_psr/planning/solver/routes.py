"""The path of one slice link, as a flow of one unit between the homes of its nodes."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping

from ortools.sat.python import cp_model

from ryu_psr.model import Hops, Substrate

Seats = Mapping[int, cp_model.LinearExpr | int]
"""For each switch where a path may start or end, what is 1 if it does."""


class PathChoice:
    """`uses` has, for each of `links`, what is 1 if the path crosses it.

    If all of `starts` and `ends` are 0, the link is down and needs no path. With `ways`, it
    leaves a switch by a link only if that pair is listed.
    """

    def __init__(
        self,
        model: cp_model.CpModel,
        substrate: Substrate,
        links: Iterable[int],
        starts: Seats,
        ends: Seats,
        ways: Container[tuple[int, int]] | None = None,
    ) -> None:
        self.uses: dict[int, cp_model.LinearExpr] = {}
        self._leaving: dict[int, list[tuple[int, int, cp_model.IntVar]]] = defaultdict(list)
        self._arcs: dict[tuple[int, int], cp_model.IntVar] = {}
        entering = defaultdict(list)
        for link in links:
            a, b = substrate.links[link].ends
            steps = [step for step in ((a, b), (b, a)) if ways is None or (step[0], link) in ways]
            arcs = [model.new_bool_var("") for _ in steps]
            model.add_at_most_one(arcs)
            self.uses[link] = cp_model.LinearExpr.sum(arcs)
            for (tail, head), arc in zip(steps, arcs, strict=True):
                self._leaving[tail].append((head, link, arc))
                self._arcs[tail, link] = arc
                entering[head].append(arc)
        for switch in sorted({*entering, *starts, *ends}):
            leaving = sum(arc for *_, arc in self._leaving[switch])
            model.add(
                leaving - sum(entering[switch]) == starts.get(switch, 0) - ends.get(switch, 0)
            )

    def hint(self, model: cp_model.CpModel, switches: Iterable[int], hops: Hops) -> None:
        """Suggest the path that passes `switches` over `hops`."""
        taken = set(zip(switches, hops, strict=False))
        for key, arc in self._arcs.items():
            model.add_hint(arc, key in taken)

    def hops(self, solver: cp_model.CpSolver, start: int, end: int) -> Hops:
        """The path in a solution, without the loops that a flow may hold."""
        paths: dict[int, Hops] = {start: ()}
        queue = [start]
        for switch in queue:
            for head, link, arc in self._leaving[switch]:
                if head not in paths and solver.boolean_value(arc):
                    paths[head] = (*paths[switch], link)
                    queue.append(head)
        return paths[end]
