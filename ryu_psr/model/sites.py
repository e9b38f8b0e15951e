"""Where the controllers sit, and which switch each serves.

Unlike the rest of the model this goes by name, so that it outlives a reload of the network.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ryu_psr.model.load import SLACK
from ryu_psr.model.result import Result
from ryu_psr.model.settings import PlacementSettings


@dataclass(frozen=True, slots=True)
class Cluster:
    """Working switches that reach each other, or were given together, and their controller."""

    switches: tuple[str, ...]
    leader: str
    origin: int  # its position in `Sites.drawn`


@dataclass(frozen=True, slots=True)
class Home:
    """The controller of one switch. `delay_ms` is None if no working path leads there."""

    site: str
    backups: tuple[str, ...]
    delay_ms: float | None

    def within(self, max_delay_ms: float | None) -> bool:
        if self.delay_ms is None:
            return False
        return max_delay_ms is None or self.delay_ms <= max_delay_ms + SLACK


@dataclass(frozen=True, slots=True)
class Peers:
    """Two controllers whose clusters have a switch in common."""

    between: tuple[str, str]
    delay_ms: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Sites(Result):
    """A placement of controllers.

    Only `to_dict` is public.
    """

    wishes: PlacementSettings
    drawn: tuple[tuple[str, ...], ...]  # the clusters before any damage
    led: tuple[Cluster, ...]
    homes: Mapping[str, Home]
    peerings: tuple[Peers, ...]
    cost: float
    unmet: tuple[str, ...] = ()
    changed: bool = True  # some leader, home or order of backups differs from the previous result

    @property
    def clusters(self) -> list[dict[str, Any]]:
        return [{"switches": list(c.switches), "leader": c.leader} for c in self.led]

    @property
    def controllers(self) -> list[str]:
        return list(dict.fromkeys(cluster.leader for cluster in self.led))

    @property
    def switches(self) -> dict[str, dict[str, Any]]:
        return {
            name: {"home": home.site, "backups": list(home.backups), "delay_ms": home.delay_ms}
            for name, home in self.homes.items()
        }

    @property
    def peers(self) -> list[dict[str, Any]]:
        return [{"between": list(p.between), "delay_ms": p.delay_ms} for p in self.peerings]

    @property
    def worst_delay_ms(self) -> float:
        return max((home.delay_ms or 0 for home in self.homes.values()), default=0)

    def served(self) -> dict[str, list[str]]:
        """For each controller, the switches whose home it is."""
        served: dict[str, list[str]] = {site: [] for site in self.controllers}
        for name, home in self.homes.items():
            served.setdefault(home.site, []).append(name)
        return served

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, as `--json` prints it."""
        return super().to_dict() | {
            "cost": self.cost,
            "worst_delay_ms": self.worst_delay_ms,
            "unmet": list(self.unmet),
            "controllers": self.controllers,
            "clusters": self.clusters,
            "peers": self.peers,
            "switches": self.switches,
        }

    def __repr__(self) -> str:
        counts = f"{len(self.controllers)} controllers, {len(self.led)} clusters"
        return f"<Sites: {counts}, cost {self.cost}>"
