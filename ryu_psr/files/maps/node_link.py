"""Node-link JSON, as NetworkX, D3 and TopoHub write it."""

import json
import sys
from collections import Counter
from typing import Any

from ryu_psr.files.maps.drawing import Drawing, Edge, folded
from ryu_psr.files.tree import tidy
from ryu_psr.files.values import shown


def parse(text: str) -> Drawing:
    # Fractions stay text, so that a node called 1e3 keeps its name.
    data = json.loads(text, object_pairs_hook=_without_repeats, parse_float=str, parse_int=_whole)
    top = folded(data) if isinstance(data, dict) else {}
    if "links" in top and "edges" in top:
        raise ValueError('it has both "links" and "edges"; keep one')
    nodes, edges = _objects(top, "nodes"), _objects(top, "links" if "links" in top else "edges")
    drawing = Drawing(directed=top.get("directed") is True)
    places = [_place(node) for node in nodes]
    # NetworkX's layouts put `pos` in the unit square, and TopoHub puts degrees there.
    in_degrees = any(abs(value) > 1 for place in places for value in place.values())
    # Where nodes have no id, D3's edges give either their names or their places in the list.
    by_name = any(isinstance(edge.get("source"), str) for edge in edges)
    for index, node in enumerate(nodes):
        node = places[index] | node if in_degrees else node
        drawing.add_node(_id(node.get("id", node.get("name", index) if by_name else index)), node)
    for index, edge in enumerate(edges):
        if "source" not in edge or "target" not in edge:
            raise ValueError(f'edge {index} needs a "source" and a "target"')
        length = {"km": edge["dist"]} if "dist" in edge else {}
        drawing.edges.append(Edge(_id(edge["source"]), _id(edge["target"]), length | edge))
    return drawing


def _whole(digits: str) -> int | str:
    """One too long for a float stays text too, so that its own key refuses it."""
    return int(digits) if len(digits) < sys.float_info.max_10_exp else digits


def _objects(top: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = top.get(key)
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise ValueError('expected node-link JSON: lists of objects in "nodes" and in "edges"')
    return [folded(item) for item in items]


def _place(node: dict[str, Any]) -> dict[str, float]:
    try:
        east, north = node["pos"]
        return {"longitude": float(east), "latitude": float(north)}
    except (KeyError, TypeError, ValueError):
        return {}


def _id(value: object) -> str:
    """NetworkX's grids have lists for ids."""
    return "-".join(map(_id, value)) if isinstance(value, list) else tidy(str(value))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(table := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key {shown(key)} is repeated in one object")
    return table
