"""How every message, table and page writes counts, lists, links and moves."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any


def counted(count: int, noun: str, plural: str = "") -> str:
    """A count with its noun.

    >>> counted(1, "link"), counted(2, "switch", "switches")
    ('1 link', '2 switches')
    """
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Iterable[str], most: int = 8) -> str:
    """The first few `names`.

    >>> listed(["s1", "s2"], 2), listed(["s1", "s2", "s3"], 2)
    ('s1, s2', 's1, s2 and 1 more')
    """
    names = list(names)
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more} more" if more > 0 else "")


def link_text(ends: Iterable[str]) -> str:
    """A link between two switches, or between two nodes of a slice."""
    return "--".join(ends)


def move_text(move: Mapping[str, str]) -> str:
    """An entry of a list of `moves`.

    >>> move_text({"slice": "video", "node": "cache", "from": "s1", "to": "s2"})
    'video.cache from s1 to s2'
    """
    return f"{move['slice']}.{move['node']} from {move['from']} to {move['to']}"


def parts(named: Mapping[str, Sequence[Any]]) -> list[str]:
    """Each element of a list such as a damage file's `failed`.

    >>> parts({"switches": ["s1"], "links": [["s1", "s2"], "north"]})
    ['switch s1', 'link s1--s2', 'link north']
    """
    nouns = {"switches": "switch", "links": "link", "datacenters": "datacenter"}
    return [
        f"{noun} {name if isinstance(name, str) else link_text(name)}"
        for kind, noun in nouns.items()
        for name in named.get(kind, ())
    ]
