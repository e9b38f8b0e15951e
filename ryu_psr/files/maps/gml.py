"""GML, as the Topology Zoo writes it."""

import re

import networkx as nx

from ryu_psr.files.maps.drawing import Drawing

# Strings and comments match too, so that nothing inside one does.
_NUMERIC_LABEL = re.compile(r'"[^"]*"|#.*|\blabel[ \t]+([-+.0-9][-+.\w]*)')


def parse(text: str) -> Drawing:
    # NetworkX refuses parallel links unless the file declares them, and few files do.
    text = re.sub(r"(?m)^[ \t]*multigraph[ \t]+0", "", text)
    text = re.sub(r"(?m)^([^#\"\n]*?\bgraph\s*\[)", r"\1 multigraph 1 ", text, count=1)
    # It would also read the labels 010 and 1.50 as numbers.
    text = _NUMERIC_LABEL.sub(lambda found: f'label "{found[1]}"' if found[1] else found[0], text)
    return Drawing.of_graph(nx.parse_gml(text.split("\n"), label="id"))
