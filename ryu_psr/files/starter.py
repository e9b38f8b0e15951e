"""A commented network file to start from."""

import re
import sys
from collections import Counter
from collections.abc import Iterator
from typing import Any

import networkx as nx
import yaml

from ryu_psr.model import Substrate, link_name

_EXAMPLE_MBITS = 10
_NAMES_SHOWN = 200

_HEAD = """\
# A network file for ryu-psr. With its name for FILE:
#
#   ryu-psr check FILE      reports every error
#   ryu-psr embed FILE      shows where the slices would go
#   ryu-psr lab FILE        runs it on Mininet
#   RYU_PSR_CONFIG=FILE ryu-manager ryu_psr.app
#
# `ryu-psr schema` prints a JSON Schema, with which an editor completes and checks the keys.
version: 1

# The physical network.
substrate:
  # For the links that give none. Bandwidth is in Mbit/s, or has a unit.
  defaults: {bandwidth: 1G, delay_ms: 1}
"""

_SLICE = """
# Each slice is an Ethernet network of its own. Change this one, and add yours.
slices:
  example:
    weight: 1               # heavier slices are admitted first
    fast_failover: false    # true installs detours that work without the controller
    nodes:
      # A node sits on one of its candidates. Its hosts are whatever is plugged into its ports,
      # given by name or as switch:number. The lab makes a host for each.
      client: {{candidates: [{client}], ports: [example-client]}}
      server: {{candidates: [{server}], ports: [example-server]}}
    links:
      # Reserved on every hop, and metered.
      - {{between: [client, server], bandwidth: {bandwidth:g}}}
"""

_TAIL = """
# controller:
#   api: 127.0.0.1:8080
#   state: state.db         # keeps the slices where they are through a restart
"""


def starter_file(substrate: Substrate, map_file: str | None = None) -> str:
    """A file that names the map which `substrate` came from, or else lists what it has."""
    lines = _mapped(substrate, map_file) if map_file else _listed(substrate)
    return _HEAD + "".join(f"  {line}\n" for line in lines) + _example(substrate) + _TAIL


def _mapped(substrate: Substrate, map_file: str) -> Iterator[str]:
    yield f"file: {_quoted(map_file)}"
    yield "# To change a switch of the map, uncomment it and add keys such as `datacenter: true`."
    yield "switches:"
    yield from (f"  # {line}" for line in _switches(substrate)[:_NAMES_SHOWN])
    if (more := len(substrate.switches) - _NAMES_SHOWN) > 0:
        yield f"  # There are {more} more."


def _listed(substrate: Substrate) -> Iterator[str]:
    yield "# Rename the switches as you like: the controller knows them by their dpids."
    yield "switches:"
    yield from (f"  {line}" for line in _switches(substrate))
    yield "# The controller discovers ports, but not speeds: add each link's `bandwidth`."
    yield "links:"
    cables = Counter(frozenset(link.ends) for link in substrate.links)
    for link in substrate.links:
        a, b = (substrate.switches[end].name for end in link.ends)
        usual = cables[frozenset(link.ends)] == 1 and link.name == link_name(a, b, ())
        name = "" if usual else f", name: {_quoted(link.name)}"
        yield f"  - {{between: [{_quoted(a)}, {_quoted(b)}]{name}}}"


def _switches(substrate: Substrate) -> list[str]:
    return [f"{_quoted(switch.name)}: {{dpid: {switch.dpid:#x}}}" for switch in substrate.switches]


def _example(substrate: Substrate) -> str:
    """A slice between switches that are far apart, and if possible that no one cut can part."""
    links = [link for link in substrate.links if link.bandwidth > 0]
    if not links:
        return ""
    cables = Counter(frozenset(link.ends) for link in links)
    graph: nx.Graph[Any] = nx.Graph(link.ends for link in links)
    bridges = [ends for ends in nx.bridges(graph) if cables[frozenset(ends)] == 1]
    if len(bridges) < len(links):
        graph.remove_edges_from(bridges)
    part = max(nx.connected_components(graph), key=len)
    *_, client = nx.single_source_shortest_path_length(graph, min(part))
    *_, server = nx.single_source_shortest_path_length(graph, client)
    return _SLICE.format(
        client=_quoted(substrate.switches[client].name),
        server=_quoted(substrate.switches[server].name),
        bandwidth=min(
            _EXAMPLE_MBITS, *(link.bandwidth / 2 for link in links if part.issuperset(link.ends))
        ),
    )


def _quoted(text: str) -> str:
    """`text` as any reader of YAML takes it for text, on one line.

    >>> print(*map(_quoted, ["New York", "no", "010", "a: b"]))
    New York "no" "010" "a: b"
    """
    if re.fullmatch(r"[A-Za-z][\w ./-]*", text, re.ASCII) and yaml.safe_load(text) == text:
        return text
    return yaml.safe_dump(text, default_style='"', allow_unicode=True, width=sys.maxsize).strip()
