"""The delay between every two switches, with and without the damage."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from ryu_psr.model import NO_DAMAGE, Damage, Substrate
from ryu_psr.planning.embedding.distances import Distances
from ryu_psr.planning.room import Room

Delays = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

FAILED = -1


class Atlas:
    """A site that the substrate lacks is numbered after its switches, and counts as failed.

    `part` has one number for all switches that reach each other, and `FAILED` for the failed.
    """

    def __init__(self, substrate: Substrate, damage: Damage, sites: Sequence[str] | None) -> None:
        self.substrate = substrate
        self.names = list(dict.fromkeys([*substrate.switch_index, *(sites or ())]))
        self.index = {name: number for number, name in enumerate(self.names)}
        self.allowed = np.zeros(len(self.names), bool)
        self.allowed[self.numbers(sites or self.names)] = True
        self.intact = self.delay = self._measured(NO_DAMAGE)
        if damage.switches or damage.links:
            self.delay = self._measured(damage)
        self.part = np.array(
            [row.argmax() if row.any() else FAILED for row in np.isfinite(self.delay)], np.intp
        )

    def numbers(self, names: Iterable[str]) -> list[int]:
        """The positions of those `names` that are still known."""
        return [self.index[name] for name in names if name in self.index]

    def named(self, switches: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.names[switch] for switch in switches)

    def _measured(self, damage: Damage) -> Delays:
        substrate, table = self.substrate, np.full((len(self.names),) * 2, np.inf)
        lengths = [link.delay_ms for link in substrate.links]
        distances, count = (
            Distances(Room(substrate, damage=damage), lengths),
            len(substrate.switches),
        )
        for switch in range(count):
            if switch not in damage.switches:
                table[switch, :count] = distances.row(switch)
        # The two directions add up in different orders, and may differ in the last digit.
        symmetric: Delays = np.minimum(table, table.T)
        return symmetric
