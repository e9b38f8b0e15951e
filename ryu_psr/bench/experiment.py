"""What every experiment shares: rows of raw results, and the measures that sum them up."""

import math
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

Row = Mapping[str, Any]
"""One run of one `method`, in plain values. None stands for a value that the run does not have."""

Summary = Callable[[Sequence[Row]], float | None]


@dataclass(frozen=True, slots=True)
class Measure:
    """A column of the table and a panel of the plot. `key` is its name in JSON."""

    key: str
    title: str
    summary: Summary
    digits: int = 1
    logarithmic: bool = False


@dataclass(frozen=True, slots=True)
class Experiment:
    """`settings` are the keys that a row has beside its results. Plots run along the last."""

    name: str
    settings: tuple[str, ...]
    measures: tuple[Measure, ...]

    def summarise(self, rows: Iterable[Row]) -> list[Row]:
        """The measures for each setting and method, in the order of their first rows."""
        keys = (*self.settings, "method")
        groups: dict[tuple[Any, ...], list[Row]] = {}
        for row in rows:
            groups.setdefault(tuple(row[key] for key in keys), []).append(row)
        return [
            dict(zip(keys, values, strict=True))
            | {measure.key: measure.summary(group) for measure in self.measures}
            for values, group in groups.items()
        ]


def mean(key: str, scale: float = 1) -> Summary:
    """The mean over the rows that have a value.

    >>> mean("optimal", 100)([{"optimal": True}, {"optimal": False}, {"optimal": None}])
    50.0
    """

    def summary(rows: Sequence[Row]) -> float | None:
        values = [row[key] for row in rows if row[key] is not None]
        return scale * math.fsum(values) / len(values) if values else None

    return summary


def ratio(part: str, whole: str, scale: float = 1) -> Summary:
    """One total over another, from the rows that have both.

    >>> ratio("recovered", "hit", 100)([{"recovered": 1, "hit": 1}, {"recovered": 0, "hit": 3}])
    25.0
    """

    def summary(rows: Sequence[Row]) -> float | None:
        known = [row for row in rows if row[part] is not None and row[whole] is not None]
        total = math.fsum(row[whole] for row in known)
        return scale * math.fsum(row[part] for row in known) / total if total else None

    return summary


PROVEN = Measure("optimal_percent", "Proven %", mean("optimal", 100), digits=0)
TIME = Measure("milliseconds", "Time ms", mean("seconds", 1000), digits=2, logarithmic=True)


def load_solver() -> None:
    """Import OR-Tools now, or the first run that needs it spends its time limit on that."""
    import_module("ryu_psr.planning.solver.search")


def instance_seed(seed: int, *setting: object) -> int:
    """The seed of one instance, which does not depend on what other instances a run includes."""
    return random.Random(repr((seed, *setting))).getrandbits(31)
