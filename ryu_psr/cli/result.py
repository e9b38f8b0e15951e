"""How a planning command ends."""

from typing import NoReturn

import typer

from ryu_psr.cli.output import print_json, print_line, print_slices, tally
from ryu_psr.model import Embedding
from ryu_psr.model.result import plain


def finish(result: Embedding, *notes: str, as_json: bool, bounded: str = "cost") -> NoReturn:
    """Print `result`, and exit with 1 unless every slice is up. Its bound is on `bounded`."""
    slices = result.slices
    if as_json:
        print_json(result.to_dict())
    else:
        print_slices(slices)
        for note in notes:
            print_line(note)
        proof = "proven optimal" if result.optimal else f"{bounded} at least {plain(result.bound)}"
        print_line(
            f"{tally(slices)}. Cost {result.cost} "
            f"({result.method}, {proof}, {result.seconds:.3f} s)."
        )
    raise typer.Exit(0 if all(entry["state"] == "up" for entry in slices.values()) else 1)
