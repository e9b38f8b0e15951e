"""A mapping that is copied in time for its latest changes, not for its size."""

from collections.abc import ItemsView, Iterator, Mapping, ValuesView
from typing import TypeVar

K = TypeVar("K")
V = TypeVar("V")


class Layered(Mapping[K, V]):
    """Recent changes, over a base that copies share and nobody changes.

    >>> first = Layered({"a": 1, "b": 2})
    >>> second = first.copy()
    >>> second["a"], first["c"] = 0, 3
    >>> first, second
    (Layered({'a': 1, 'b': 2, 'c': 3}), Layered({'a': 0, 'b': 2}))
    """

    __slots__ = ("_base", "_recent")

    def __init__(self, base: dict[K, V]) -> None:
        self._base = base
        self._recent: dict[K, V] = {}

    def copy(self) -> "Layered[K, V]":
        twin = Layered(self._base)
        twin._recent = self._recent.copy()
        return twin

    def settle(self) -> None:
        """Fold the changes into a new base, once they are so many that copies would be slow."""
        if len(self._recent) ** 2 > 256 * len(self._base):
            self._base = self._merged()
            self._recent = {}

    def __setitem__(self, key: K, value: V) -> None:
        self._recent[key] = value

    def __getitem__(self, key: K) -> V:
        recent = self._recent
        return recent[key] if key in recent else self._base[key]

    def __iter__(self) -> Iterator[K]:
        return iter(self._merged())

    def __len__(self) -> int:
        return len(self._base) + sum(key not in self._base for key in self._recent)

    def items(self) -> ItemsView[K, V]:
        return self._merged().items()

    def values(self) -> ValuesView[V]:
        return self._merged().values()

    def __repr__(self) -> str:
        return f"Layered({self._merged()})"

    def _merged(self) -> dict[K, V]:
        return self._base | self._recent if self._recent else self._base
