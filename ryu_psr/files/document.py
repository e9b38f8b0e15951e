"""One file being read, and the problems found in it so far."""

import difflib
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ryu_psr.files import values
from ryu_psr.files.text import read_text
from ryu_psr.files.tree import Builder, Items, Keys, Table
from ryu_psr.files.values import shown
from ryu_psr.model import InputError

VERSION = 1
# A hint searches every name, so a hint for each of many errors would take quadratic time.
MAX_HINTS = 50

Source = str | os.PathLike[str] | Mapping[str, Any]


class Document:
    def __init__(self, root: Any, name: str = "", folder: Path = Path()) -> None:
        self.root = root
        self.name = name
        self.folder = folder
        self.errors: list[tuple[int, str]] = []
        self.warnings: list[str] = []
        self.broken: set[Keys] = set()

    @classmethod
    def open(cls, source: Source) -> "Document":
        """Parse `source`. Raises InputError if it is so wrong that reading on makes no sense."""
        if isinstance(source, Mapping):
            builder = Builder("mapping")
            return cls(builder.copy(source))._checked(builder, versioned=True)
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"expected a path or a mapping, not {shown(source)}")
        path = Path(source)
        return cls.parse(read_text(path), str(path), path.parent)

    @classmethod
    def parse(
        cls, text: str, name: str, folder: Path = Path(), *, versioned: bool = True
    ) -> "Document":
        """Like `open`, for text. A part of a file is not `versioned`."""
        builder = Builder(name)
        return cls(builder.parse(text), name, folder)._checked(builder, versioned=versioned)

    def _checked(self, builder: Builder, *, versioned: bool) -> "Document":
        if not isinstance(self.root, dict):
            keys = f'keys such as "version: {VERSION}"' if versioned else "keys"
            raise InputError(
                f"{self.name}:1: expected {keys}, but found {shown(self.root or None)}"
            )
        if versioned:
            self._check_version()
        for place, line in builder.repeats:
            first = self.line(place)
            cause = f"repeated key; the first is on line {first}" if first else "repeated key"
            self.errors.append((line, self.message(line, place, cause)))
        return self

    def _check_version(self) -> None:
        place, written = self.top / "version", self.root.get("version")
        if written is None:
            place.error(f'missing; start the file with "version: {VERSION}"')
            return
        try:
            version = values.count(written)
        except ValueError:
            version = 0
        if version > VERSION:
            place.error(f"{version} is newer than this release reads ({VERSION}); upgrade ryu-psr")
            self.finish()
        if version != VERSION:
            place.error(f"expected {VERSION}, not {shown(written)}")

    @property
    def top(self) -> "Place":
        return Place(self, ())

    def beside(self, name: str) -> Path:
        """The path of a file that this one names."""
        path = Path(name)
        with suppress(RuntimeError):
            path = path.expanduser()
        return self.folder / path

    def line(self, keys: Keys) -> int:
        """The line of `keys`, or of the nearest thing around it; 0 in a mapping."""
        node, line = self.root, int(isinstance(self.root, Table))
        for key in keys:
            if isinstance(node, Table) and isinstance(key, str) and key in node.lines:
                line = node.lines[key]
                node = node.get(key)
            elif isinstance(node, Items) and isinstance(key, int):
                node, line = node[key], node.lines[key]
            else:
                break
        return line

    def message(self, line: int, keys: Keys, cause: str) -> str:
        where = f"{self.name}:{line}" if line else self.name
        return ": ".join(part for part in (where, dotted(keys), cause) if part)

    def finish(self) -> None:
        """Raise every problem found, in the order of the lines."""
        if self.errors:
            self.errors.sort(key=lambda error: error[0])
            raise InputError(*dict.fromkeys(message for _, message in self.errors))


class Place(NamedTuple):
    """A key in a document. `place / key` is the place below."""

    document: Document
    keys: Keys
    position: Keys = ()

    def __truediv__(self, key: str | int) -> "Place":
        return Place(self.document, (*self.keys, key))

    def item(self, index: int) -> "Place":
        """A name in the list here: it has its own line, but a message quotes it, not its index."""
        return Place(self.document, self.keys, (index,))

    @property
    def broken(self) -> bool:
        """Whether the value here, or one around it, could not be read."""
        broken = self.document.broken
        return any(self.keys[:end] in broken for end in range(1, len(self.keys) + 1))

    def error(self, cause: str) -> None:
        """Report a problem, unless it only follows from one already reported."""
        if not self.broken:
            line = self.document.line(self.keys + self.position)
            self.document.errors.append((line, self.document.message(line, self.keys, cause)))

    def warn(self, cause: str) -> None:
        line = self.document.line(self.keys + self.position)
        self.document.warnings.append(self.document.message(line, self.keys, cause))

    def nearest(self, name: str, known: Iterable[str]) -> str | None:
        if len(self.document.errors) >= MAX_HINTS:
            return None
        folded = {other.casefold(): other for other in known}
        name = name.casefold()
        # difflib ranks s41 closer to s4 than to s14, though a swap is the likelier slip.
        swaps = (name[:i] + name[i + 1] + name[i] + name[i + 2 :] for i in range(len(name) - 1))
        close = [other for other in (name, *swaps) if other in folded]
        close = close or difflib.get_close_matches(name, folded, n=1)
        return folded[close[0]] if close else None

    def find(self, kind: str, name: str, known: Mapping[str, int]) -> int | None:
        """The position of `name`, or None and an error."""
        if name not in known:
            self.error(f"no {kind} {shown(name)}{hint(self.nearest(name, known))}")
        return known.get(name)


def hint(name: str | None) -> str:
    return f" (did you mean {shown(name)}?)" if name else ""


def dotted(keys: Keys) -> str:
    """Keys as a message shows them.

    >>> dotted(("slices", "video", "links", 0, "path"))
    'slices.video.links[0].path'
    """
    parts = (
        f"[{key}]"
        if isinstance(key, int)
        else f".{key if key.isprintable() and 0 < len(key) <= 80 else shown(key)}"
        for key in keys
    )
    return "".join(parts).removeprefix(".")
