"""The demo: two failures in configs/demo.yaml, what each costs the traffic, and a disaster."""

from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path
from typing import Any

from ryu_psr.lab.lab import Lab

NETWORK = (Path(__file__).parent.parent / "examples/configs/demo.yaml").resolve()
DISASTER = NETWORK.with_name("demo-damage.yaml")

_TRAFFIC = [
    ("emergency", "dispatch", "hospital"),
    ("video", "cache", "viewers"),
    ("power-grid", "control", "substation"),
    ("research", "telescope", "archive"),
]


def busiest_link(slices: Mapping[str, Any]) -> tuple[str, str]:
    """The switches at the ends of the link that most of the measured traffic crosses."""
    crossings = Counter(
        (min(hop), max(hop))
        for name, *ends in _TRAFFIC
        for link in slices[name]["links"]
        if link["between"] == ends and not link["spare"]
        for hop in pairwise(link["path"])
    )
    return crossings.most_common(1)[0][0]


def measure(lab: Lab, fail: Callable[[], None]) -> dict[str, Any]:
    """Cause a failure under traffic. Returns what the controller said and each stream saw."""
    with ExitStack() as stack:
        streams = [stack.enter_context(lab.stream(*ends)) for ends in _TRAFFIC]
        said_before = len(lab.log())
        fail()
        lab.settle()
    return {
        "log": lab.log()[said_before:],
        "streams": [
            {"slice": name, "between": between, **stream.to_dict()}
            for (name, *between), stream in zip(_TRAFFIC, streams, strict=True)
        ],
    }
