"""The damage file."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from ryu_psr.files.disasters import random_damage, region_damage
from ryu_psr.files.document import Document, Place, Source
from ryu_psr.files.names import Names
from ryu_psr.files.schema import DamageFile, EffortEntry, FailedEntry, RepairEntry, StageEntry
from ryu_psr.files.shape import validate
from ryu_psr.model import NO_DAMAGE, Damage, Effort, InputError, Network, Repair, Substrate

Lookup = Callable[[str, Place], int | None]


def load_damage(source: Source, network: Network) -> Damage:
    """Read damage to `network` from a YAML or JSON file, or from a mapping of the same shape.

    Raises `InputError` with every problem found.

    >>> import ryu_psr as psr
    >>> network = psr.load_network("configs/usnet.yaml")
    >>> psr.load_damage({"version": 1, "failed": {"switches": ["s12x"]}}, network)
    Traceback (most recent call last):
    ryu_psr.model.errors.InputError: failed.switches: no switch "s12x" (did you mean "s12"?)
    """
    return read_damage(Document.open(source), network)


def read_damage(document: Document, network: Network) -> Damage:
    file, names = validate(document, DamageFile), Names(network.substrate)
    failed, place = file.failed or FailedEntry(), document.top / "failed"
    switches = _listed(failed.switches, names.switch, place / "switches")
    links = frozenset(_links(failed.links, names, place / "links"))
    datacenters = _listed(failed.datacenters, partial(_datacenter, names), place / "datacenters")
    region = region_damage(failed.region, names, place / "region") if failed.region else NO_DAMAGE
    drawn = random_damage(failed.random, network.substrate) if failed.random else NO_DAMAGE
    damage = Damage(
        switches | region.switches | drawn.switches,
        links | region.links | drawn.links,
        datacenters | region.datacenters | drawn.datacenters,
        _repair(file.repair, names, document.top / "repair") if file.repair else None,
    )
    try:
        damage.stage_count(network.substrate)
    except InputError as error:
        (document.top / "repair").error(str(error))
    document.finish()
    return damage


def repair_section(repair: Repair, substrate: Substrate) -> dict[str, Any]:
    """A whole repair as the file writes it."""
    switches, links = substrate.switches, substrate.links
    section: dict[str, Any] = {"stages": [stage._asdict() for stage in repair.stages]}
    if repair.each_stage:
        section = {"each_stage": repair.each_stage._asdict()}
    effort = {
        "switches": {switches[n].name: each for n, each in repair.switch_effort.items()},
        "links": {links[n].name: each for n, each in repair.link_effort.items()},
        "datacenters": {switches[n].name: each for n, each in repair.datacenter_effort.items()},
    }
    return section | {"effort": effort, "link_weight": repair.link_weight}


def _datacenter(names: Names, name: str, place: Place) -> int | None:
    switch = names.switch(name, place)
    if switch is not None and not names.substrate.switches[switch].datacenter:
        place.error(f"switch {names.shown(switch)} is not a datacenter")
    return switch


def _listed(written: list[str], lookup: Lookup, place: Place) -> frozenset[int]:
    found = (lookup(name, place.item(index)) for index, name in enumerate(written))
    return frozenset(element for element in found if element is not None)


def _links(written: list[str | tuple[str, str]], names: Names, place: Place) -> Iterator[int]:
    for index, entry in enumerate(written):
        here = place.item(index)
        if isinstance(entry, tuple):
            if ends := names.ends(entry, here):
                yield from names.between(*ends, here)
        elif entry in names.substrate.switch_index and entry not in names.substrate.link_index:
            here.error(f'"{entry}" is a switch; write a pair in its own brackets, as in [[s1, s2]]')
        elif (link := names.link(entry, here)) is not None:
            yield link


def _repair(entry: RepairEntry, names: Names, place: Place) -> Repair:
    if entry.stages and entry.each_stage:
        (place / "each_stage").error("give either stages or each_stage, not both")
    effort, at = entry.effort or EffortEntry(), place / "effort"
    for key in "switches", "links":
        if entry.partial and getattr(effort, key):
            (at / key).error(
                "has no use in a partial repair, which takes the capacity that was lost"
            )
    return Repair(
        tuple(
            _arriving(stage, entry, place, place / "stages" / index)
            for index, stage in enumerate(entry.stages)
        ),
        _arriving(entry.each_stage, entry, place, place / "each_stage")
        if entry.each_stage
        else None,
        _efforts(effort.switches, names.switch, at / "switches"),
        _efforts(effort.links, names.link, at / "links"),
        _efforts(effort.datacenters, partial(_datacenter, names), at / "datacenters"),
        **entry.given("stages", "each_stage", "effort"),
    )


def _arriving(stage: StageEntry, repair: RepairEntry, section: Place, place: Place) -> Effort:
    given = stage.given()
    if not (section / "partial").broken:
        for whole, part in ("switches", "cpu"), ("links", "bandwidth"):
            if repair.partial and whole in given:
                (place / whole).error(f"a partial repair counts {part} instead")
            elif not repair.partial and part in given:
                (place / part).error(f'needs "partial: true" under repair; or count {whole}')
    keys = ("cpu", "bandwidth", "datacenters") if repair.partial else Effort._fields
    return Effort(*(given.get(key, 0) for key in keys))


def _efforts(written: Mapping[str, float], lookup: Lookup, place: Place) -> dict[int, float]:
    found = ((lookup(name, place / name), effort) for name, effort in written.items())
    return {element: effort for element, effort in found if element is not None}
