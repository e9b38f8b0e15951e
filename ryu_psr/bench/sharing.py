"""Bandwidth allocation on the passive optical network (PON) of Ishigaki's thesis, chapter 4."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import product
from statistics import fmean

import numpy as np

from ryu_psr.bench.experiment import TIME, Experiment, Measure, Row, instance_seed, mean
from ryu_psr.model.sharing import Sharing, Trace
from ryu_psr.planning.run import progress
from ryu_psr.planning.sharing.replay import share_bandwidth

# The thesis gives no line rate. The units offer 46 packets a cycle, so this is a load of 77%.
CAPACITY = 60
CYCLES = 10_000
_UNITS = tuple(f"u{number}" for number in range(10))
_RATES = np.array([10, 1, 1, 10, 1, 1, 10, 1, 1, 10])
_FAVOURED = ("u8", "u9")


@dataclass(frozen=True, slots=True)
class Setting:
    """`unreported` is the thesis's delta t. `weight` is that of the last two units."""

    cycles: int
    capacity: float = CAPACITY
    unreported: float = 1
    weight: float = 1
    shift_every: int | None = None


def pon(cycles: int, seed: int, unreported: float = 1, shift_every: int | None = None) -> Trace:
    """Ten units with Poisson arrivals, four of them heavy. A shift draws those four anew."""
    rng = np.random.default_rng(instance_seed(seed))
    rates = np.tile(_RATES, (cycles, 1))
    for start in range(shift_every, cycles, shift_every) if shift_every else ():
        rates[start:][:shift_every] = rng.permutation(_RATES)
    demand = rng.poisson(rates)
    return Trace(_UNITS, demand.astype(float), rng.binomial(demand, 1 - unreported).astype(float))


def _measure(key: str, title: str, digits: int = 3) -> Measure:
    return Measure(key, title, mean(key), digits)


_LATENCY = _measure("latency", "Latency"), _measure("latency_spread", "Spread")
_REGRET = _measure("regret_per_cycle", "Regret a cycle", 2)
_BY_LOAD = _measure("heavy_latency", "Heavy"), _measure("light_latency", "Light")
_SHARES = tuple(
    _measure(f"{kind}_share", kind.replace("_", " ").capitalize())
    for kind in ("favoured_heavy", "heavy", "favoured_light", "light")
)


def scenario(name: str, cycles: int) -> tuple[Experiment, list[Setting]]:
    """`latency` is the thesis's figure 4.3 and table 4.2, and `priority` its table 4.1."""
    scenarios = {
        "latency": (
            Experiment("share", ("capacity", "unreported"), (*_LATENCY, *_BY_LOAD, TIME)),
            [Setting(cycles, *pair) for pair in product((50, CAPACITY, 90), (0.25, 0.5, 1))],
        ),
        "priority": (
            Experiment("share", ("weight",), _SHARES),
            [Setting(cycles, weight=weight) for weight in (1, 1.2, 2)],
        ),
        "regret": (
            Experiment("share", ("cycles",), (_measure("regret", "Regret", 0), _REGRET)),
            [Setting(n) for n in sorted({max(cycles // part, 1) for part in (100, 10, 1)})],
        ),
        "shifting": (
            Experiment("share", ("shift_every",), (*_LATENCY, _REGRET, TIME)),
            [Setting(cycles, shift_every=every) for every in (10, 100, 1000)],
        ),
    }
    return scenarios[name]


def rows(
    settings: Sequence[Setting], methods: Sequence[str], *, seed: int, repeats: int
) -> Iterator[Row]:
    """A row for each trace and method. The settings of one repeat share their random draws."""
    for (number, setting), repeat in product(enumerate(settings, 1), range(repeats)):
        trace_seed = instance_seed(seed, repeat)
        trace = pon(setting.cycles, trace_seed, setting.unreported, setting.shift_every)
        for method in methods:
            progress.debug(
                "setting %d of %d, trace %d of %d: %s",
                *(number, len(settings), repeat + 1, repeats, method),
            )
            weights = dict.fromkeys(_FAVOURED, setting.weight)
            result = share_bandwidth(trace, setting.capacity, weights, method)
            row = asdict(setting) | {
                "seed": trace_seed,
                "method": method,
                "latency": result.latency,
                "latency_spread": result.latency_spread,
                "regret": result.regret,
                "regret_per_cycle": result.regret / result.cycles,
                "seconds": result.seconds,
            }
            yield row if setting.shift_every else row | _by_load(result)


def _by_load(result: Sharing) -> dict[str, float]:
    """Latencies of heavy and light units, and their shares as parts of the cycle."""
    figures = {}
    for kind, rate in (("heavy", 10), ("light", 1)):
        *others, favoured = (result.accounts[_UNITS[n]] for n in np.flatnonzero(rate == _RATES))
        figures[f"{kind}_latency"] = fmean(unit.latency or 0 for unit in (*others, favoured))
        figures[f"{kind}_share"] = fmean(unit.share for unit in others) / result.capacity
        figures[f"favoured_{kind}_share"] = favoured.share / result.capacity
    return figures
