"""Gives each switch its controller and its backups, and says what falls short."""

from collections.abc import Iterator, Mapping

import numpy as np

from ryu_psr.model import Sites
from ryu_psr.model.result import plain
from ryu_psr.model.settings import PlacementSettings
from ryu_psr.model.sites import Home
from ryu_psr.model.words import listed
from ryu_psr.planning.placement.atlas import FAILED, Indices
from ryu_psr.planning.placement.election import Election


def assign(
    election: Election, leaders: Indices, wishes: PlacementSettings, previous: Sites | None
) -> dict[str, Home]:
    """A switch keeps its home if it may, and otherwise takes the nearest that may serve it.

    Backups go by the delay in the undamaged network, so that a cut link does not reorder them.
    """
    atlas, homes = election.atlas, {}
    allowed, names = np.flatnonzero(atlas.allowed), np.array(atlas.names, object)
    standing_by = allowed if wishes.sites else np.unique(leaders)
    before = {name: home.site for name, home in previous.homes.items()} if previous else {}
    for switch, name in enumerate(atlas.substrate.switch_index):
        delay, intact = atlas.delay[switch], atlas.intact[switch]
        options = leaders[election.serves[switch]]
        if not len(options):
            options = leaders if len(leaders) else allowed
        site = options[np.lexsort((options, intact[options], delay[options]))[0]]
        kept = atlas.index.get(before.get(name, ""), FAILED)
        if kept in options and (delay[kept] <= election.limit or delay[site] > election.limit):
            site = kept
        others = standing_by[standing_by != site]
        order = np.lexsort((intact[others], np.isinf(delay[others])))
        reached = plain(delay[site]) if delay[site] < np.inf else None
        homes[name] = Home(atlas.names[site], tuple(names[others[order]]), reached)
    return homes


def shortfalls(election: Election, homes: Mapping[str, Home]) -> Iterator[str]:
    atlas = election.atlas
    if strangers := atlas.names[len(homes) :]:
        yield f"sites that are not in the network: {listed(strangers)}"
    delays = {n: home.delay_ms for n, home in homes.items() if atlas.part[atlas.index[n]] != FAILED}
    if cut_off := [name for name, delay in delays.items() if delay is None]:
        yield f"no path to a controller from {listed(cut_off)}"
    if late := {n: delay for n, delay in delays.items() if delay and delay > election.limit}:
        worst = sorted(late, key=lambda name: -late[name])
        shown = [f"{name} ({late[name]:g} ms)" for name in worst]
        yield f"over {election.max_delay_ms:g} ms to the controller from {listed(shown)}"
