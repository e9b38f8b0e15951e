"""Reads the request. A parameter that is misspelt is an error, lest a dry run be a real one."""

from flask import request

from ryu_psr.files.text import decode
from ryu_psr.files.values import shown
from ryu_psr.model import InputError


def only(*known: str, body: bool = False) -> None:
    if not body and request.get_data():
        raise InputError("this route takes no body; put parameters in the URL, as in ?dry_run=true")
    for name, given in request.args.lists():
        if len(given) > 1 and name != "slice":
            raise InputError(f"the parameter {shown(name)} is given twice")
        if name not in known:
            takes = ", ".join(known) or "none"
            raise InputError(f"unknown parameter {shown(name)}; this route takes {takes}")


def flag(name: str) -> bool:
    text = request.args.get(name, "false").lower()
    if text not in ("", "1", "true", "0", "false"):
        raise InputError(f"{name}: expected true or false, not {shown(text)}")
    return text in ("", "1", "true")


def count(name: str) -> int | None:
    text = request.args.get(name)
    return None if text is None else whole_number(name, text)


def whole_number(name: str, text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 20):
        raise InputError(f"{name}: expected a whole number, not {shown(text)}")
    return int(text)


def body() -> str:
    """YAML or JSON, whatever its declared type."""
    return decode(request.get_data(), "the request")
