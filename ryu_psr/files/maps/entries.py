"""From a drawing to switches and links: unique names, positions, speeds and delays."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ryu_psr.files import values
from ryu_psr.files.document import Document
from ryu_psr.files.maps.drawing import Attributes, Drawing
from ryu_psr.files.schema import LinkEntry, SwitchEntry
from ryu_psr.files.shape import E, validate
from ryu_psr.files.tree import tidy
from ryu_psr.files.values import shown
from ryu_psr.model import InputError
from ryu_psr.model.geography import Position, distance_km

KM_PER_MS = 200  # light in fibre


@dataclass
class Map:
    switches: dict[str, SwitchEntry] = field(default_factory=dict)
    links: list[LinkEntry] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def build_map(drawing: Drawing, file: str) -> Map:
    """Raises InputError with every problem found."""
    if not drawing.nodes:
        raise InputError(f"{file}: not a valid map: it has no nodes")
    result, problems = Map(), list[str]()
    names = dict(_names(drawing.nodes))
    positions = _positions(drawing, names)
    result.warnings += [f"{file}: {warning}" for warning in drawing.warnings]
    for node, name in names.items():
        where = f"{file}: node {shown(name)}"
        try:
            values.name(name)
        except ValueError as error:
            problems.append(f"{where}: {error}")
        latitude, longitude = positions.get(node, (None, None))
        attributes = {**drawing.nodes[node], "latitude": latitude, "longitude": longitude}
        result.switches[name] = _entry(SwitchEntry, attributes, where, problems)
    for a, b, written, line in drawing.links():
        where = f"{file}:{line}" if line else file
        where += f": edge {shown(names.get(a, a))} to {shown(names.get(b, b))}"
        if unknown := [end for end in (a, b) if end not in names]:
            problems.append(f"{where}: no node has the id {shown(unknown[0])}")
        elif a == b:
            result.warnings.append(f"{where}: left out, since it is a loop")
        else:
            attributes = {**written, "between": [names[a], names[b]]}
            try:
                attributes = _derived(written, positions.get(a), positions.get(b)) | attributes
            except ValueError as error:
                problems.append(f"{where}: {error}")
            result.links.append(_entry(LinkEntry, attributes, where, problems))
    if problems:
        raise InputError(*problems)
    return result


def _names(nodes: Mapping[str, Attributes]) -> Iterator[tuple[str, str]]:
    """Each node's label, name or id. One that repeats is numbered from its second use."""
    labels = {
        node: tidy(re.sub(r"[\t\n]+ *", " ", str(written.get("label", written.get("name", node)))))
        for node, written in nodes.items()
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


def _positions(drawing: Drawing, names: Mapping[str, str]) -> dict[str, Position]:
    """If one is off the earth they are pixels, and so are those that could pass for degrees."""
    positions = {}
    for node, written in drawing.nodes.items():
        if any(written.get(key) in (None, "") for key in ("latitude", "longitude")):
            continue
        try:
            north, east = float(written["latitude"]), float(written["longitude"])
            if abs(north) > 90 or abs(east) > 360:
                drawing.warnings.append(
                    f"the coordinates are ignored, since those of {shown(names[node])} "
                    "are not degrees"
                )
                return {}
            positions[node] = values.latitude(north), values.longitude(east)
        except (TypeError, ValueError, OverflowError):
            drawing.warnings.append(f"the position of {shown(names[node])} is ignored: not numbers")
    return positions


def _derived(edge: Attributes, start: Position | None, end: Position | None) -> dict[str, Any]:
    """What an edge says in other words: the Topology Zoo's speed, and a length."""
    derived = {}
    if speed := edge.get("linkspeedraw"):
        derived["bandwidth"] = values.bandwidth(f"{speed}bps")
    if "km" in edge:
        derived["delay_ms"] = values.number(edge["km"]) / KM_PER_MS
    elif start and end:
        derived["delay_ms"] = round(distance_km(start, end) / KM_PER_MS, 6)
    return derived


def _entry(schema: type[E], attributes: Attributes, where: str, problems: list[str]) -> E:
    # A map carries attributes for other tools too, so unknown ones are not errors here.
    known = {key: attributes[key] for key in schema.model_fields if key in attributes}
    document = Document(known, where)
    entry = validate(document, schema)
    problems += [message for _, message in document.errors]
    return entry
