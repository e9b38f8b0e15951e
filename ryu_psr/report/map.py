"""A map of the substrate that steps through frames."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from markupsafe import Markup

from ryu_psr.model import Substrate
from ryu_psr.report.layout import Point, layout
from ryu_psr.report.page import render

Look = Literal["plain", "failed", "unused", "partial", "marked"]
"""Each differs from the others in shape, not only in colour."""

WIDTH, MOST_HEIGHT, MARGIN = 760, 520, 36
MOST_LABELS = 60
MOST_ARROWS = 8  # more would hide the map, so they then appear only with their overlay
_BOW = 22  # between parallel links


@dataclass(frozen=True, slots=True)
class Frame:
    """How things look at one moment, where that is not `plain`.

    The reader may pick one of `overlays` by name, to have its switches and links stand out. An
    arrow belongs to an overlay, and runs from one switch to another.
    """

    switches: Mapping[int, Look] = field(default_factory=dict)
    links: Mapping[int, Look] = field(default_factory=dict)
    datacenters: Mapping[int, Look] = field(default_factory=dict)
    arrows: Collection[tuple[str, int, int]] = ()
    overlays: Mapping[str, tuple[Sequence[int], Sequence[int]]] = field(default_factory=dict)


def draw_map(
    substrate: Substrate,
    frames: Sequence[Frame],
    legend: Mapping[Look, str],
    *,
    step: str = "Stage",
    overlay: str = "Slice",
    arrow: str = "",
) -> Markup:
    """The map with its controls. `step`, `overlay` and `arrow` say what those are.

    Elements of the page with `data-frame="N"` are shown only with frame N.
    """
    points, height = layout(substrate, WIDTH, MOST_HEIGHT, MARGIN)
    scale = min(1, math.sqrt(MOST_LABELS / 2 / max(1, len(points))))
    names = list(frames[0].overlays)
    return render(
        "map.html",
        width=WIDTH,
        height=round(height),
        scale=round(scale, 2),
        labelled=len(points) <= MOST_LABELS,
        switches=zip(substrate.switches, points, strict=True),
        links=zip(substrate.links, _link_curves(substrate, points), strict=True),
        has_datacenters=any(switch.datacenter for switch in substrate.switches),
        frames=frames,
        arrows=[
            [
                (names.index(name), _arrow(points[a], points[b], 14 * scale))
                for name, a, b in frame.arrows
            ]
            for frame in frames
        ],
        most_arrows=MOST_ARROWS,
        overlay_names=names,
        overlays=[[frame.overlays[name] for name in names] for frame in frames],
        legend=legend,
        words={"step": step, "overlay": overlay, "arrow": arrow},
    )


def _link_curves(substrate: Substrate, points: Sequence[Point]) -> Iterator[str]:
    for index, link in enumerate(substrate.links):
        a, b = sorted(link.ends)
        twins = substrate.links_between(a, b)
        yield _curve(points[a], points[b], _BOW * (twins.index(index) - (len(twins) - 1) / 2))


def _arrow(a: Point, b: Point, gap: float) -> str:
    length = math.dist(a, b) or 1
    x, y = (b[0] - a[0]) / length * gap, (b[1] - a[1]) / length * gap
    return _curve((a[0] + x, a[1] + y), (b[0] - x, b[1] - y), length / 5)


def _curve(a: Point, b: Point, bow: float) -> str:
    length = math.dist(a, b) or 1
    x = (a[0] + b[0]) / 2 + (b[1] - a[1]) / length * bow
    y = (a[1] + b[1]) / 2 - (b[0] - a[0]) / length * bow
    return f"M{a[0]:.1f} {a[1]:.1f}Q{x:.1f} {y:.1f} {b[0]:.1f} {b[1]:.1f}"
