"""Maps for `substrate.file`, as the entries that a network file would have for them.

A module for each format gives a `Drawing`, and `entries` turns any drawing into a `Map`.
"""

import re
import warnings
from collections.abc import Callable
from pathlib import Path

from ryu_psr.files.maps import edge_list, gml, graphml, hub, node_link, sndlib
from ryu_psr.files.maps.drawing import Drawing
from ryu_psr.files.maps.entries import Map, build_map
from ryu_psr.files.text import read_text, read_xml
from ryu_psr.model import InputError

__all__ = ["Map", "read_map"]


def _gml(path: Path) -> Drawing:
    """The format says Latin-1, but a file that is not UTF-8 may be in any code page."""
    try:
        return gml.parse(read_text(path))
    except InputError:
        text = read_text(path, legacy="latin-1")
        if re.search(r"[\x80-\x9f]", text):
            raise
    drawing = gml.parse(text)
    drawing.warnings.append("read as Latin-1; if names look wrong, save the file as UTF-8")
    return drawing


def _xml(path: Path) -> Drawing:
    text = read_xml(path)
    return graphml.parse(text) if "<graphml" in text else sndlib.parse_xml(text)


def _text(path: Path) -> Drawing:
    text = read_text(path)
    return sndlib.parse_native(text) if sndlib.is_native(text) else edge_list.parse_text(text)


_READERS: dict[str, Callable[[Path], Drawing]] = {
    ".gml": _gml,
    ".graphml": lambda path: graphml.parse(read_xml(path)),
    ".xml": _xml,
    ".json": lambda path: node_link.parse(read_text(path)),
    ".csv": lambda path: edge_list.parse_table(read_text(path)),
    ".tsv": lambda path: edge_list.parse_table(read_text(path)),
    ".txt": _text,
}


def read_map(path: Path | str) -> Map:
    """The switches and links of the map in a file, or of a `topohub:` name. Raises InputError."""
    try:
        with warnings.catch_warnings(action="ignore"):
            drawing = hub.fetch(path) if isinstance(path, str) else _read(path)
    except InputError:
        raise
    except Exception as error:  # On a malformed file NetworkX lets almost any exception through.
        cause = "nested too deep" if isinstance(error, RecursionError) else str(error)[:300]
        raise InputError(f"{path}: not a valid map: {cause}") from None
    return build_map(drawing, str(path))


def _read(path: Path) -> Drawing:
    if (reader := _READERS.get(path.suffix.lower())) is None:
        raise InputError(f"{path}: unknown kind of map; expected one of {', '.join(_READERS)}")
    return reader(path)
