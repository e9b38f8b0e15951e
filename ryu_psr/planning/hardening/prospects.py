"""The supports that a draft has or could come to have, and what follows from them.

Listing them would take the square of the nodes. So a supporter that can move something leads to a
hub for each cluster that it may support, and the hub leads to that cluster's nodes.
"""

from collections import defaultdict
from collections.abc import Container, Iterator
from heapq import heappop, heappush

from ortools.graph.python.max_flow import SimpleMaxFlow  # type: ignore[import-untyped]

from ryu_psr.model.dependencies import Layer
from ryu_psr.planning.hardening.cycles import shortest_path, strong_parts
from ryu_psr.planning.hardening.draft import Draft


class Prospects:
    """`after` has the nodes and then the hubs. Only the `mobile` nodes can ever move a support."""

    def __init__(self, draft: Draft) -> None:
        self._nodes = nodes = draft.start.nodes
        self.after = {node: sorted(each) for node, each in enumerate(draft.supported)}
        # For each layer, the hubs of the other's clusters.
        hubs: dict[Layer, dict[str, int]] = {layer: {} for layer in Layer}
        for node, member in enumerate(nodes):
            [opposite] = (each for layer, each in hubs.items() if layer != member.layer)
            hub = opposite.setdefault(member.cluster, len(self.after))
            self.after.setdefault(hub, []).append(node)
        # A support can leave a node that has a second one, or that could be given one.
        self.mobile: set[int] = set()
        relieved, reached = [node for node in range(len(nodes)) if draft.has_spare(node)], set()
        for node in relieved:
            for supporter in sorted(draft.supporters[node] - self.mobile):
                if node not in draft.movable[supporter]:
                    continue
                self.mobile.add(supporter)
                opposite, allowed = hubs[nodes[supporter].layer], nodes[supporter].may_support
                clusters = opposite if allowed is None else opposite.keys() & allowed
                for hub in sorted(opposite[cluster] for cluster in clusters):
                    self.after[supporter].append(hub)
                    relieved += () if hub in reached else self.after[hub]
                    reached.add(hub)

    def cover(self) -> tuple[int, ...]:
        """Nodes that meet every cycle that there could be.

        Each cycle has a support from either layer, so it is enough to touch all those of one.
        """
        arcs = [(tail, head) for tail, heads in self.after.items() for head in heads]
        part = strong_parts(arcs)
        on_cycles = [(tail, head) for tail, head in arcs if part[tail] == part[head]]
        options: defaultdict[int, dict[Layer, list[int]]] = defaultdict(dict)
        for layer in Layer:
            for node in self._touching(on_cycles, layer):
                options[part[node]].setdefault(layer, []).append(node)
        # A part without a hub has no support to spare, so it is one cycle for good.
        changeable = {part[head] for _, head in on_cycles if not self._is_node(head)}
        cover = []
        for number, each in options.items():
            cover += min(each.values(), key=len)[: None if number in changeable else 1]
        return tuple(sorted(cover))

    def disjoint_cycles(self, without: Container[int]) -> Iterator[list[int]]:
        """Short cycles that share no node, of which each might be closed."""
        after = {
            tail: [head for head in heads if head not in without]
            for tail, heads in self.after.items()
            if tail not in without
        }
        part = strong_parts((tail, head) for tail, heads in after.items() for head in heads)
        after = {tail: [h for h in heads if part[h] == part[tail]] for tail, heads in after.items()}
        used: set[int] = set()
        # Shortest first. A node's shortest cycle only grows, so it is looked for again in its turn.
        queue = [(0, node) for node in after if self._is_node(node)]
        while queue:
            expected, start = heappop(queue)
            if start in used or not (path := shortest_path(after, start, start, used)):
                continue
            cycle = list(filter(self._is_node, path))
            if len(cycle) > expected:
                heappush(queue, (len(cycle), start))
            else:
                used.update(cycle)
                yield cycle

    def _is_node(self, number: int) -> bool:
        return number < len(self._nodes)

    def _touching(self, arcs: list[tuple[int, int]], layer: Layer) -> list[int]:
        """The fewest nodes that touch every support from `layer`: a minimum cut, as König shows."""

        def gives(end: int) -> bool:
            return self._is_node(end) and self._nodes[end].layer == layer

        source, sink, flow = len(self.after), len(self.after) + 1, SimpleMaxFlow()
        ends = sorted({tail for tail, _ in arcs if self._is_node(tail)})
        for node in ends:
            flow.add_arc_with_capacity(*((source, node) if gives(node) else (node, sink)), 1)
        for tail, head in arcs:
            if gives(tail) or not (self._is_node(tail) or gives(head)):
                flow.add_arc_with_capacity(tail, head, len(ends))
        flow.solve(source, sink)
        near = set(flow.get_source_side_min_cut())
        return [node for node in ends if gives(node) != (node in near)]
