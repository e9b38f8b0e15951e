"""`ryu-psr share`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ryu_psr.cli.options import Json, Method, Seed, TimeLimit
from ryu_psr.cli.output import print_json, print_line, print_table
from ryu_psr.cli.progress import showing_progress
from ryu_psr.model import InputError
from ryu_psr.model.result import plain
from ryu_psr.model.words import counted, listed

if TYPE_CHECKING:
    from ryu_psr.model.sharing import Sharing

Cycles = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, max=10**6, help="How long the PON runs; 10000 by default."),
]
_LEAST = 1e-6


def share(
    trace_file: Annotated[
        Path | None,
        typer.Argument(metavar="TRACE", help="CSV: each slice's Mbit/s in each cycle."),
    ] = None,
    capacity: Annotated[
        str | None,
        typer.Option(
            metavar="RATE",
            help="What there is to share: Mbit/s or a rate such as 1G. With --pon it is packets "
            "a cycle, 60 by default.",
        ),
    ] = None,
    weight: Annotated[
        list[str] | None,
        typer.Option(metavar="SLICE=N", help="A slice's weight; 1 by default. May be repeated."),
    ] = None,
    pon: Annotated[
        bool, typer.Option("--pon", help="Draw the thesis's ten units instead of reading a trace.")
    ] = False,
    cycles: Cycles = None,
    method: Method = "fast",
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Share one bottleneck among slices, cycle by cycle, without knowing their demand ahead.

    Reports latency, fairness and regret. Exits with 1 if the mean demand exceeds the capacity.
    """
    from ryu_psr.bench import sharing
    from ryu_psr.files import values
    from ryu_psr.files.trace import load_trace
    from ryu_psr.planning.sharing.replay import share_bandwidth

    if pon == bool(trace_file):
        raise InputError("TRACE: give either a trace or --pon")
    if cycles and not pon:
        raise InputError("--cycles: applies only to --pon")
    if capacity is None and not pon:
        raise InputError("--capacity: missing; say how much the slices share, as in --capacity 1G")
    room: float = sharing.CAPACITY
    if capacity is not None:
        room = _amount("--capacity", capacity, values.number if pon else values.bandwidth)
    with showing_progress():
        trace = (
            load_trace(trace_file) if trace_file else sharing.pon(cycles or sharing.CYCLES, seed)
        )
        weights = _weights(weight or (), trace.names)
        result = share_bandwidth(trace, room, weights, method, time_limit)
    if as_json:
        print_json(result.to_dict())
    else:
        _print_sharing(result)
    raise typer.Exit(1 if _overloaded(result) else 0)


def _amount(place: str, text: str, parse: Callable[[str], float]) -> float:
    try:
        if (amount := parse(text)) < _LEAST:
            raise ValueError(f"must be at least {_LEAST:f}")
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
    return amount


def _weights(given: Sequence[str], names: Sequence[str]) -> dict[str, float]:
    from ryu_psr.files.tree import tidy
    from ryu_psr.files.values import number, shown

    weights = {}
    for text in given:
        name, _, amount = map(tidy, text.rpartition("="))
        if not name:
            raise InputError(f"--weight: expected SLICE=N, not {shown(text)}")
        if name not in names:
            raise InputError(f"--weight: no slice {shown(name)}; there are {listed(names, 10)}")
        if name in weights:
            raise InputError(f"--weight: {shown(name)} is given twice")
        weights[name] = _amount(f"--weight {name}", amount, number)
    return weights


def _overloaded(result: "Sharing") -> bool:
    return plain(result.load) > 1


def _print_sharing(result: "Sharing") -> None:
    headers = ("Slice", "Weight", "Demand", "Share", "Best fixed", "Unsent", "Latency")
    rows = [
        (
            name,
            f"{a.weight:g}",
            *(f"{amount:.2f}" for amount in (a.demand, a.share, a.best_fixed_share, a.unsent)),
            "-" if a.latency is None else f"{a.latency:.3f}",
        )
        for name, a in result.accounts.items()
    ]
    print_table(headers, rows, numeric=headers[1:])
    print_line("")
    print_line(f"{counted(result.cycles, 'cycle')} at {result.load:.0%} of the capacity.")
    if _overloaded(result):
        print_line("Not met: the mean demand exceeds the capacity, so the queues grow.")
    print_line(f"Fairness: the slices' latencies spread by {result.latency_spread:.3f} cycles.")
    print_line(f"Regret {result.regret:.1f} on a utility of {result.utility:.1f}.")
    proof = "proven optimal" if result.optimal else f"at least {result.bound:.3f}"
    print_line(
        f"Latency {result.latency:.3f} cycles ({result.method}, {proof}, {result.seconds:.3f} s)."
    )
