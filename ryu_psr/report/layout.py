"""Where to draw each switch.

The dashboard's layout.js projects alike. It works in the browser, so as to take no time from the
controller, whereas a report must show its map without running a script.
"""

import math

import networkx as nx

from ryu_psr.model import Substrate

Point = tuple[float, float]

_MOST_SPRINGS = 499  # beyond this NetworkX needs SciPy
_GOLDEN_ANGLE = 2.4


def layout(
    substrate: Substrate, width: float, most_height: float, margin: float
) -> tuple[list[Point], float]:
    """A point for each switch, and the height that they take. Positions count if most have one."""
    known = {n: at for n, switch in enumerate(substrate.switches) if (at := switch.position)}
    on_earth = 2 * len(set(known.values())) > len(substrate.switches)
    points = _projected(substrate, known) if on_earth else _sprung(substrate)
    if not points:
        return [], 2 * margin
    xs, ys = zip(*points, strict=True)
    wide, high = max(xs) - min(xs) or 1, max(ys) - min(ys)
    across, down = (width - 2 * margin) / wide, (most_height - 2 * margin) / (high or 1)
    if on_earth:
        across = down = min(across, down)
    left = (width - wide * across) / 2
    fitted = [(left + (x - min(xs)) * across, margin + (y - min(ys)) * down) for x, y in points]
    return fitted, high * down + 2 * margin


def _projected(substrate: Substrate, known: dict[int, Point]) -> list[Point]:
    """A switch with no position, or with that of another, is drawn beside its neighbours."""
    # The map is cut at the widest gap in longitude, which need not be the date line.
    easts = sorted(east for _, east in known.values())
    west = easts[max(range(len(easts)), key=lambda n: (easts[n] - easts[n - 1]) % 360)]
    shrink = math.cos(math.radians(sum(north for north, _ in known.values()) / len(known)))
    points = {
        switch: ((east - west) % 360 * shrink, -north) for switch, (north, east) in known.items()
    }
    step = max(max(axis) - min(axis) for axis in zip(*points.values(), strict=True)) / 30
    taken: set[Point] = set()
    for switch, neighbours in enumerate(substrate.adjacency):
        if switch not in known or points[switch] in taken:
            near = [points[n] for n, _ in neighbours if n in points] or list(points.values())
            x, y = points.get(switch) or (sum(axis) / len(near) for axis in zip(*near, strict=True))
            angle = switch * _GOLDEN_ANGLE
            points[switch] = x + step * math.cos(angle), y + step * math.sin(angle)
        taken.add(points[switch])
    return [points[switch] for switch in range(len(points))]


def _sprung(substrate: Substrate) -> list[Point]:
    graph: nx.Graph[int] = nx.empty_graph(len(substrate.switches))
    graph.add_edges_from(link.ends for link in substrate.links)
    if len(graph) <= _MOST_SPRINGS:
        points = nx.spring_layout(graph, iterations=200, seed=0)
    else:
        points = nx.circular_layout(nx.empty_graph(list(nx.dfs_preorder_nodes(graph))))
    return [(float(points[switch][0]), float(points[switch][1])) for switch in graph]
