"""How the benchmarks sum up their trials."""

import statistics
from collections.abc import Sequence


def median_and_95th(values: Sequence[float]) -> tuple[float, float]:
    if len(values) == 1:
        return values[0], values[0]
    return statistics.median(values), statistics.quantiles(values, n=20, method="inclusive")[-1]
