"""Relocations and their order, as a CP-SAT model."""

from collections import defaultdict
from collections.abc import Collection

from ortools.sat.python import cp_model

from ryu_psr.model.dependencies import Dependencies, Support
from ryu_psr.planning.hardening.draft import Draft
from ryu_psr.planning.run import Run
from ryu_psr.planning.solver.search import solve


class Program:
    def __init__(self, graph: Dependencies) -> None:
        self._graph = graph
        self._model = model = cp_model.CpModel()
        nodes = graph.nodes
        self._ends_at = {
            (supporter, old): {
                new: model.new_bool_var(f"{supporter} from {old} to {new}")
                for new, node in enumerate(nodes)
                if nodes[supporter].allows(node)
            }
            for supporter, old in graph.supports
        }
        self._step = {s: model.new_int_var(0, len(graph.supports), f"{s}") for s in graph.supports}
        self._exists: dict[Support, cp_model.IntVar] = {}
        self._each_support_ends_at_one_node()
        self._no_support_is_ever_doubled()
        for node in range(len(nodes)):
            self._relief_comes_before_the_last_supporter_leaves(node)
        model.maximize(sum(ends[old] for (_, old), ends in self._ends_at.items()))

    def _each_support_ends_at_one_node(self) -> None:
        for ends in self._ends_at.values():
            self._model.add_exactly_one(ends.values())

    def _no_support_is_ever_doubled(self) -> None:
        model, ways = self._model, defaultdict(list)
        for (supporter, old), ends in self._ends_at.items():
            for new, chosen in ends.items():
                ways[supporter, new].append(chosen)
                if new != old and (supporter, new) in self._step:
                    vacated = self._step[supporter, new] < self._step[supporter, old]
                    model.add(vacated).only_enforce_if(chosen)
        for support, choices in ways.items():
            self._exists[support] = model.new_bool_var(f"{support} exists")
            model.add(sum(choices) == self._exists[support])

    def _relief_comes_before_the_last_supporter_leaves(self, node: int) -> None:
        """A support that has arrived never leaves again, so one is enough."""
        model, first = self._model, [(s, node) for s in self._graph.supporters[node]]
        last_leaves = model.new_int_var(0, len(self._step), f"the last leaves {node}")
        model.add_max_equality(last_leaves, [self._step[support] for support in first])
        ways = [self._ends_at[support][node] for support in first]
        for support, ends in self._ends_at.items():
            if node in ends and support not in first:
                ways.append(relieves := model.new_bool_var(f"{support} relieves {node}"))
                model.add_implication(relieves, ends[node])
                model.add(self._step[support] < last_leaves).only_enforce_if(relieves)
        model.add_bool_or(ways)

    def outlive(self, failed: Collection[int]) -> None:
        """Some nodes must keep each other working when these have failed."""
        model, ways = self._model, defaultdict(list)
        others = (node for node in range(len(self._graph.nodes)) if node not in failed)
        works = {node: model.new_bool_var(f"{node} works") for node in others}
        for (supporter, node), exists in self._exists.items():
            if supporter in works and node in works:
                ways[node].append(carries := model.new_bool_var(f"{supporter} carries {node}"))
                model.add_bool_and(exists, works[supporter]).only_enforce_if(carries)
        for node, working in works.items():
            model.add_bool_or(ways[node]).only_enforce_if(working)
        model.add_bool_or(works.values())

    def propose(self, run: Run) -> tuple[Draft | None, bool]:
        """The fewest relocations that fit, if any were found, and whether that is proven."""
        answer = solve(self._model, run)
        if not answer.found:
            return None, answer.proven
        draft, value = Draft(self._graph), answer.solver.value
        for supporter, old in sorted(self._step, key=lambda support: value(self._step[support])):
            [new] = (n for n, chosen in self._ends_at[supporter, old].items() if value(chosen))
            if new != old:
                draft.relocate(supporter, old, new)
        return draft, answer.proven
