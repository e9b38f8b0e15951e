"""The network file."""

import re

from ryu_psr.files.document import Document, Place, Source
from ryu_psr.files.schema import ControllerEntry, NetworkFile, SubstrateEntry
from ryu_psr.files.shape import validate
from ryu_psr.files.slices import build_slices
from ryu_psr.files.substrate import build_substrate
from ryu_psr.files.values import shown
from ryu_psr.model import Network, Settings


def load_network(source: Source) -> Network:
    """Read a network from a YAML or JSON file, or from a mapping of the same shape.

    Files that it names are relative to it, or for a mapping to the current directory.
    Raises InputError with every problem found. What is only suspect goes in `warnings`.

    >>> load_network({
    ...     "version": 1,
    ...     "substrate": {"switches": {"s1": {}, "s2": {}}, "links": [{"between": ["s1", "s2"]}]},
    ... })
    <Network: 2 switches, 1 links, 0 slices>
    """
    document = Document.open(source)
    file, top = validate(document, NetworkFile), document.top
    if file.substrate is None:
        (top / "substrate").error("missing; list the switches and links, or name a map file")
        document.broken.add(("substrate",))
    names = build_substrate(file.substrate or SubstrateEntry(), top / "substrate")
    slices = build_slices(file.slices, names, top / "slices")
    settings = _settings(file.controller or ControllerEntry(), top / "controller")
    document.finish()
    return Network(names.substrate, slices, settings, tuple(document.warnings))


def _settings(entry: ControllerEntry, place: Place) -> Settings:
    state = entry.state
    if state is not None and "://" not in state:
        state = str(place.document.beside(state).absolute())
    elif state is not None and not re.match(r"etcd://[^/]", state):
        (place / "state").error(f"expected a file or etcd://host:port/prefix, not {shown(state)}")
    return Settings(state=state, **entry.given("state"))
