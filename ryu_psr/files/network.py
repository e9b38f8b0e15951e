"""The network file."""

from collections.abc import Mapping
from dataclasses import replace

from ryu_psr.files.document import Document, Source
from ryu_psr.files.names import Names
from ryu_psr.files.schema import ControllerEntry, NetworkFile, SliceEntry, SubstrateEntry
from ryu_psr.files.settings import build_settings
from ryu_psr.files.shape import validate
from ryu_psr.files.slices import SliceReader, build_slices
from ryu_psr.files.substrate import build_substrate
from ryu_psr.model import InputError, Network


def load_network(source: Source) -> Network:
    """Read a network from a YAML or JSON file, or from a mapping of the same shape.

    Files that it names are relative to it, or for a mapping to the current directory.
    Raises `InputError` with every problem found. What is only suspect goes in `warnings`.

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
    # To validate an empty section, pydantic would build its schema a second time.
    controller = file.controller or ControllerEntry.model_construct()
    settings = build_settings(controller, top / "controller", names)
    document.finish()
    return Network(names.substrate, slices, settings, tuple(document.warnings))


def add_slices(network: Network, texts: Mapping[str, str]) -> tuple[Network, dict[str, InputError]]:
    """`network` with the slices that `texts` define by name, and the errors of those left out."""
    slices = dict(network.slices)
    errors: dict[str, InputError] = {}
    if not texts:
        return network, errors
    names, nowhere = Names(network.substrate), Document({}).top / "slices"
    claims = {
        port: nowhere / name / "nodes" / node.name
        for name, tenant in slices.items()
        for node in tenant.nodes
        for port in node.ports
    }
    for name, text in texts.items():
        try:
            document, claimed = Document.parse(text, f"slice {name}", versioned=False), dict(claims)
            entry = validate(document, SliceEntry)
            tenant = SliceReader(names, claimed, document.top).read(name, entry)
            document.finish()
        except InputError as error:
            errors[name] = error
            continue
        slices[name] = tenant
        claims |= {p: nowhere / name / "nodes" / n.name for n in tenant.nodes for p in n.ports}
    return replace(network, slices=slices), errors
