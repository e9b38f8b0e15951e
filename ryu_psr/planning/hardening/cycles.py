"""Cycles in a directed graph, given as the successors of each node."""

from collections.abc import Container, Iterable, Mapping

import networkx as nx

Successors = Mapping[int, Iterable[int]]


def strong_parts(arcs: Iterable[tuple[int, int]]) -> dict[int, int]:
    """For each end of an arc, a number that it shares with those on a closed walk through it."""
    parts = nx.strongly_connected_components(nx.DiGraph(list(arcs)))
    return {node: number for number, part in enumerate(parts) for node in part}


def shortest_path(
    after: Successors, start: int, end: int, without: Container[int] = ()
) -> list[int] | None:
    """The nodes from `start` up to but not including `end`. If the two are one, that is a cycle.

    >>> shortest_path({1: [2], 2: [3, 1], 3: [1]}, 1, 1)
    [1, 2]
    """
    came_from, queue = {start: start}, [start]
    for node in queue:
        for other in after[node]:
            if other == end:
                path = [node]
                while path[-1] != start:
                    path.append(came_from[path[-1]])
                return path[::-1]
            if other not in came_from and other not in without:
                came_from[other] = node
                queue.append(other)
    return None
