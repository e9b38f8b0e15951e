"""Makes the state from a network file and a memory: at the start, and after each request."""

from collections.abc import Mapping, Set
from dataclasses import replace

from ryu_psr.control.deciding.carrying import carry
from ryu_psr.control.deciding.memory import Memory
from ryu_psr.control.deciding.state import State
from ryu_psr.control.seeing.diagnosis import View
from ryu_psr.control.seeing.inventory import Inventory
from ryu_psr.files import load_damage
from ryu_psr.files.network import add_slices
from ryu_psr.model import Damage, Embedding, InputError, Network


def build(
    file: Network, memory: Memory, view: View | None = None, mute: Set[int] = frozenset()
) -> State:
    """With no `view`, the damage is as remembered. `mute` has dpids."""
    requested, warnings = memory.requested, list(file.warnings)
    for name in sorted(requested.slices.keys() & file.slices.keys()):
        warnings.append(f"slice {name} is in the network file, which replaces that of the API")
    requested = replace(
        requested, slices={n: t for n, t in requested.slices.items() if n not in file.slices}
    )

    inventory = Inventory(file.substrate, adopt=False)
    link_of = inventory.recall(memory.cables)
    if view is not None:
        inventory.match(view, {})
    substrate = inventory.substrate
    link_of = substrate.link_index | link_of
    damage = Damage(
        inventory.switches(memory.damage.switches), _found(memory.damage.links, link_of)
    )
    if view is not None:
        damage = inventory.damage(view).recalling(damage, substrate)
    datacenters = inventory.switches(requested.failed_datacenters)
    drained = Damage(
        inventory.switches(requested.drained_switches),
        _found(requested.drained_links, link_of),
    )
    for name in sorted(requested.drained_links - link_of.keys()):
        warnings.append(f"link {name} is gone, and its drain with it")
    requested = replace(
        requested, drained_links=frozenset(substrate.links[n].name for n in drained.links)
    )

    network, unreadable = add_slices(replace(file, substrate=substrate), requested.slices)
    try:
        repair = load_damage({"version": 1, "repair": requested.repair}, network).repair
    except InputError as error:
        repair = None
        warnings.append(f"the reported repair budgets no longer fit, and are ignored: {error}")
    empty = State(
        file=file,
        placed=Embedding.of(network, (), replace(damage, datacenters=datacenters)),
        requested=requested,
        view=view,
        cables=dict(inventory.cable_of),
        mute=inventory.switches(mute),
        drained=drained,
        repair=repair,
        progress=memory.damage.progress,
        carried=memory.damage.carried,
        unreadable={name: "; ".join(error.problems) for name, error in unreadable.items()},
        warnings=tuple(warnings),
    )
    return carry(empty, memory.slices, link_of)


def _found(names: Set[str], index: Mapping[str, int]) -> frozenset[int]:
    return frozenset(index[name] for name in names if name in index)
