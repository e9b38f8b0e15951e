"""The keys of the network, damage and dependency files.

Even a required key defaults to None, so that an entry with one bad value can still have its
other values checked. The code that reads the key reports it missing.
"""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, PlainValidator, model_validator

from ryu_psr.files import values
from ryu_psr.model import Connectivity, Objective, Strategy
from ryu_psr.model.settings import Clustering, EmbedMethod, PlanMethod, RecoverMethod

Name = Annotated[str, PlainValidator(values.name)]
Pair = Annotated[tuple[str, str], PlainValidator(values.pair)]
Location = Annotated[str, PlainValidator(values.location)]
Number = Annotated[float, PlainValidator(values.number)]
Count = Annotated[int, PlainValidator(values.count)]
Capacity = Annotated[float, PlainValidator(values.capacity)]
Bandwidth = Annotated[float, PlainValidator(values.bandwidth)]
Flag = Annotated[bool, PlainValidator(values.flag)]
Probability = Annotated[float, PlainValidator(values.probability)]


class Entry(BaseModel):
    """A mapping with fixed keys. A key with no value counts as left out."""

    model_config = ConfigDict(extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return {} if data is None else data
        known = cls.model_fields
        return {key: value for key, value in data.items() if value is not None or key not in known}

    def given(self, *without: str) -> dict[str, Any]:
        """The keys that were written, so that the model's own defaults fill in the rest."""
        return {key: getattr(self, key) for key in self.model_fields_set if key not in without}


class DefaultsEntry(Entry):
    bandwidth: Bandwidth | None = None
    cost: Number | None = None
    delay_ms: Number | None = None
    cpu: Capacity | None = None


class SwitchEntry(Entry):
    dpid: Annotated[int, PlainValidator(values.dpid)] | None = None
    cpu: Capacity | None = None
    datacenter: Flag | None = None
    utility: Number | None = None
    orchestrator: Flag | None = None
    latitude: Annotated[float, PlainValidator(values.latitude)] | None = None
    longitude: Annotated[float, PlainValidator(values.longitude)] | None = None


class LinkEntry(Entry):
    between: Pair | None = None
    name: Name | None = None
    bandwidth: Bandwidth | None = None
    cost: Number | None = None
    delay_ms: Number | None = None


class SubstrateEntry(Entry):
    file: Location | None = None
    defaults: DefaultsEntry | None = None
    switches: dict[Name, SwitchEntry] = {}
    links: list[LinkEntry] = []


class NodeEntry(Entry):
    candidates: list[Name] | None = None
    cpu: Number | None = None
    datacenter: Flag | None = None
    ports: list[Name] = []
    at: Name | None = None


class SliceLinkEntry(Entry):
    between: Pair | None = None
    bandwidth: Bandwidth | None = None
    penalty: Number | None = None
    path: list[Name] | None = None
    via: list[Name] = []


class SliceEntry(Entry):
    weight: Number | None = None
    survives: Count | None = None
    fast_failover: Flag | None = None
    elastic: Flag | None = None
    connectivity: Connectivity | None = None
    stage_weights: list[Number] = []
    nodes: dict[Name, NodeEntry] = {}
    links: list[SliceLinkEntry] = []


class EtcdEntry(Entry):
    ca_file: Location | None = None
    cert_file: Location | None = None
    key_file: Location | None = None
    user: Name | None = None
    password_file: Location | None = None


class PlacementEntry(Entry):
    clusters: list[list[Name] | None] | None = None
    clustering: Clustering | None = None
    hops: Annotated[int, PlainValidator(values.positive_count)] | None = None
    controllers: Annotated[int, PlainValidator(values.positive_count)] | None = None
    sites: list[Name] | None = None
    max_delay_ms: Number | None = None


class ControllerEntry(Entry):
    api: Annotated[tuple[str, int], PlainValidator(values.address)] | None = None
    state: Location | None = None
    etcd: EtcdEntry | None = None
    strategy: Strategy | None = None
    max_moves: Annotated[tuple[int, int], PlainValidator(values.moves)] | None = None
    objective: Objective | None = None
    embed_method: EmbedMethod | None = None
    recover_method: RecoverMethod | None = None
    plan_method: PlanMethod | None = None
    time_limit_s: Annotated[float, PlainValidator(values.positive)] | None = None
    token_file: Location | None = None
    probe_interval_ms: Annotated[float, PlainValidator(values.positive)] | None = None
    startup_wait_s: Number | None = None
    placement: PlacementEntry | None = None


class NetworkFile(Entry):
    version: Count | None = None
    substrate: SubstrateEntry | None = None
    slices: dict[Name, SliceEntry] = {}
    controller: ControllerEntry | None = None


class RegionEntry(Entry):
    centre: Annotated[str | tuple[float, float], PlainValidator(values.centre)] | None = None
    radius_km: Number | None = None
    probability: Probability = 1
    seed: Count = 0


class RandomEntry(Entry):
    switches: Probability = 0
    links: Probability = 0
    datacenters: Probability = 0
    seed: Count = 0


class FailedEntry(Entry):
    switches: list[Name] = []
    links: list[Annotated[str | tuple[str, str], PlainValidator(values.link)]] = []
    datacenters: list[Name] = []
    region: RegionEntry | None = None
    random: RandomEntry | None = None


class StageEntry(Entry):
    switches: Number | None = None
    links: Number | None = None
    datacenters: Number | None = None
    cpu: Number | None = None
    bandwidth: Bandwidth | None = None


class EffortEntry(Entry):
    switches: dict[Name, Number] = {}
    links: dict[Name, Number] = {}
    datacenters: dict[Name, Number] = {}


class RepairEntry(Entry):
    stages: list[StageEntry] = []
    each_stage: StageEntry | None = None
    effort: EffortEntry | None = None
    link_weight: Number | None = None
    partial: Flag | None = None


class DamageFile(Entry):
    version: Count | None = None
    failed: FailedEntry | None = None
    repair: RepairEntry | None = None


class ClusterEntry(Entry):
    may_support: list[Name] | None = None


class MemberEntry(Entry):
    supported_by: list[Name] = []
    cluster: Name | None = None
    may_support: list[Name] | None = None
    utility: Number | None = None
    effort: Number | None = None


class DependencyFile(Entry):
    version: Count | None = None
    clusters: dict[Name, ClusterEntry] = {}
    functions: dict[Name, MemberEntry] = {}
    infrastructure: dict[Name, MemberEntry] = {}
    links: list[Pair] = []
