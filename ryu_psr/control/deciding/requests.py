"""What the operator can ask for. Each turns a state into the next, in the worker process."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, TypeVar

from ryu_psr.control.deciding import healing, readmission
from ryu_psr.control.deciding.building import build
from ryu_psr.control.deciding.memory import Memory
from ryu_psr.control.deciding.state import Requested, State
from ryu_psr.files import load_network
from ryu_psr.files.damage import read_damage, repair_section
from ryu_psr.files.document import Document
from ryu_psr.files.network import add_slices
from ryu_psr.files.values import shown
from ryu_psr.model import Damage, Effort, InputError, Network
from ryu_psr.model.words import listed

T = TypeVar("T")
Kind = Literal["switches", "links"]


class NotFoundError(InputError):
    """A request names something that is not there."""


class ConflictError(InputError):
    """A request is well formed, but cannot be met as things are."""


def reload(state: State, path: Path, fixed: Mapping[str, Any]) -> State:
    """`fixed` has the settings that only a restart changes."""
    file = load_network(path)
    later = [
        f"controller.{key} has changed, which takes a restart"
        for key, value in fixed.items()
        if getattr(file.settings, key) != value
    ]
    file = replace(file, warnings=(*file.warnings, *later))
    after = _rebuilt(state, state.requested, file)
    if broken := [text for name, text in after.unreadable.items() if name not in state.unreadable]:
        raise ConflictError(*(f"{text} (a slice of the API: change it first)" for text in broken))
    return after


def put_slice(state: State, name: str, text: str) -> State:
    _require_api_slice(state, name)
    network = state.placed.network
    others = replace(network, slices={n: s for n, s in network.slices.items() if n != name})
    for error in add_slices(others, {name: text})[1].values():
        raise error
    after = _rebuilt(state, replace(state.requested, slices={**state.requested.slices, name: text}))
    if reason := after.placed.placements[name].reason:
        raise ConflictError(f"slice {name} rejected: {reason}")
    return after


def delete_slice(state: State, name: str) -> State:
    _require_api_slice(state, name)
    if name not in state.requested.slices:
        raise NotFoundError(f"no slice {shown(name)}")
    slices = {other: text for other, text in state.requested.slices.items() if other != name}
    return _rebuilt(state, replace(state.requested, slices=slices))


def drain(state: State, kind: Kind, name: str, *, drained: bool) -> State:
    requested, substrate = state.requested, state.substrate
    if kind == "switches":
        dpid = _known("switch", name, {switch.name: switch.dpid for switch in substrate.switches})
        dpids = _toggled(requested.drained_switches, dpid, drained)
        return _rebuilt(state, replace(requested, drained_switches=dpids))
    _known("link", name, substrate.link_index)
    return _rebuilt(
        state, replace(requested, drained_links=_toggled(requested.drained_links, name, drained))
    )


def reroute(state: State, names: Sequence[str], *, move_nodes: bool) -> State:
    for name in names:
        if name not in state.placed.placements:
            raise NotFoundError(f"no slice {shown(name)}")
    return readmission.rerouted(state, names or state.placed.placements, move_nodes=move_nodes)


def set_datacenter(state: State, name: str, *, failed: bool) -> State:
    known = {switch.name: switch.dpid for switch in state.substrate.switches if switch.datacenter}
    dpids = _toggled(state.requested.failed_datacenters, _known("datacenter", name, known), failed)
    return _reported(replace(state, requested=replace(state.requested, failed_datacenters=dpids)))


def report(state: State, text: str) -> State:
    """Take the datacenters and budgets of a damage file, and the links that no probe can reach."""
    substrate = state.substrate
    told = read_damage(Document.parse(text, "damage"), state.placed.network)
    if told.repair and told.repair.partial:
        raise InputError("damage: repair.partial: the controller sees only whole repairs")
    told.check_fits_a_plan(substrate)
    requested = replace(
        state.requested,
        failed_datacenters=frozenset(substrate.switches[n].dpid for n in told.datacenters),
        repair=repair_section(told.repair, substrate) if told.repair else None,
    )
    progress = state.progress
    if told.repair != state.repair:
        progress = replace(progress, stage=0, spent=Effort())
    seen = state.damage
    hidden = Damage(seen.switches).dead_links(substrate)
    damage = replace(seen, links=seen.links - hidden | hidden & told.links)
    placed = replace(state.placed, damage=damage)
    working = [substrate.switches[n].name for n in sorted(told.switches - seen.switches)]
    working += [substrate.links[n].name for n in sorted(told.links - seen.dead_links(substrate))]
    remarks = (f"not taken as failed, since they are seen to work: {listed(working)}",)
    state = replace(
        state, requested=requested, repair=told.repair, progress=progress, placed=placed
    )
    return _reported(replace(state, remarks=remarks if working else ()))


def _reported(state: State) -> State:
    damage = state.with_reports(state.damage)
    return healing.unless_over(state, healing.recovered(healing.facing(state, damage)))


def _rebuilt(state: State, requested: Requested, file: Network | None = None) -> State:
    mute = {state.substrate.switches[switch].dpid for switch in state.mute}
    memory = replace(Memory.of(state), requested=requested)
    if file is not None:
        memory = _without_dead_cables(memory, state, file)
    after = build(file or state.file, memory, state.view, mute)
    was = state.placed.placements
    lost = [
        f"slice {name} is running, and would be rejected: {placement.reason}"
        for name, placement in after.placed.placements.items()
        if placement.rejected and name in was and not was[name].rejected
    ]
    if lost:
        raise ConflictError(*lost)
    after, left = readmission.evacuated(healing.recovered(after))
    return replace(after, staying=left)


def _require_api_slice(state: State, name: str) -> None:
    if name in state.file.slices:
        raise ConflictError(f"slice {name} is in the network file: change it there, and reload")


def _known(kind: str, name: str, known: Mapping[str, int]) -> int:
    if name not in known:
        raise NotFoundError(f"no {kind} {shown(name)}")
    return known[name]


def _toggled(members: frozenset[T], member: T, wanted: bool) -> frozenset[T]:
    return members | {member} if wanted else members - {member}


def _without_dead_cables(memory: Memory, state: State, file: Network) -> Memory:
    """A link that is neither in the file nor working, and that no path waits for, is gone."""
    substrate, dpids = state.substrate, [switch.dpid for switch in file.substrate.switches]
    listed = Counter(frozenset(dpids[end] for end in link.ends) for link in file.substrate.links)
    cables = dict(memory.cables)
    seen = Counter(frozenset(end.dpid for end in cable) for cable in cables.values())
    for link in sorted(state.damage.links & state.cables.keys()):
        name, ends = substrate.links[link].name, frozenset(end.dpid for end in state.cables[link])
        needed = name in file.substrate.link_index or state.placed.load.on_link[link]
        if seen[ends] > listed[ends] and not needed:
            seen[ends] -= 1
            del cables[name]
    return replace(memory, cables=cables)
