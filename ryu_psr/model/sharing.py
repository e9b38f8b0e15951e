"""Demand on one bottleneck over time, and how a method shared it.

Amounts are what one cycle carries: Mbit/s in a trace file, and packets in the PON setting.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ryu_psr.model.result import Result, plain

Amounts = NDArray[np.float64]


@dataclass(frozen=True, slots=True, eq=False)
class Trace:
    """A row for each cycle and a column for each borrower.

    `announced` is the part of `demand` that is reported before its cycle's shares are set.
    """

    names: tuple[str, ...]
    demand: Amounts
    announced: Amounts | None = None


@dataclass(frozen=True, slots=True)
class Account:
    """One borrower's means over all cycles. `latency` is in cycles, and None without demand."""

    weight: float
    demand: float
    share: float
    best_fixed_share: float
    latency: float | None
    unsent: float  # still queued after the last cycle


@dataclass(frozen=True, kw_only=True, repr=False)
class Sharing(Result):
    """`bound` is the latency of a method that knows each cycle's demand beforehand."""

    capacity: float
    cycles: int
    accounts: dict[str, Account]
    latency: float
    utility: float
    regret: float

    @property
    def load(self) -> float:
        return sum(account.demand for account in self.accounts.values()) / self.capacity

    @property
    def latency_spread(self) -> float:
        """The thesis's measure of fairness: the standard deviation over the borrowers."""
        latencies = [a.latency for a in self.accounts.values() if a.latency is not None]
        return float(np.std(latencies or [0]))

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, as `--json` prints it."""
        return super().to_dict() | {
            "capacity": plain(self.capacity),
            "cycles": self.cycles,
            "latency": plain(self.latency),
            "latency_spread": plain(self.latency_spread),
            "utility": plain(self.utility),
            "regret": plain(self.regret),
            "slices": {
                name: {
                    "weight": plain(account.weight),
                    "demand": plain(account.demand),
                    "share": plain(account.share),
                    "best_fixed_share": plain(account.best_fixed_share),
                    "latency": None if account.latency is None else plain(account.latency),
                    "unsent": plain(account.unsent),
                }
                for name, account in self.accounts.items()
            },
        }
