"""Check a document against its schema, and save what can be saved for the later checks."""

from collections.abc import Iterator
from typing import Any, TypeVar, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ryu_psr.files.document import Document, Place, hint
from ryu_psr.files.schema import Entry
from ryu_psr.files.tree import Keys
from ryu_psr.files.values import MAX_NAME, shown

E = TypeVar("E", bound=Entry)

_EXPECTED = {"list_type": "a list", "dict_type": "a mapping", "model_type": "a mapping"}


def validate(document: Document, schema: type[E]) -> E:
    """The document as `schema`. Bad values are reported, left out and marked as broken."""
    first = True
    while True:
        try:
            return schema.model_validate(document.root)
        except ValidationError as failure:
            errors = failure.errors(include_url=False)
        if first:
            first = False
            for error in errors:
                _report(document, schema, error)
        for keys, remove in [_culprit(document.root, error) for error in errors]:
            document.broken.add(keys)
            if (parent := _at(document.root, keys[:-1])) is None:
                continue
            if remove:
                parent.pop(keys[-1], None)
            else:
                parent[keys[-1]] = None


def _report(document: Document, schema: type[Entry], error: ErrorDetails) -> None:
    keys = _keys(error)
    if keys == ("version",) and "version" in schema.model_fields:
        return  # Document.open has said it better.
    place = Place(document, keys)
    if error["type"] == "extra_forbidden":
        known = _entry_at(schema, keys[:-1]).model_fields
        meant = place.nearest(str(keys[-1])[:MAX_NAME], known)
        place.error("unknown key" + (hint(meant) or f"; the keys here are {', '.join(known)}"))
        if meant and meant not in _at(document.root, keys[:-1]):
            document.broken.add((*keys[:-1], meant))
    elif error["type"] == "value_error":
        place.error(str(error["ctx"]["error"]))
    else:
        expected = _EXPECTED.get(error["type"]) or error.get("ctx", {}).get("expected", "text")
        place.error(f"expected {expected}, not {shown(error['input'])}".replace("'", '"'))


def _keys(error: ErrorDetails) -> Keys:
    keys = error["loc"]
    about_key = error["type"] == "value_error" and keys[-1] == "[key]"
    return keys[:-1] if about_key else keys


def _culprit(root: Any, error: ErrorDetails) -> tuple[Keys, bool]:
    """What to blank so that `error` goes away, and whether its key must go too."""
    keys = _keys(error)
    if error["type"] == "extra_forbidden" or keys != error["loc"]:
        return keys, True
    while len(keys) > 1 and _at(root, keys) is None:
        keys = keys[:-1]
    return keys, _at(root, keys) is None


def _at(node: Any, keys: Keys) -> Any:
    for key in keys:
        try:
            node = node[key]
        except (LookupError, TypeError):
            return None
    return node


def _entry_at(schema: type[Entry], keys: Keys) -> type[Entry]:
    rest = iter(keys)
    for key in rest:
        field = schema.model_fields[str(key)]
        schema = next(_entries(field.annotation))
        if field.default is not None:  # a list or a table of entries: skip the index or the name
            next(rest)
    return schema


def _entries(annotation: Any) -> Iterator[type[Entry]]:
    return (arg for arg in get_args(annotation) if isinstance(arg, type) and issubclass(arg, Entry))
