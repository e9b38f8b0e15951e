"""The controller's state at one moment, safe to read from another thread."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ryu_psr.model import Embedding


@dataclass(frozen=True, slots=True)
class Status:
    embedding: Embedding
    not_ready: str | None  # the reason
    connected: frozenset[int]
    errors: Mapping[str, Sequence[str]]  # by slice
    warnings: Sequence[str]
    counts: Mapping[str, int]
    recovery_seconds: float

    def slices(self) -> dict[str, dict[str, Any]]:
        slices = self.embedding.slices
        for name in slices.keys() & self.errors.keys():
            slices[name]["errors"] = list(self.errors[name])
        return slices

    def topology(self) -> dict[str, Any]:
        substrate, damage = self.embedding.network.substrate, self.embedding.damage
        dead = damage.dead_links(substrate)
        return {
            "switches": {
                switch.name: {
                    "dpid": switch.dpid,
                    "up": index not in damage.switches,
                    "connected": switch.dpid in self.connected,
                }
                for index, switch in enumerate(substrate.switches)
            },
            "links": [
                {
                    "name": link.name,
                    "between": [substrate.switches[end].name for end in link.ends],
                    "up": index not in dead,
                }
                for index, link in enumerate(substrate.links)
            ],
            "warnings": list(self.warnings),
        }
