"""The `controller` section."""

from pathlib import Path

from ryu_psr.files.document import Document, Place, Source
from ryu_psr.files.names import Names
from ryu_psr.files.placement import build_placement
from ryu_psr.files.schema import ControllerEntry, NetworkFile
from ryu_psr.files.shape import validate
from ryu_psr.model import EtcdAccess, EtcdUrl, InputError, Settings

_SHORTEST_TOKEN = 16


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
    settings = build_settings(entry or ControllerEntry(), document.top / "controller")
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


def build_settings(entry: ControllerEntry, place: Place, names: Names | None = None) -> Settings:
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
