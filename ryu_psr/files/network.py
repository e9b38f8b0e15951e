"""The network file."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from ryu_psr.files.document import Document, Place, Source
from ryu_psr.files.names import Names
from ryu_psr.files.placement import build_placement
from ryu_psr.files.schema import ControllerEntry, NetworkFile, SliceEntry, SubstrateEntry
from ryu_psr.files.shape import validate
from ryu_psr.files.slices import SliceReader, build_slices
from ryu_psr.files.substrate import build_substrate
from ryu_psr.model import EtcdAccess, EtcdUrl, InputError, Network, Settings

_SHORTEST_TOKEN = 16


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
    # To validate an empty section, pydantic would build its schema a second time.
    controller = file.controller or ControllerEntry.model_construct()
    settings = _settings(controller, top / "controller", names)
    document.finish()
    return Network(names.substrate, slices, settings, tuple(document.warnings))


def load_settings(source: Source) -> Settings:
    """Only how to reach the controller and its store, so that other mistakes do not hide them."""
    document = Document.open(source)
    document.errors.clear()
    section = document.root.get("controller")
    for key in document.root.keys() - {"controller"}:
        del document.root[key]
    for key in section.keys() - {"api", "token_file", "etcd"} if isinstance(section, dict) else ():
        del document.root["controller"][key]
    entry = validate(document, NetworkFile).controller
    settings = _settings(entry or ControllerEntry(), document.top / "controller")
    document.finish()
    return settings


def read_token(settings: Settings) -> str | None:
    """What `token_file` holds."""
    if (path := settings.token_file) is None:
        return None
    try:
        token = Path(path).read_bytes().decode("utf-8-sig", errors="replace").strip()
    except OSError as error:
        raise InputError(f"controller.token_file: {path}: {error.strerror}") from None
    if len(token) < _SHORTEST_TOKEN or not all("!" <= letter <= "~" for letter in token):
        raise InputError(
            f"controller.token_file: {path}: expected {_SHORTEST_TOKEN} or more ASCII characters "
            "without spaces, such as `openssl rand -hex 16` prints"
        )
    return token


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


def _settings(entry: ControllerEntry, place: Place, names: Names | None = None) -> Settings:
    if entry.placement and names:
        wishes = build_placement(entry.placement, names, place / "placement")
        entry = entry.model_copy(update={"placement": wishes})
    state = entry.state
    if state is not None and "://" not in state:
        state = str(place.document.beside(state).absolute())
    elif state is not None:
        try:
            EtcdUrl.parse(state)
        except ValueError as error:
            (place / "state").error(str(error))
    access = {
        key: value if key == "user" else str(place.document.beside(value).absolute())
        for key, value in (entry.etcd.given() if entry.etcd else {}).items()
    }
    for key, needed in (
        ("key_file", "cert_file"),
        ("password_file", "user"),
        ("user", "password_file"),
    ):
        if key in access and needed not in access:
            (place / "etcd" / key).error(f"needs {needed} too")
    token_file = entry.token_file and str(place.document.beside(entry.token_file).absolute())
    return Settings(
        state=state,
        etcd=EtcdAccess(**access),
        token_file=token_file,
        **entry.given("state", "etcd", "token_file"),
    )
