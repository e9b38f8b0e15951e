"""Maps for `substrate.file`, as the entries that a network file would have for them."""

import html
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import networkx as nx

from ryu_psr.files import values
from ryu_psr.files.document import Document
from ryu_psr.files.schema import LinkEntry, SwitchEntry
from ryu_psr.files.shape import E, validate
from ryu_psr.files.text import read_bytes, read_text
from ryu_psr.files.tree import tidy
from ryu_psr.model import InputError
from ryu_psr.model.geography import Position, distance_km

KM_PER_MS = 200  # light in fibre

Attributes = Mapping[str, Any]


@dataclass
class Map:
    switches: dict[str, SwitchEntry] = field(default_factory=dict)
    links: list[LinkEntry] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def _gml(path: Path) -> Any:
    text = read_text(path, legacy="latin-1")
    # NetworkX refuses parallel links unless the file declares them, and few files do.
    text = re.sub(r"(?m)^[ \t]*multigraph[ \t]+0", "", text)
    text = re.sub(r"(?m)^([^#\"\n]*?\bgraph\s*\[)", r"\1 multigraph 1 ", text, count=1)
    return nx.parse_gml(text.split("\n"), label="id")


def _graphml(path: Path) -> Any:
    # Editors change a file's encoding and leave its declaration, so that is only the fallback.
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!(?i:utf))([\w-]+)""", read_bytes(path))
    text = read_text(path, legacy=declared[1].decode() if declared else None)
    return nx.parse_graphml(text.lstrip(), force_multigraph=True)


_READERS: dict[str, Callable[[Path], Any]] = {".gml": _gml, ".graphml": _graphml}


def read_map(path: Path) -> Map:
    """The switches and links of the map at `path`. Raises InputError."""
    graph = _read_graph(path)
    result, problems = Map(), list[str]()
    nodes = {node: _folded(attributes) for node, attributes in graph.nodes(data=True)}
    names = dict(_names(nodes))
    for node, name in names.items():
        where = f"{path}: node {values.shown(name)}"
        try:
            values.name(name)
        except ValueError as error:
            problems.append(f"{where}: {error}")
        latitude, longitude = _position(nodes[node]) or (None, None)
        attributes = nodes[node] | {"latitude": latitude, "longitude": longitude}
        result.switches[name] = _entry(SwitchEntry, attributes, where, problems)
    for a, b, written in graph.edges(data=True):
        where = f"{path}: edge {values.shown(names[a])} to {values.shown(names[b])}"
        if a == b:
            result.warnings.append(f"{where}: left out, since it is a loop")
            continue
        attributes = _folded(written)
        try:
            attributes = _derived(attributes, nodes[a], nodes[b]) | attributes
        except ValueError as error:
            problems.append(f"{where}: {error}")
        attributes["between"] = [names[a], names[b]]
        result.links.append(_entry(LinkEntry, attributes, where, problems))
    if problems:
        raise InputError(*problems)
    return result


def _read_graph(path: Path) -> Any:
    if (reader := _READERS.get(path.suffix.lower())) is None:
        raise InputError(f"{path}: unknown kind of map; expected {' or '.join(_READERS)}")
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = reader(path)
    except InputError:
        raise
    except Exception as error:  # On a malformed file NetworkX lets almost any exception through.
        cause = "nested too deep" if isinstance(error, RecursionError) else str(error)[:200]
        raise InputError(f"{path}: not a valid map: {cause}") from None
    # A link has no direction, so an arc and its reverse are one link.
    return graph.to_undirected(as_view=False) if graph.is_directed() else graph


def _folded(attributes: Attributes) -> dict[str, Any]:
    return {str(key).lower(): value for key, value in attributes.items() if value != ""}


def _names(nodes: Mapping[Any, Attributes]) -> Iterator[tuple[Any, str]]:
    """Each node's label, or else its id. A label that repeats is numbered from its second use."""
    labels = {
        node: tidy(html.unescape(str(attributes.get("label", "")))) or str(node)
        for node, attributes in nodes.items()
    }
    taken, uses = set(labels.values()), dict[str, int]()
    for node, label in labels.items():
        name = label
        if label in uses:
            while name in taken:
                uses[label] += 1
                name = f"{label}-{uses[label]}"
        uses.setdefault(label, 1)
        taken.add(name)
        yield node, name


def _derived(edge: Attributes, a: Attributes, b: Attributes) -> dict[str, Any]:
    """What an edge says in other words: the Topology Zoo's speed, and a length."""
    derived = {}
    if speed := edge.get("linkspeedraw"):
        derived["bandwidth"] = values.bandwidth(f"{speed}bps")
    if "km" in edge:
        derived["delay_ms"] = values.number(edge["km"]) / KM_PER_MS
    elif (start := _position(a)) and (end := _position(b)):
        derived["delay_ms"] = round(distance_km(start, end) / KM_PER_MS, 6)
    return derived


def _position(node: Attributes) -> Position | None:
    """Some maps have pixels or blanks under these names, which is no reason to refuse them."""
    try:
        return values.latitude(node["latitude"]), values.longitude(node["longitude"])
    except (KeyError, ValueError):
        return None


def _entry(schema: type[E], attributes: Attributes, where: str, problems: list[str]) -> E:
    # A map carries attributes for other tools too, so unknown ones are not errors here.
    known = {key: attributes[key] for key in schema.model_fields if key in attributes}
    document = Document(known, where)
    entry = validate(document, schema)
    problems += [message for _, message in document.errors]
    return entry
