"""The controller's state at one moment, safe to read from another thread."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ryu_psr.control.deciding.readmission import on_drained
from ryu_psr.control.deciding.stages import Course
from ryu_psr.control.deciding.state import State
from ryu_psr.control.programming.dataplane import Loans
from ryu_psr.control.seeing.loads import Rates
from ryu_psr.forwarding.overlay import tunnel_names
from ryu_psr.model import Embedding, Sites
from ryu_psr.model.result import plain
from ryu_psr.model.stage import named
from ryu_psr.planning import survives_now


@dataclass(frozen=True, slots=True, kw_only=True)
class Status:
    state: State
    embedding: Embedding  # what is seen to work
    course: Course | None
    sites: Sites | None
    planning: bool  # whether the worker has something to do
    not_ready: str | None  # the reason
    connected: frozenset[int]
    errors: Mapping[str, Sequence[str]]  # by slice
    warnings: Sequence[str]
    counts: Mapping[str, int]
    rates: Rates
    loans: Loans
    store_error: str | None = None
    cluster: Mapping[str, Any] | None = None
    reload_errors: Sequence[str] = ()
    reload_failures: int = 0

    def summary(self) -> dict[str, Any]:
        errors = [f"not reloaded: {problem}" for problem in self.reload_errors]
        for site, instance in self.cluster["instances"].items() if self.cluster else ():
            errors += [f"the instance at {site}: {instance['error']}"] if instance["error"] else []
        return {
            "ready": not self.not_ready,
            "reason": self.not_ready,
            "planning": self.planning,
            "errors": errors + ([self.store_error] if self.store_error else []),
            "warnings": list(self.warnings),
        }

    def slices(self) -> dict[str, dict[str, Any]]:
        slices, substrate = self.embedding.slices, self.embedding.network.substrate
        for name, entry in slices.items():
            placement = self.embedding.placements[name]
            if placement.slice.survives and not placement.rejected:
                entry["survives"] = survives_now(placement, substrate)
            if placement.slice.elastic:
                loans = self.loans.get(name, {})
                for link, tunnel in zip(entry["links"], tunnel_names(placement), strict=True):
                    link["borrowed"] = plain(loans.get(tunnel, 0))
            if name in self.errors:
                entry["errors"] = list(self.errors[name])
        for name, reason in self.state.unreadable.items():
            slices[name] = {"state": "rejected", "reason": reason, "nodes": {}, "links": []}
        return slices

    def damage(self) -> dict[str, Any]:
        """As a damage file."""
        failed = named(self.embedding.damage, self.embedding.network.substrate)
        return {"version": 1, "failed": failed, "repair": self.state.requested.repair}

    def plan(self) -> dict[str, Any]:
        """The plan is None while nothing is down, or a new one is being made."""
        state, course = self.state, self.course if any(self.state.damage.kinds) else None
        shown: dict[str, Any] = {
            "planning": self.planning,
            "following": bool(course and course.followed),
        }
        shown |= {"stage": state.progress.stage, "next": None, "plan": None}
        if course:
            for step in course.plan.steps[course.step + 1 :]:
                done = step.repaired.without(state.damage)
                if any((due := step.repaired.without(done)).kinds):
                    shown["next"] = named(due, state.substrate)
                    break
            shown["plan"] = course.plan.to_dict() | {"first_stage": course.plan.terms.first_stage}
        return shown

    def orchestrators(self) -> set[str]:
        """The file's, and a cluster's sites. With neither, where controllers should stand."""
        known = {switch.name for switch in self.state.substrate.switches if switch.orchestrator}
        known.update(self.cluster["instances"] if self.cluster else ())
        return known or set(self.sites.controllers if self.sites else ())

    def drained(self) -> dict[str, Any]:
        requested, switches = self.state.requested, self.state.substrate.switches
        return {
            "switches": [switches[switch].name for switch in sorted(self.state.drained.switches)],
            "links": sorted(requested.drained_links),
            "slices_left": on_drained(self.state),
        }

    def topology(self) -> dict[str, Any]:
        substrate, damage = self.embedding.network.substrate, self.embedding.damage
        dead = damage.dead_links(substrate)
        return {
            "switches": {
                switch.name: {
                    "dpid": switch.dpid,
                    "up": index not in damage.switches,
                    "connected": switch.dpid in self.connected,
                    "datacenter": switch.datacenter,
                    "latitude": switch.latitude,
                    "longitude": switch.longitude,
                }
                for index, switch in enumerate(substrate.switches)
            },
            "links": [
                {
                    "name": link.name,
                    "between": [substrate.switches[end].name for end in link.ends],
                    "up": index not in dead,
                    "bandwidth": plain(link.bandwidth),
                    "reserved": plain(link.bandwidth - self.embedding.load.bandwidth[index]),
                    "load": None if index in dead else self._load(index),
                }
                for index, link in enumerate(substrate.links)
            ],
        }

    def _load(self, link: int) -> float | None:
        ends = self.state.cables.get(link, ())
        rates = (self.rates.get(end.dpid, {}).get(end.port) for end in ends)
        return max((rate for rate in rates if rate is not None), default=None)
