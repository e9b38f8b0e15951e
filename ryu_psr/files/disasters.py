"""Damage that a file describes instead of listing: a region, or a random draw."""

import random

from ryu_psr.files.document import Place
from ryu_psr.files.names import Names
from ryu_psr.files.schema import RandomEntry, RegionEntry
from ryu_psr.model import NO_DAMAGE, Damage, Substrate
from ryu_psr.model.geography import Position, distance_km, distance_to_line_km


def region_damage(entry: RegionEntry, names: Names, place: Place) -> Damage:
    """The switches and datacenters in a circle, and the links that cross it."""
    substrate = names.substrate
    if entry.radius_km is None:
        (place / "radius_km").error("missing; give the distance from the centre")
    centre, radius = _centre(entry, names, place / "centre"), entry.radius_km
    if centre is None or radius is None:
        return NO_DAMAGE
    at = {n: where for n, switch in enumerate(substrate.switches) if (where := switch.position)}
    if not at:
        place.error("no switch has a latitude and a longitude; give them in the network file")
    switches = {switch for switch in at if distance_km(centre, at[switch]) <= radius}
    links = (
        index
        for index, (a, b) in enumerate(link.ends for link in substrate.links)
        if a in switches
        or b in switches
        or (a in at and b in at and distance_to_line_km(centre, at[a], at[b]) <= radius)
    )
    inside = Damage(frozenset(switches), frozenset(links), frozenset(switches))
    return _drawn(inside, substrate, (entry.probability,) * 3, f"region {entry.seed}")


def random_damage(entry: RandomEntry, substrate: Substrate) -> Damage:
    switches = frozenset(range(len(substrate.switches)))
    everything = Damage(switches, frozenset(range(len(substrate.links))), switches)
    chances = entry.switches, entry.links, entry.datacenters
    return _drawn(everything, substrate, chances, f"random {entry.seed}")


def _centre(entry: RegionEntry, names: Names, place: Place) -> Position | None:
    if entry.centre is None:
        place.error("missing; name a switch, or give [latitude, longitude]")
    if not isinstance(entry.centre, str):
        return entry.centre
    if (switch := names.switch(entry.centre, place)) is None:
        return None
    if (position := names.substrate.switches[switch].position) is None:
        place.error(f"switch {names.shown(switch)} has no latitude and longitude")
    return position


def _drawn(exposed: Damage, substrate: Substrate, chances: tuple[float, ...], seed: str) -> Damage:
    """Each element draws by its name, so its fate does not depend on the rest of the file."""

    def fails(kind: int, name: str) -> bool:
        return random.Random(f"{seed} {kind} {name}").random() < chances[kind]

    switches, links = substrate.switches, substrate.links
    return Damage(
        frozenset(n for n in exposed.switches if fails(0, switches[n].name)),
        frozenset(n for n in exposed.links if fails(1, links[n].name)),
        frozenset(
            n for n in exposed.datacenters if switches[n].datacenter and fails(2, switches[n].name)
        ),
    )
