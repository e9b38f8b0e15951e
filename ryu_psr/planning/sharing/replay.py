"""Run a method over a trace, cycle by cycle. What a share does not carry waits in a queue."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Protocol

import numpy as np

from ryu_psr.model.sharing import Account, Amounts, Sharing, Trace
from ryu_psr.planning.run import Run, check_choice
from ryu_psr.planning.sharing.fast import Fast
from ryu_psr.planning.sharing.published import AvgPred, MaxWin, Oco
from ryu_psr.planning.sharing.utility import best_fixed_shares, utility


class Allocator(Protocol):
    def allocate(self, reported: Amounts) -> Amounts:
        """This cycle's shares, given the part of each queue that is known."""

    def observe(self, queues: Amounts) -> None:
        """Learn what the queues really held when those shares began."""


# As in the thesis, AVGPRED counts with whichever horizon turns out best.
METHODS: dict[str, Sequence[Callable[[Amounts, float], Allocator]]] = {
    "fast": [Fast],
    "oco": [Oco],
    "maxwin": [MaxWin],
    "avgpred": [partial(AvgPred, horizon=horizon) for horizon in (10, 100, 1000)],
}
_REPORT_EVERY = 5000


def share_bandwidth(
    trace: Trace,
    capacity: float,
    weights: Mapping[str, float],
    method: str = "fast",
    time_limit: float | None = None,
) -> Sharing:
    """How `method` fares on `trace`. `capacity` and `weights` are above 0; a weight defaults to 1.

    Latency is the mean number of cycles that traffic waits after its own. Regret is how much more
    utility the best fixed shares have, on the queues that the method met. The time limit ends only
    the search for AVGPRED's best horizon, so the whole trace is always played.

    >>> steady = Trace(("a", "b"), np.array([[70.0, 20]] * 100))
    >>> share_bandwidth(steady, 100, {}).accounts["a"].unsent
    0.0
    """
    check_choice("method", method, METHODS)
    run, weighted = Run(time_limit), np.array([weights.get(name, 1) for name in trace.names], float)
    makers = (make for n, make in enumerate(METHODS[method]) if not (n and run.expired))
    plays = (play(make(weighted, capacity), trace, run) for make in makers)
    shares, queues = min(plays, key=lambda played: _left(*played).sum())
    seconds, left = run.seconds, _left(shares, queues)
    fixed = best_fixed_shares(queues, weighted, capacity)
    earned, offered = utility(shares, queues, weighted), float(trace.demand.sum()) or 1
    latency, bound = float(left.sum()) / offered, _least_waiting(trace, capacity) / offered
    return Sharing(
        method=method,
        seconds=seconds,
        optimal=math.isclose(latency, bound, rel_tol=1e-9, abs_tol=1e-12),
        bound=bound,
        capacity=capacity,
        cycles=len(shares),
        latency=latency,
        utility=earned,
        regret=utility(fixed, queues, weighted) - earned,
        accounts={
            name: Account(
                weight=float(weighted[n]),
                demand=(demand := float(trace.demand[:, n].mean())),
                share=float(shares[:, n].mean()),
                best_fixed_share=float(fixed[n]),
                latency=float(left[:, n].mean()) / demand if demand else None,
                unsent=float(left[-1, n]),
            )
            for n, name in enumerate(trace.names)
        },
    )


def play(allocator: Allocator, trace: Trace, run: Run) -> tuple[Amounts, Amounts]:
    """The shares and the queues of each cycle."""
    shares, queues = np.empty_like(trace.demand), np.empty_like(trace.demand)
    left = np.zeros(len(trace.names))
    for cycle, demand in enumerate(trace.demand):
        if cycle and cycle % _REPORT_EVERY == 0:
            run.report(f"cycle {cycle:,} of {len(shares):,}")
        reported = left if trace.announced is None else left + trace.announced[cycle]
        shares[cycle], queues[cycle] = allocator.allocate(reported), left + demand
        allocator.observe(queues[cycle])
        left = _left(shares[cycle], queues[cycle])
    return shares, queues


def _left(shares: Amounts, queues: Amounts) -> Amounts:
    return np.maximum(queues - shares, 0)


def _least_waiting(trace: Trace, capacity: float) -> float:
    """No shares leave less than one queue for all, which never idles while traffic waits."""
    left = waiting = 0.0
    for demand in trace.demand.sum(axis=1).tolist():
        left = max(left + demand - capacity, 0)
        waiting += left
    return waiting
