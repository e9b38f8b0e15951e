"""The ΔH algorithm with Decompose-cluster, and the random baseline that it was measured against.

From Ishigaki, Gour and Jue, "Improving the Survivability of Clustered Interdependent Networks by
Restructuring Dependencies", IEEE Transactions on Communications 67(4), 2019.

Both move only marginal supports, which are on no cycle, so neither can lower survivability.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from random import Random

from ryu_psr.model.dependencies import Dependencies, Layer, Support
from ryu_psr.planning.hardening.cycles import shortest_path, strong_parts
from ryu_psr.planning.hardening.draft import Draft
from ryu_psr.planning.hardening.problem import Outcome, Problem

CYCLE_LENGTHS = (2, 4, 6)
"""One more than the paper's maximum hop. The search grows exponentially with it."""


def harden(problem: Problem) -> Outcome:
    draft, rng = Draft(problem.graph), Random(problem.run.seed)
    # A support that is on no cycle of its subgraph may be on one that crosses clusters.
    marginal = set(marginal_supports(problem.graph))
    for supports in decompose(problem.graph):
        subgraph = _Subgraph(supports, draft, problem.cycle_length - 1, rng)
        for support in supports:
            if support in marginal and not problem.run.expired:
                subgraph.relocate(*support)
    return problem.outcome(draft, problem.before.at_least)


def harden_at_random(problem: Problem) -> Outcome:
    """Each marginal support that can be spared goes to any node that its supporter may support."""
    draft, rng = Draft(problem.graph), Random(problem.run.seed)
    for supporter, old in marginal_supports(problem.graph):
        if draft.has_spare(old) and not problem.run.expired:
            allowed = [n for n in range(len(problem.graph.nodes)) if draft.may_take(supporter, n)]
            if (new := rng.choice([old, *allowed])) != old:
                draft.relocate(supporter, old, new)
    return problem.outcome(draft, problem.before.at_least)


def marginal_supports(graph: Dependencies) -> list[Support]:
    """Find-MAs. Strongly connected parts give the same answer as the paper's list of all cycles."""
    part = strong_parts(graph.supports)
    return [
        (supporter, node) for supporter, node in graph.supports if part[supporter] != part[node]
    ]


def decompose(graph: Dependencies) -> list[list[Support]]:
    """Decompose-cluster: a support goes to the first cluster that gives it or could return it."""
    subgraphs: dict[tuple[Layer, str], list[Support]] = {
        (node.layer, node.cluster): [] for node in graph.nodes
    }
    turn = {cluster: number for number, cluster in enumerate(subgraphs)}
    for support in graph.supports:
        giver, taker = (graph.nodes[end] for end in support)
        owners = (giver, taker) if taker.allows(giver) else (giver,)
        subgraphs[min(((o.layer, o.cluster) for o in owners), key=turn.__getitem__)].append(support)
    return list(subgraphs.values())


class _Subgraph:
    """Algorithm 1, which sees only the supports of one cluster."""

    def __init__(self, supports: Sequence[Support], draft: Draft, hops: int, rng: Random) -> None:
        self._draft, self._hops, self._rng = draft, hops, rng
        self._supporters: defaultdict[int, list[int]] = defaultdict(list)
        self._behind: defaultdict[int, list[int]] = defaultdict(list)  # along the first cycles
        self._in_new_cycles: set[int] = set()
        part = strong_parts(supports)
        for supporter, node in supports:
            self._supporters[node].append(supporter)
            if part[supporter] == part[node]:
                self._behind[node].append(supporter)

    def relocate(self, supporter: int, old: int) -> None:
        if len(self._supporters[old]) < 2:
            return
        new = self._on_a_cycle(supporter)
        if new is None:
            # Minimal-add.
            options = [n for n in self._supporters[supporter] if self._draft.may_take(supporter, n)]
            if not options:
                return
            new = self._rng.choice(options)
        self._draft.relocate(supporter, old, new)
        self._supporters[old].remove(supporter)
        self._supporters[new].append(supporter)

    def _on_a_cycle(self, supporter: int) -> int | None:
        """The furthest unused node behind `supporter`, on the first cycle that has one."""
        near = set(self._behind[supporter])
        for _ in range(self._hops - 1):
            near |= {node for each in near for node in self._behind[each]}
        unused = {n for n in near - self._in_new_cycles if self._draft.may_take(supporter, n)}
        for stretch in self._stretches([supporter]) if unused else ():
            for distance in reversed(range(1, len(stretch), 2)):
                if stretch[distance] in unused:
                    self._in_new_cycles.update(stretch[: distance + 1])
                    return stretch[distance]
        return None

    def _stretches(self, path: list[int]) -> Iterator[list[int]]:
        """The last hops of each cycle into `path[0]`, backwards and in random order.

        The algorithm looks at no more of a cycle than that, so the cycles need not be listed.
        """
        if len(path) > self._hops:
            if shortest_path(self._behind, path[-1], path[0], path):
                yield path
            return
        behind = self._behind[path[-1]]
        for node in self._rng.sample(behind, len(behind)):
            if node == path[0]:
                yield path
            elif node not in path:
                yield from self._stretches([*path, node])
