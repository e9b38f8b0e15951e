"""Fast-ReNoVatE written plainly on NetworkX: the baseline that `recovery_speed.py` times.

It is given what a careful author would give it: the residual graph and the slices on each switch
are ready before the failure, a node's flow graph serves all its candidates, and the flow is
Edmonds-Karp, as in the paper, which is quicker here than NetworkX's default.
"""

from collections import defaultdict
from itertools import pairwise

import networkx as nx
from networkx.algorithms.flow import edmonds_karp

SINK = "sink"


class Baseline:
    """Fair recovery from one failed switch, for a network file with every `at` and `path`."""

    def __init__(self, file):
        self.graph = nx.Graph()
        capacity = file["substrate"]["defaults"]["bandwidth"]
        for link in file["substrate"]["links"]:
            self.graph.add_edge(*link["between"], free=capacity, cost=link.get("cost", 1))
        self.slices = file["slices"]
        self.crossing = defaultdict(list)
        for name, slice_ in self.slices.items():
            for link in slice_["links"]:
                self._book(link["path"], link["bandwidth"])
                for switch in link["path"]:
                    self.crossing[switch].append((name, link))

    def recover(self, failed):
        """How many links come back. The graph is left as it was."""
        adjacent, independent, booked = defaultdict(list), [], []

        def book(path, bandwidth):
            self._book(path, bandwidth)
            booked.append((path, bandwidth))

        for name, link in self.crossing[failed]:
            book(link["path"], -link["bandwidth"])
            ends = link["path"][0], link["path"][-1]
            (adjacent[name] if failed in ends else independent).append(link)
        released = len(booked)
        for name in sorted(adjacent, key=lambda name: sum(k["bandwidth"] for k in adjacent[name])):
            for link, path in self._move(self.slices[name], adjacent[name], failed):
                book(path, link["bandwidth"])
        for link in sorted(independent, key=lambda link: link["bandwidth"]):
            if path := self._cheapest_path(link, failed):
                book(path, link["bandwidth"])
        for path, bandwidth in booked:
            self._book(path, -bandwidth)
        return len(booked) - released

    def _book(self, path, bandwidth):
        for a, b in pairwise(path):
            self.graph[a][b]["free"] -= bandwidth

    def _cheapest_path(self, link, failed):
        def cost(a, b, edge):
            return edge["cost"] if failed not in (a, b) and edge["free"] >= bandwidth else None

        bandwidth = link["bandwidth"]
        try:
            return nx.bidirectional_dijkstra(self.graph, link["path"][0], link["path"][-1], cost)[1]
        except nx.NetworkXNoPath:
            return None

    def _move(self, slice_, links, failed):
        """The (link, path) pairs from the best candidate of the node that sat on `failed`."""
        nodes = slice_["nodes"].values()
        node = next(node for node in nodes if node["at"] == failed)
        taken = {node["at"] for node in nodes}
        link_to = {k["path"][-1 if k["path"][0] == failed else 0]: k for k in links}
        widest = max(link["bandwidth"] for link in links)
        lanes = nx.DiGraph()
        for a, b, free in self.graph.edges(data="free"):
            if failed not in (a, b) and free >= widest:
                lanes.add_edges_from([(a, b), (b, a)], capacity=int(free // widest))
        lanes.add_edges_from(((end, SINK) for end in link_to), capacity=1)
        options = [
            [(link_to[path[-1]], path) for path in _max_paths(lanes, candidate)]
            for candidate in node["candidates"]
            if candidate not in taken and candidate in lanes
        ]
        return max(options, key=lambda found: (len(found), -self._cost(found)), default=[])

    def _cost(self, found):
        return sum(k["bandwidth"] * nx.path_weight(self.graph, path, "cost") for k, path in found)


def _max_paths(lanes, source):
    value, flow = nx.maximum_flow(lanes, source, SINK, flow_func=edmonds_karp)
    for _ in range(value):
        path = [source]
        while path[-1] != SINK:
            step = next(switch for switch, units in flow[path[-1]].items() if units > 0)
            flow[path[-1]][step] -= 1
            path = path[: path.index(step) + 1] if step in path else [*path, step]
        yield path[:-1]
