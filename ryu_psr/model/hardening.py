"""How well two dependent layers stand failures, and the relocations that make them stand more."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from ryu_psr.model.dependencies import Dependencies
from ryu_psr.model.result import Result, plain

Waves = tuple[tuple[int, ...], ...]
"""A cascade: the nodes that fail first, then those that this leaves without support, and so on."""


class Relocation(NamedTuple):
    """`supporter` stops supporting `old`, and supports `new` instead."""

    supporter: int
    old: int
    new: int


class Survivability(NamedTuple):
    """The fewest failures that bring every node down: `at_least` so many, and `fatal` do it."""

    at_least: int
    fatal: tuple[int, ...]

    @property
    def at_most(self) -> int:
        return len(self.fatal)

    @property
    def proven(self) -> bool:
        return self.at_least == self.at_most


@dataclass(frozen=True, slots=True)
class Assessment:
    """`losses` holds, for each node, how many go down when it fails alone, itself included."""

    graph: Dependencies
    survivability: Survivability
    losses: tuple[int, ...]
    cascade: Waves

    @property
    def worst_cascade(self) -> int:
        return max(self.losses)

    @property
    def mean_cascade(self) -> float:
        return plain(sum(self.losses) / len(self.losses))

    def to_dict(self) -> dict[str, Any]:
        return {
            "survivability": self.survivability.at_least,
            "at_most": self.survivability.at_most,
            "fatal": self.graph.names(self.survivability.fatal),
            "worst_cascade": self.worst_cascade,
            "mean_cascade": self.mean_cascade,
            "cascade": [self.graph.names(wave) for wave in self.cascade],
        }


@dataclass(frozen=True, kw_only=True, repr=False)
class Hardening(Result):
    """Relocations in the order to make them. No others give a survivability above `bound`."""

    before: Assessment
    after: Assessment
    relocations: tuple[Relocation, ...]

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, as `--json` prints it."""
        return super().to_dict() | {
            "before": self.before.to_dict(),
            "after": self.after.to_dict(),
            "relocations": [
                dict(zip(("supporter", "from", "to"), self.before.graph.names(each), strict=True))
                for each in self.relocations
            ],
        }

    def __repr__(self) -> str:
        before, after = (each.survivability.at_least for each in (self.before, self.after))
        return (
            f"<Hardening: {len(self.relocations)} relocations, survivability {before} to {after}>"
        )
