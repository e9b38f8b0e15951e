"""The status as Prometheus metrics."""

import threading
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import get_args

from prometheus_client import CollectorRegistry, Metric, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

from ryu_psr.control.status import Status
from ryu_psr.model import State
from ryu_psr.service.timings import Timings


def registry(status: Callable[[], Status], timings: Timings) -> CollectorRegistry:
    metrics = CollectorRegistry()
    metrics.register(_StatusCollector(status))
    for histogram in timings.histograms.values():
        metrics.register(histogram)
    ProcessCollector(registry=metrics)
    return metrics


class _StatusCollector(Collector):
    def __init__(self, status: Callable[[], Status]) -> None:
        self._status = status

    def collect(self) -> Iterator[Metric]:
        status = self._status()
        embedding, counts = status.embedding, Counter(status.counts)
        substrate, damage = embedding.network.substrate, embedding.damage
        states = Counter(placement.state(damage) for placement in embedding.placements.values())
        yield _by_state("slices", ((state, states[state]) for state in get_args(State)))
        for name, total, down in (
            ("switches", len(substrate.switches), len(damage.switches)),
            ("links", len(substrate.links), len(damage.dead_links(substrate))),
        ):
            yield _by_state(name, [("up", total - down), ("down", down)])
        yield GaugeMetricFamily("ryu_psr_ready", "1 while /readyz is 200", not status.not_ready)
        yield GaugeMetricFamily("ryu_psr_planner", "1 on the instance that plans", 1)
        yield GaugeMetricFamily("ryu_psr_threads", "Running threads", threading.active_count())
        yield GaugeMetricFamily("ryu_psr_warnings", "Standing warnings", len(status.warnings))
        yield GaugeMetricFamily(
            "ryu_psr_reload_failed", "1 until a reload succeeds again", bool(status.reload_errors)
        )
        yield GaugeMetricFamily(
            "ryu_psr_store_failed", "1 while the state cannot be stored", bool(status.store_error)
        )
        counts["reload_failures"] = status.reload_failures
        links = status.topology()["links"]
        for key, meaning in (
            ("bandwidth", "Its size"),
            ("reserved", "What slices have booked"),
            ("load", "Measured, in the busier direction"),
        ):
            gauge = GaugeMetricFamily(
                f"ryu_psr_link_{key}_bits_per_second", meaning, labels=["link"]
            )
            for link in links:
                if link[key] is not None:
                    gauge.add_metric([link["name"]], link[key] * 1e6)
            yield gauge
        for name, meaning in (
            ("openflow_errors", "Errors that switches reported"),
            ("ignored_lldp", "LLDP frames that were not fresh probes of ours"),
            ("mended_rules", "Rules that were found changed from outside"),
            ("reload_failures", "Reloads that changed nothing because of errors"),
            ("worker_failures", "Searches that the worker process did not finish"),
        ):
            yield CounterMetricFamily(f"ryu_psr_{name}", meaning, counts[name])


def _by_state(name: str, counts: Iterable[tuple[str, int]]) -> Metric:
    gauge = GaugeMetricFamily(f"ryu_psr_{name}", f"The {name} in each state", labels=["state"])
    for state, count in counts:
        gauge.add_metric([state], count)
    return gauge
