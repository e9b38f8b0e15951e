"""What outlives the process, as JSON texts under keys. A store holds them."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

from pydantic import TypeAdapter

from ryu_psr.control.deciding.memory import DamageMemory, Memory, SliceMemory
from ryu_psr.control.deciding.state import Requested, State
from ryu_psr.control.programming.dataplane import Choices
from ryu_psr.control.programming.installer import Owner
from ryu_psr.control.seeing.discovery import Discovery
from ryu_psr.control.seeing.watch import Described
from ryu_psr.forwarding.numbers import Held, Pool
from ryu_psr.forwarding.overlay import Cable, End, Tree
from ryu_psr.model import InputError, Placement, Sites, Substrate

Changes = dict[str, Callable[[], str] | None]
"""For each key, what makes its text, later and on any thread. None removes the record."""

_Numbers = list[tuple[Any, list[tuple[Pool, int]]]]  # by purpose


@dataclass(frozen=True, slots=True)
class SwitchRecord(Described):
    numbers: _Numbers


@dataclass(frozen=True, slots=True)
class SliceRecord:
    placement: SliceMemory
    tree: Tree
    numbers: _Numbers

    def __post_init__(self) -> None:
        for position, link in enumerate(self.placement.links):
            if len(link.paths) != 1 + self.placement.spares.count(position):
                raise ValueError("a link has one path, and one for each of its spares")


@dataclass(frozen=True, slots=True)
class Stored:
    memory: Memory = field(default_factory=Memory)
    switches: Mapping[int, SwitchRecord] = field(default_factory=dict)
    choices: Mapping[Owner, Choices] = field(default_factory=dict)
    next_tags: Mapping[int, Mapping[int, int]] = field(default_factory=dict)
    sites: Sites | None = None


def read(texts: Mapping[str, str], source: str) -> Stored:
    """Raises InputError, naming `source`, if a record is damaged."""
    requested, damage = Requested(), DamageMemory()
    cables: dict[str, Cable] = {}
    slices, switches = {}, {}
    choices: dict[Owner, Choices] = {}
    sites, next_tags = None, {}
    with suppress(ValueError):  # it is only worked out from the rest, and can be again
        sites = _adapter(Sites).validate_json(texts.get("sites", ""))
    for key, text in texts.items():
        kind, _, name = key.partition("/")
        try:
            if kind == "requested":
                requested = _adapter(Requested).validate_json(text)
            elif kind == "damage":
                damage = _adapter(DamageMemory).validate_json(text)
            elif kind == "link":
                cables[name] = _adapter(Cable).validate_json(text)
            elif kind == "switch":
                switch = switches[int(name, 16)] = _adapter(SwitchRecord).validate_json(text)
                choices[int(name, 16)] = Choices(_held(switch.numbers))
            elif kind == "tags":
                next_tags[int(name, 16)] = _adapter(dict[int, int]).validate_json(text)
            elif kind == "slice":
                record = _adapter(SliceRecord).validate_json(text)
                slices[name] = record.placement
                choices[name] = Choices(_held(record.numbers), record.tree)
        except (ValueError, TypeError):
            raise InputError(
                f"{source}: the record {key!r} is damaged; restore a backup, or move the state "
                "away to start afresh"
            ) from None
    return Stored(Memory(requested, damage, cables, slices), switches, choices, next_tags, sites)


def of_requested(requested: Requested) -> Changes:
    return {"requested": partial(_text, Requested, requested)}


def of_sites(sites: Sites) -> Changes:
    return {"sites": partial(_text, Sites, sites)}


def of_state(old: State | None, new: State) -> Changes:
    """The records of `new`, slices aside, that may differ from those of `old`."""
    changes: Changes = {"damage": lambda: _text(DamageMemory, DamageMemory.of(new))}
    if old is None or old.requested != new.requested:
        changes |= of_requested(new.requested)
    if old is None or old.substrate is not new.substrate or old.cables != new.cables:
        was, now = _cables(old) if old else {}, _cables(new)
        changes |= {f"link/{name}": None for name in was.keys() - now.keys()}
        changes |= {
            f"link/{name}": partial(_text, Cable, cable)
            for name, cable in now.items()
            if was.get(name) != cable
        }
    return changes


def of_switch(dpid: int, discovery: Discovery, choices: Choices) -> Changes:
    device = discovery.devices[dpid]
    name, ports = device.name, list(device.ports.values())
    cabled = [number for number in device.ports if End(dpid, number) in discovery.cables]

    def text() -> str:
        return _text(SwitchRecord, SwitchRecord(name, ports, cabled, _by_purpose(choices.numbers)))

    return {f"switch/{dpid:016x}": text}


def of_tags(dpid: int, next_tags: Mapping[int, int]) -> Changes:
    return {f"tags/{dpid:016x}": partial(_text, dict[int, int], dict(next_tags))}


def of_slice(
    name: str, placement: Placement | None, substrate: Substrate, choices: Choices
) -> Changes:
    if placement is None or placement.rejected:
        return {f"slice/{name}": None}

    def text() -> str:
        memory = SliceMemory.of(placement, substrate)
        return _text(SliceRecord, SliceRecord(memory, choices.tree, _by_purpose(choices.numbers)))

    return {f"slice/{name}": text}


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _text(kind: Any, value: object) -> str:
    return _adapter(kind).dump_json(value).decode()


def _cables(state: State) -> dict[str, Cable]:
    return {state.substrate.links[link].name: cable for link, cable in state.cables.items()}


def _by_purpose(held: Held) -> _Numbers:
    grouped = defaultdict(list)
    for (pool, purpose), number in held.items():
        grouped[purpose].append((pool, number))
    return list(grouped.items())


def _held(numbers: _Numbers) -> Held:
    return {(pool, _tupled(purpose)): n for purpose, taken in numbers for pool, n in taken}


def _tupled(value: Any) -> Any:
    return tuple(map(_tupled, value)) if isinstance(value, list) else value
