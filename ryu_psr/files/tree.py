"""YAML, JSON or a mapping, as a tree that remembers its lines and guesses no types.

PyYAML's own loaders would read `no` as false and `010` as 8, keep the last of two equal keys,
and recurse without limit. So the tree is built from the parser's events.
"""

import json
import re
import unicodedata
from collections.abc import Iterator, Mapping, Set
from typing import Any

import yaml

from ryu_psr.model import InputError

MAX_DEPTH = 32
MAX_VALUES = 5_000_000

Keys = tuple[str | int, ...]

_LOADER = yaml.CBaseLoader if yaml.__with_libyaml__ else yaml.BaseLoader
_NULLS = frozenset({"", "~", "null", "Null", "NULL"})
_JSON_ESCAPE = re.compile(r"\\\\|\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}", re.IGNORECASE)
_TOO_DEEP = f"nested more than {MAX_DEPTH} deep"
_TOO_MANY = f"more than {MAX_VALUES:,} values, counting each use of an alias"


class Bare(str):
    """A scalar that was written without quotes."""

    __slots__ = ()


class Table(dict[str, Any]):
    def __init__(self) -> None:
        self.lines: dict[str, int] = {}


class Items(list[Any]):
    def __init__(self) -> None:
        self.lines: list[int] = []


def tidy(text: str) -> str:
    """Text without the differences that a reader cannot see."""
    return unicodedata.normalize("NFC", text.strip())


class Builder:
    """Builds one tree. `repeats` collects the place and line of each repeated key."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.repeats: list[tuple[Keys, int]] = []
        self._values = 0
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._events: Iterator[Any] = iter(())

    def parse(self, text: str) -> Any:
        if text.lstrip().startswith("{"):
            # The two things that JSON allows and YAML does not: tabs, and surrogate pairs.
            text = _JSON_ESCAPE.sub(_join_surrogates, text.replace("\t", " "))
        try:
            self._events = yaml.parse(text, _LOADER)
            root = None
            for event in self._events:
                if isinstance(event, yaml.DocumentStartEvent):
                    value = self._value(next(self._events), ())
                    if root and value:
                        raise self._refusal(_line(event), "a second document; a file holds one")
                    root = root or value
        except yaml.MarkedYAMLError as error:
            raise self._syntax(error, text) from None
        except yaml.YAMLError:
            odd = yaml.reader.Reader.NON_PRINTABLE.search(text)
            line = text.count("\n", 0, odd.start()) + 1 if odd else 0
            raise self._refusal(line, "a control character, which YAML does not allow") from None
        return root

    def copy(self, value: Any, keys: Keys = ()) -> Any:
        """The tree of a caller's mapping, which stays as it is."""
        self._count(1, keys, 0)
        if isinstance(value, Mapping):
            table = {}
            for key, item in value.items():
                name = _key(key)
                if name in table:
                    self.repeats.append(((*keys, name), 0))
                table[name] = self.copy(item, (*keys, name))
            return table
        if isinstance(value, list | tuple | Set):
            items = sorted(value, key=str) if isinstance(value, Set) else value
            return [self.copy(item, (*keys, index)) for index, item in enumerate(items)]
        return value

    def _value(self, event: Any, keys: Keys) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._refusal(_line(event), f"no finished anchor &{event.anchor} above")
            value, size = self._anchors[event.anchor]
            self._count(size, keys, _line(event))
            return value
        before = self._values
        self._count(1, keys, _line(event))
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style or event.tag else Bare(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._items(keys)
        else:
            value = self._table(keys)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _items(self, keys: Keys) -> Items:
        items = Items()
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            items.lines.append(_line(event))
            items.append(self._value(event, (*keys, len(items))))
        return items

    def _table(self, keys: Keys) -> Table:
        table, merged = Table(), []
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            key, line = self._value(event, (*keys, "?")), _line(event)
            if not isinstance(key, str):
                raise self._refusal(line, "a key must be a name, not a list or a mapping")
            name = _key(key)
            value = self._value(next(self._events), (*keys, name))
            if isinstance(key, Bare) and key == "<<":
                merged += [(line, item) for item in (value if isinstance(value, list) else [value])]
            elif name in table:
                self.repeats.append(((*keys, name), line))
            else:
                table[name] = None if isinstance(value, Bare) and value in _NULLS else value
                table.lines[name] = line
        for line, other in merged:
            if not isinstance(other, Table):
                raise self._refusal(line, "<< merges only mappings")
            for name, value in other.items():
                table.setdefault(name, value)
                table.lines.setdefault(name, other.lines[name])
        return table

    def _count(self, values: int, keys: Keys, line: int) -> None:
        self._values += values
        if len(keys) > MAX_DEPTH:
            raise self._refusal(line, _TOO_DEEP)
        if self._values > MAX_VALUES:
            raise self._refusal(line, _TOO_MANY)

    def _syntax(self, error: yaml.MarkedYAMLError, text: str) -> InputError:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        if re.match(r" *\t", "".join(text.split("\n")[line - 1 : line])):
            return self._refusal(line, "a tab in the indentation; YAML needs spaces")
        if space := re.search(r"(?m)(?:^ *-?|:)\xa0", text):
            space_line = text.count("\n", 0, space.start()) + 1
            between = text.split("\n")[space_line : line - 1]
            if line >= space_line and all(each.lstrip()[:1] in ("", "#") for each in between):
                return self._refusal(space_line, "a no-break space, where YAML needs a plain one")
        cause = f"not valid YAML or JSON: {error.problem}"
        if error.context and error.context_mark:
            cause += f" ({error.context} from line {error.context_mark.line + 1})"
        return self._refusal(line, cause)

    def _refusal(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.name}:{line}: {cause}" if line else f"{self.name}: {cause}")


def _key(key: object) -> str:
    # pydantic could not say where a key with half a surrogate pair is.
    return tidy(str(key)).encode(errors="backslashreplace").decode()


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _join_surrogates(escape: re.Match[str]) -> str:
    return escape[0] if escape[0] == "\\\\" else str(json.loads(f'"{escape[0].lower()}"'))
