"""Two layers whose nodes need each other, such as controllers and the switches that host them."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

Support = tuple[int, int]
"""A supporter, and the node of the other layer that it supports."""


class Layer(StrEnum):
    FUNCTIONS = "functions"
    INFRASTRUCTURE = "infrastructure"


@dataclass(frozen=True, slots=True)
class Member:
    """A node of a layer. `may_support` names clusters, and None stands for all of them."""

    name: str
    layer: Layer
    cluster: str = ""
    may_support: frozenset[str] | None = None
    utility: float = 0
    effort: float = 0

    def allows(self, other: "Member") -> bool:
        """Whether this node may support `other`."""
        near = self.may_support is None or other.cluster in self.may_support
        return near and other.layer != self.layer


@dataclass(frozen=True, repr=False)
class Dependencies:
    """One working supporter is enough for a node.

    `links` join nodes of one layer. They, `utility` and `effort` matter only to the order of
    repairs; clusters matter only to hardening.
    """

    nodes: tuple[Member, ...]
    supports: tuple[Support, ...]
    links: tuple[tuple[int, int], ...] = ()

    @cached_property
    def index(self) -> dict[str, int]:
        return {node.name: number for number, node in enumerate(self.nodes)}

    @cached_property
    def supporters(self) -> tuple[tuple[int, ...], ...]:
        """For each node, those that support it."""
        return self._grouped((node, supporter) for supporter, node in self.supports)

    @cached_property
    def supported(self) -> tuple[tuple[int, ...], ...]:
        """For each node, those that it supports."""
        return self._grouped(self.supports)

    def layer(self, layer: Layer) -> list[int]:
        return [number for number, node in enumerate(self.nodes) if node.layer == layer]

    def names(self, nodes: Iterable[int]) -> list[str]:
        return [self.nodes[node].name for node in nodes]

    def _grouped(self, pairs: Iterable[tuple[int, int]]) -> tuple[tuple[int, ...], ...]:
        groups: list[list[int]] = [[] for _ in self.nodes]
        for key, value in pairs:
            groups[key].append(value)
        return tuple(map(tuple, groups))

    def __repr__(self) -> str:
        return f"<Dependencies: {len(self.nodes)} nodes, {len(self.supports)} supports>"
