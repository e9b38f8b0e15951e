"""Shares out a planner's time."""

import math
from collections.abc import Iterator

from ryu_psr.planning.run import Run

_INSTANT = 1e-9


def portion(run: Run, share: float, reserve: float = 0) -> Run:
    """A run that has `share` of the time that `run` has left, beyond `reserve` seconds."""
    seconds = None if run.left == math.inf else max(_INSTANT, share * (run.left - reserve))
    return Run(seconds, run.seed)


def pace(run: Run, rounds: float) -> Iterator[float]:
    """How far along each round is, from 0 to 1.

    They go on until `run` expires. With no limit there are so many `rounds`, so that the result
    does not depend on the machine.
    """
    if (span := run.left) == math.inf:
        yield from (done / rounds for done in range(int(rounds)))
        return
    while left := run.left:
        yield 1 - left / span
