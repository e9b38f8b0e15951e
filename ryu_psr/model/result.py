"""What the results of all planners have in common."""

from dataclasses import dataclass
from typing import Any


def plain(number: float) -> float:
    """A sum without its rounding noise, and whole where it can be.

    >>> plain(0.1 + 0.2), plain(150.0)
    (0.3, 150)
    """
    rounded = round(float(number), 9)
    return int(rounded) if rounded.is_integer() else rounded


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    method: str = ""
    seconds: float = 0
    optimal: bool = False
    bound: float = 0  # proven: no result is better in what the planner aims for first

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, as `--json` prints it."""
        return {
            "method": self.method,
            "seconds": self.seconds,
            "optimal": self.optimal,
            "bound": plain(self.bound),
        }
