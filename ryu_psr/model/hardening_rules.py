"""The rules that a hardening obeys."""

from collections import Counter
from collections.abc import Iterable, Iterator

import networkx as nx

from ryu_psr.model.dependencies import Dependencies
from ryu_psr.model.hardening import Assessment, Hardening


def hardening_violations(result: Hardening) -> list[str]:
    """Every broken rule, in words.

    That no fewer failures than `at_least` are fatal has no short proof, so it is not checked.
    """
    found = list(_relocations(result))
    for label, assessment in ("before", result.before), ("after", result.after):
        found += [f"{label}: {problem}" for problem in _assessment(assessment)]
    reached = result.after.survivability.at_least
    if max(reached, result.before.survivability.at_least) > result.bound:
        found.append(f"survives more than its bound of {result.bound}")
    if result.optimal and reached != result.bound:
        found.append(f"is called optimal at {reached}, with a bound of {result.bound}")
    return found


def _relocations(result: Hardening) -> Iterator[str]:
    graph = result.before.graph
    unmoved, supports = set(graph.supports), set(graph.supports)
    supporters = Counter(node for _, node in supports)
    for step, (supporter, old, new) in enumerate(result.relocations, 1):
        giver, loser, taker = graph.names((supporter, old, new))
        if (supporter, old) not in unmoved:
            yield f"step {step}: {giver} has no support for {loser} that has yet to move"
        if (supporter, new) in supports:
            yield f"step {step}: {giver} supports {taker} already"
        if not graph.nodes[supporter].allows(graph.nodes[new]):
            yield f"step {step}: {giver} may not support {taker}"
        if supporters[old] < 2:
            yield f"step {step}: leaves {loser} without support"
        unmoved.discard((supporter, old))
        supports.discard((supporter, old))
        supports.add((supporter, new))
        supporters.update({old: -1, new: 1})
    after = result.after.graph
    if after.nodes != graph.nodes or sorted(after.supports) != sorted(supports):
        yield "its relocations do not lead to its final graph"


def _assessment(assessment: Assessment) -> Iterator[str]:
    graph, survivability = assessment.graph, assessment.survivability
    rest = nx.DiGraph(graph.supports)
    rest.remove_nodes_from(survivability.fatal)
    if not nx.is_directed_acyclic_graph(rest):
        yield "some nodes outlive its fatal failures"
    if survivability.at_least > len(set(survivability.fatal)):
        yield f"fewer than {survivability.at_least} failures are fatal"
    waves = [set(wave) for wave in assessment.cascade]
    if waves and waves != _waves(graph, waves[0]):
        yield "its cascade does not follow from its first failures"
    for number, (node, said) in enumerate(zip(graph.nodes, assessment.losses, strict=True)):
        if (lost := sum(map(len, _waves(graph, [number])))) != said:
            yield f"{node.name} takes {lost} nodes down, not {said}"


def _waves(graph: Dependencies, failed: Iterable[int]) -> list[set[int]]:
    waves, wave = [], set(failed)
    down: set[int] = set()
    while wave:
        waves.append(wave)
        down |= wave
        near = {node for each in wave for node in graph.supported[each]} - down
        wave = {node for node in near if down.issuperset(graph.supporters[node])}
    return waves
