"""The options and the output that every experiment has."""

from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ryu_psr.cli.output import print_json, print_table
from ryu_psr.cli.progress import showing_progress
from ryu_psr.cli.saving import check_writable, writing

if TYPE_CHECKING:
    from ryu_psr.bench.experiment import Experiment, Row

Methods = Annotated[
    str | None,
    typer.Option(metavar="NAME,...", help="The methods to compare; a wrong name lists them all."),
]
Repeats = Annotated[
    int, typer.Option(metavar="N", min=1, help="How many networks to draw for each setting.")
]
MapFile = Annotated[
    str | None,
    typer.Option("--map", metavar="MAP", help="A map's file, or topohub:NAME, instead."),
]
CsvFile = Annotated[
    Path | None, typer.Option("--csv", metavar="FILE", help="Write a row for every run.")
]
PlotFile = Annotated[
    Path | None,
    typer.Option("--plot", metavar="FILE", help="Draw the table, as .png, .svg or .pdf."),
]


def chosen_methods(
    given: str | None, known: Collection[str], default: Iterable[str] | None = None
) -> list[str]:
    """The names in `--methods`. Without it they are `default`, or else all that are `known`."""
    from ryu_psr.planning.run import check_choice

    if given is None:
        return list(known if default is None else default)
    names = list(dict.fromkeys(name.strip() for name in given.split(",")))
    for name in names:
        check_choice("--methods", name, known)
    return names


def present(
    experiment: "Experiment",
    rows: Iterable["Row"],
    *,
    seed: int,
    as_json: bool,
    csv: Path | None,
    plot: Path | None,
) -> None:
    """Run an experiment by drawing its `rows`, then print its table and write its files."""
    from ryu_psr.bench import export

    if plot:
        export.check_plot(plot)
    check_writable(csv)
    check_writable(plot)
    with showing_progress():
        runs = list(rows)
    summary = experiment.summarise(runs)
    if as_json:
        print_json({"experiment": experiment.name, "seed": seed, "summary": summary, "runs": runs})
    else:
        _print_summary(experiment, summary)
    if csv:
        with writing(csv):
            export.write_csv(csv, runs)
    if plot:
        with writing(plot):
            export.write_plot(plot, experiment, summary)


def _print_summary(experiment: "Experiment", summary: Sequence["Row"]) -> None:
    keys = (*experiment.settings, "method")
    titles = [measure.title for measure in experiment.measures]
    lines = [
        [str(row[key]) for key in keys]
        + ["-" if row[m.key] is None else f"{row[m.key]:.{m.digits}f}" for m in experiment.measures]
        for row in summary
    ]
    print_table([key.replace("_", " ").capitalize() for key in keys] + titles, lines, titles)
