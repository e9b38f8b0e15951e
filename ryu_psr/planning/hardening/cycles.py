"""Cycles in a directed graph, given as the successors of each node."""

from collections.abc import Container, Iterable, Iterator, Mapping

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
    return next((path[:-1] for path in paths_to(after, start, [end], without)), None)


def paths_to(
    after: Successors, start: int, ends: Iterable[int], without: Container[int] = ()
) -> Iterator[list[int]]:
    """A shortest path, with both its ends, to each of the `ends` in reach, nearest first.

    >>> list(paths_to({1: [2], 2: [3, 4], 3: [5], 4: [], 5: []}, 1, [5, 4]))
    [[1, 2, 4], [1, 2, 3, 5]]
    """
    came_from: dict[int, int] = {}
    queue, wanted = [start], set(ends)
    for node in queue:
        for other in after[node]:
            if other in came_from:
                continue
            came_from[other] = node
            if other in wanted:
                path = [other, node]
                while path[-1] != start:
                    path.append(came_from[path[-1]])
                yield path[::-1]
                wanted.remove(other)
            if not wanted:
                return
            if other != start and other not in without:
                queue.append(other)
