"""How long recoveries take, as Prometheus histograms."""

from collections.abc import Iterable, Mapping
from typing import Any

from prometheus_client import Histogram

_BUCKETS = 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5
_MEANINGS = {
    "detection": "From the first sign of a failure until it is explained",
    "planning": "The search for the first answer to a failure",
    "install": "From that answer to the switches' confirmation",
    "reaction": "From the first sign of a failure until the rules that mend it are sent",
    "recovery": "From the first sign of a failure to the switches' confirmation",
}


class Timings:
    def __init__(self) -> None:
        self.histograms = {
            name: Histogram(f"ryu_psr_{name}_seconds", meaning, buckets=_BUCKETS, registry=None)
            for name, meaning in _MEANINGS.items()
        }

    def observe(self, events: Iterable[Mapping[str, Any]]) -> None:
        for event in events:
            if event["kind"] == "failure":
                seconds = {name: event.get(f"{name}_seconds") for name in _MEANINGS}
                for name, value in (seconds | {"recovery": event["seconds"]}).items():
                    if value is not None:
                        self.histograms[name].observe(value)
