"""Results as CSV and as plots."""

import csv
import math
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from ryu_psr.bench.experiment import Experiment, Row
from ryu_psr.model import InputError

PLOT_FORMATS = (".pdf", ".png", ".svg")
_MARKERS = "os^Dv<>P"


def write_csv(path: Path, rows: Sequence[Row]) -> None:
    columns = list(dict.fromkeys(key for row in rows for key in row))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns)
        writer.writeheader()
        writer.writerows({key: _inert(value) for key, value in row.items()} for row in rows)


def _inert(value: object) -> object:
    """`value` in a form that a spreadsheet will not take for a formula."""
    formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if formula else value


def check_plot(path: Path) -> None:
    """Raise `InputError` now if `write_plot` would fail after a long run."""
    if path.suffix.lower() not in PLOT_FORMATS:
        raise InputError(f"{path}: the name of a plot ends in one of {', '.join(PLOT_FORMATS)}")
    if find_spec("matplotlib") is None:
        raise InputError("a plot needs matplotlib: run pip install '.[plot]' in a clone")


def write_plot(path: Path, experiment: Experiment, summary: Sequence[Row]) -> None:
    """A line for each method, a column for each measure and a row for each outer setting."""
    from matplotlib.figure import Figure

    *outer, along = experiment.settings
    bands: dict[str, dict[str, list[Row]]] = {}
    for row in summary:
        band = ", ".join(f"{key} {row[key]}" for key in outer)
        bands.setdefault(band, {}).setdefault(row["method"], []).append(row)
    methods = list(dict.fromkeys(row["method"] for row in summary))
    shape = max(len(bands), 1), len(experiment.measures)
    figure = Figure(figsize=(3.4 * shape[1], 2.8 * shape[0] + 0.4), layout="constrained")
    legend = {}
    for panels, (band, lines) in zip(
        figure.subplots(*shape, squeeze=False), bands.items(), strict=False
    ):
        for panel, measure in zip(panels, experiment.measures, strict=True):
            for method, rows in lines.items():
                values = [math.nan if r[measure.key] is None else r[measure.key] for r in rows]
                style = methods.index(method)
                (legend[method],) = panel.plot(
                    [row[along] for row in rows],
                    values,
                    color=f"C{style}",
                    marker=_MARKERS[style % len(_MARKERS)],
                )
            panel.set(xlabel=along, ylabel=measure.title)
            panel.set_title(band, fontsize="medium", parse_math=False)
            if measure.logarithmic:
                panel.set_yscale("log")
    figure.legend(legend.values(), legend, loc="outside upper center", ncols=len(legend) or 1)
    figure.savefig(path)
