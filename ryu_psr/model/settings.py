"""The `controller` section of a network file."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal, NamedTuple
from urllib.parse import urlsplit

Strategy = Literal["fixed", "links", "limited", "any"]
Objective = Literal["fair", "priority"]
EmbedMethod = Literal["fast", "exact", "covine-fast", "covine-ilp", "covine-opt"]
RecoverMethod = Literal["fast", "exact", "renovate", "dynamic"]
PlanMethod = Literal["fast", "exact", "two-phase"]
Clustering = Literal["trees", "cycles", "nearest"]


@dataclass(frozen=True, slots=True)
class PlacementSettings:
    """The `controller.placement` section. None is a key that was left out."""

    clusters: tuple[tuple[str, ...], ...] | None = None
    clustering: Clustering | None = None
    hops: int | None = None
    controllers: int | None = None
    sites: tuple[str, ...] | None = None
    max_delay_ms: float | None = None

    def conflicts(self) -> Iterator[tuple[str, str]]:
        """Each key that does not go with the others, and why."""
        if self.clusters and self.clustering:
            yield "clustering", "does not go with clusters; give one or the other"
        if self.hops and (self.clusters or self.clustering not in (None, "trees")):
            yield "hops", "applies only to the clustering trees"
        if self.clustering == "nearest" and self.sites is None:
            yield "clustering", "nearest needs sites"


@dataclass(frozen=True, slots=True)
class EtcdAccess:
    """The `controller.etcd` section. Paths are absolute."""

    ca_file: str | None = None
    cert_file: str | None = None
    key_file: str | None = None
    user: str | None = None
    password_file: str | None = None


class EtcdUrl(NamedTuple):
    members: list[tuple[str, int]]
    prefix: str

    @classmethod
    def parse(cls, text: str) -> "EtcdUrl":
        """Raises ValueError, without repeating a password.

        >>> EtcdUrl.parse("etcd://a,[::1]:12379/psr/")
        EtcdUrl(members=[('a', 2379), ('::1', 12379)], prefix='psr')
        """
        scheme, _, rest = text.partition("://")
        hosts, _, prefix = rest.partition("/")
        if "@" in hosts:
            raise ValueError("give etcd's user and password_file under controller.etcd")
        with suppress(ValueError):
            urls = [urlsplit(f"//{host}") for host in hosts.split(",")]
            members = [(url.hostname or "", url.port or 2379) for url in urls]
            if scheme == "etcd" and all(host for host, _ in members):
                return cls(members, prefix.strip("/") or "ryu-psr")
        raise ValueError(f"expected a file or etcd://host:port/prefix, not {json.dumps(text)}")


@dataclass(frozen=True, slots=True)
class Settings:
    """The `controller` section."""

    api: tuple[str, int] = ("127.0.0.1", 8080)
    state: str | None = None  # an absolute path or an etcd URL
    etcd: EtcdAccess = EtcdAccess()
    strategy: Strategy = "any"
    max_moves: tuple[int, int] = (1, 1)  # for `limited`: ordinary nodes, datacenter nodes
    objective: Objective = "fair"
    embed_method: EmbedMethod = "fast"
    recover_method: RecoverMethod = "fast"
    plan_method: PlanMethod = "fast"
    time_limit_s: float = 5
    token_file: str | None = None  # an absolute path
    probe_interval_ms: float = 100
    startup_wait_s: float = 10
    placement: PlacementSettings = field(default_factory=PlacementSettings)
