"""GraphML."""

from collections import Counter
from xml.etree import ElementTree

import networkx as nx

from ryu_psr.files.maps.drawing import Drawing
from ryu_psr.files.values import shown


def parse(text: str) -> Drawing:
    # NetworkX would merge nodes or edges that share an id, and invent the nodes that edges name.
    root = ElementTree.fromstring(text)
    nodes = Counter(node.get("id") for node in root.iterfind(".//{*}node"))
    for node, count in nodes.items():
        if count > 1:
            raise ValueError(f"two nodes have the id {shown(node)}")
    for number, edge in enumerate(root.iterfind(".//{*}edge")):
        for end in (edge.get("source"), edge.get("target")):
            if end not in nodes:
                raise ValueError(f"an edge ends at {shown(end)}, but no node has that id")
        edge.set("id", f"e{number}")
    graph = nx.parse_graphml(ElementTree.tostring(root, "unicode"), force_multigraph=True)
    if len(graph) != len(nodes):
        raise ValueError("it nests one graph in another; flatten it first")
    for kind, entries in ("node", graph.nodes.values()), ("edge", graph.edges.values()):
        for attributes in entries:
            attributes.update(graph.graph.get(f"{kind}_default", {}) | attributes)
    return Drawing.of_graph(graph)
