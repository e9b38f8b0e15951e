"""SNDlib's networks, in its native format and in XML. Only the nodes and links are read."""

import re
from typing import Any
from xml.etree import ElementTree

from ryu_psr.files import values
from ryu_psr.files.maps.drawing import Drawing, Edge, folded
from ryu_psr.files.tree import tidy

_AMOUNTS = ("capacity", "capacity_cost", "routing_cost", "setup_cost")
_SECTION = re.compile(r"([a-z_]+) ?\(", re.IGNORECASE)
_NODE = re.compile(r"([^\s()]+)(?: ?\( ?([^\s()]+) ([^\s()]+) ?\))?")
_LINK = re.compile(r"([^\s()]+) ?\( ?([^\s()]+) ([^\s()]+) ?\)([^()]*)(?:\([^()]*\))?")


def is_native(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*(?:\?SNDlib|NODES[ \t]*\()", text))


def parse_native(text: str) -> Drawing:
    drawing, section = Drawing(), ""
    for number, written in enumerate(text.split("\n"), 1):
        line = tidy(" ".join(written.partition("#")[0].split()))
        if section not in ("NODES", "LINKS"):
            section = opening[1].upper() if (opening := _SECTION.fullmatch(line)) else ""
        elif line == ")":
            section = ""
        elif section == "NODES" and (node := _NODE.fullmatch(line)):
            drawing.add_node(node[1], folded({"longitude": node[2], "latitude": node[3]}))
        elif section == "LINKS" and (link := _LINK.fullmatch(line)):
            amounts = dict(zip(_AMOUNTS, link[4].split(), strict=False))
            attributes = _link(link[1], amounts.get("capacity"), amounts.get("routing_cost"))
            drawing.edges.append(Edge(link[2], link[3], attributes, number))
        elif line:
            form = "name ( longitude latitude )" if section == "NODES" else "name ( a b ) capacity"
            raise ValueError(f'line {number}: expected "{form}", not {values.shown(line)}')
    if section in ("NODES", "LINKS"):
        raise ValueError(f'the file ends before the ")" that closes {section}')
    drawing.infer_direction()
    return drawing


def parse_xml(text: str) -> Drawing:
    structure = ElementTree.fromstring(text).find("{*}networkStructure")
    if structure is None:
        raise ValueError("expected GraphML, or an SNDlib network with a <networkStructure>")
    drawing = Drawing()
    in_degrees = structure.find("{*}nodes[@coordinatesType='pixel']") is None
    for node in structure.iterfind("{*}nodes/{*}node"):
        position = {
            "longitude": node.findtext("{*}coordinates/{*}x"),
            "latitude": node.findtext("{*}coordinates/{*}y"),
        }
        drawing.add_node(tidy(node.get("id", "")), folded(position) if in_degrees else {})
    for link in structure.iterfind("{*}links/{*}link"):
        source, target = (tidy(link.findtext(end, "")) for end in ("{*}source", "{*}target"))
        capacity = link.findtext("{*}preInstalledModule/{*}capacity")
        attributes = _link(link.get("id"), capacity, link.findtext("{*}routingCost"))
        drawing.edges.append(Edge(source, target, attributes))
    drawing.infer_direction()
    return drawing


def _link(name: str | None, capacity: str | None, cost: str | None) -> dict[str, Any]:
    """SNDlib writes 0 where nothing is installed or known."""
    amounts = folded({"bandwidth": capacity, "cost": cost})
    given = {key: text for key, text in amounts.items() if text.strip().strip("0.")}
    return folded({"name": name}) | given
