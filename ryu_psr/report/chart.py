"""Percentages over numbered steps, as lines."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from markupsafe import Markup

from ryu_psr.report.page import render

WIDTH, HEIGHT = 760, 250
LEFT, RIGHT, TOP, BOTTOM = 52, 20, 14, 44
MOST_TICKS = 20


class Line(NamedTuple):
    """Lines of one `family`, from 0 to 3, share a colour and a marker."""

    label: str
    percentages: Sequence[float]
    family: int = 0
    dashed: bool = False


def draw_chart(lines: Sequence[Line], *, title: str, step: str) -> Markup:
    """The chart shades the step that the page's map shows."""
    count = len(lines[0].percentages)
    band = (WIDTH - LEFT - RIGHT) / count
    xs = [round(LEFT + band * (number + 0.5), 1) for number in range(count)]

    def y(percentage: float) -> float:
        return round(HEIGHT - BOTTOM - (HEIGHT - BOTTOM - TOP) * percentage / 100, 1)

    return render(
        "chart.html",
        box={"width": WIDTH, "height": HEIGHT, "left": LEFT, "right": WIDTH - RIGHT},
        title=title,
        step=step,
        xs=xs,
        band=round(band, 1),
        every=math.ceil(count / MOST_TICKS),
        levels={percentage: y(percentage) for percentage in range(0, 101, 25)},
        lines=[(line, list(zip(xs, map(y, line.percentages), strict=True))) for line in lines],
    )
