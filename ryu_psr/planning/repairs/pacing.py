"""Shares out a planner's time."""

import math
from collections.abc import Callable, Iterator
from time import perf_counter

from ryu_psr.planning.run import Run

_INSTANT = 1e-9


def portion(run: Run, share: float, reserve: float = 0) -> Run:
    """A run that has `share` of the time that `run` has left, beyond `reserve` seconds.

    The reserve is a guess, so it never takes more than two thirds.
    """
    seconds = (
        None
        if run.left == math.inf
        else max(_INSTANT, share * max(run.left - reserve, run.left / 3))
    )
    return Run(seconds, run.seed)


def seconds_for(task: Callable[[], object]) -> float:
    """How long `task` takes: the best of three, since a single try may be interrupted."""
    times = []
    for _ in range(3):
        start = perf_counter()
        task()
        times.append(perf_counter() - start)
    return min(times)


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
