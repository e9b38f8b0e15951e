"""A map as its file has it, whatever the format. A reader raises ValueError on a malformed one."""

import html
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ryu_psr.files.values import shown

Attributes = Mapping[str, Any]


class Edge(NamedTuple):
    source: str
    target: str
    attributes: Attributes
    line: int = 0


@dataclass
class Drawing:
    """Nodes by id, and the edges between those ids."""

    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    directed: bool = False
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of_graph(cls, graph: Any) -> "Drawing":
        """From NetworkX, which leaves some of the HTML entities in labels."""
        drawing = cls(directed=graph.is_directed())
        for node, attributes in graph.nodes(data=True):
            written = folded(attributes)
            if "label" in written:
                label = str(written["label"])
                written["label"] = re.sub(r"&#?\w+;", lambda found: html.unescape(found[0]), label)
            drawing.add_node(str(node), written)
        drawing.edges = [Edge(str(a), str(b), folded(more)) for a, b, more in graph.edges.data()]
        return drawing

    def add_node(self, node: str, attributes: Attributes) -> None:
        if node in self.nodes:
            raise ValueError(f"two nodes have the id {shown(node)}")
        self.nodes[node] = attributes

    def infer_direction(self) -> None:
        """For formats that do not say whether they list links or arcs."""
        arcs = Counter((edge.source, edge.target) for edge in self.edges)
        if len(arcs) > 2 and all(arcs[b, a] == count for (a, b), count in arcs.items()):
            self.directed = True
            self.warnings.append("every link is listed in both directions, and is counted once")

    def links(self) -> list[Edge]:
        """A link has no direction, so an arc and its reverse are one, with the first's values."""
        if not self.directed:
            return self.edges
        links, unpaired = [], Counter[tuple[str, str]]()
        for edge in self.edges:
            if unpaired[edge.target, edge.source]:
                unpaired[edge.target, edge.source] -= 1
            else:
                unpaired[edge.source, edge.target] += 1
                links.append(edge)
        return links


def folded(attributes: Attributes) -> dict[str, Any]:
    """Attributes under lower-case keys, without the blank ones."""
    return {
        str(key).strip().lower(): value
        for key, value in attributes.items()
        if value is not None and not (isinstance(value, str) and not value.strip())
    }
