"""The maps that come with the TopoHub package."""

import difflib
from pathlib import Path

from ryu_psr.files.document import hint
from ryu_psr.files.maps import node_link
from ryu_psr.files.maps.drawing import Drawing
from ryu_psr.files.values import TOPOHUB
from ryu_psr.model import InputError


def fetch(name: str) -> Drawing:
    try:
        import topohub
    except ImportError:
        raise InputError(f"{name}: needs TopoHub: pip install '.[topohub]' in a clone") from None
    folder = Path(topohub.__file__).with_name("data")
    paths = {
        path.relative_to(folder).with_suffix("").as_posix().lower(): path
        for path in folder.rglob("*.json")
    }
    key = name.removeprefix(TOPOHUB).strip().lower()
    if key not in paths:
        close = [other for other in sorted(paths) if other.endswith(f"/{key}")]
        close = close or difflib.get_close_matches(key[:100], paths, n=1)
        advice = hint(TOPOHUB + close[0]) if close else f"; one is {TOPOHUB}sndlib/germany50"
        raise InputError(f"{name}: no such map{advice}")
    # topohub.get would decode the file by the locale.
    drawing = node_link.parse(paths[key].read_text(encoding="utf-8"))
    if key.startswith("gabriel/"):  # drawn on a plane, in km
        drawing.nodes = {node: {"name": more["name"]} for node, more in drawing.nodes.items()}
    elif key.startswith("sndlib/"):  # its lengths take even pixels for degrees
        drawing.edges = [edge._replace(attributes={}) for edge in drawing.edges]
    return drawing
