"""The bandwidth and CPU that a planner may still hand out."""

import math
from array import array
from collections.abc import Iterable, Iterator, Set
from contextlib import contextmanager

from ryu_psr.model import NO_DAMAGE, SLACK, Damage, Hops, Load, Node, Substrate


class Room:
    """A planner's own copy of what is free, with bookings that can be undone.

    Whatever has failed, or touches a switch in `avoid`, has minus infinity free. One comparison
    then covers both health and capacity, even for a demand of 0.
    """

    def __init__(
        self,
        substrate: Substrate,
        load: Load | None = None,
        damage: Damage = NO_DAMAGE,
        avoid: Set[int] = frozenset(),
    ) -> None:
        load = load or Load.empty(substrate)
        self.substrate = substrate
        self.damage = damage
        self.bandwidth = load.bandwidth[:]
        self.cpu = load.cpu[:]
        self._journal: list[tuple[array[float], int, float]] | None = None
        closed = Damage(switches=damage.switches.union(avoid), links=damage.links)
        for link in closed.dead_links(substrate):
            self.bandwidth[link] = -math.inf
        for switch in closed.switches:
            self.cpu[switch] = -math.inf
        self.closed = closed.switches

    def carries(self, link: int, bandwidth: float = 0) -> bool:
        return self.bandwidth[link] >= bandwidth - SLACK

    def serves(self, node: Node, switch: int) -> bool:
        """Whether `switch` is open to `node`, candidates and CPU aside."""
        if switch in self.closed:
            return False
        return not node.datacenter or (
            self.substrate.switches[switch].datacenter and switch not in self.damage.datacenters
        )

    def holds(self, node: Node, switch: int) -> bool:
        """Whether `switch` is open to `node` and has its CPU free, candidates aside."""
        return self.cpu[switch] >= node.cpu - SLACK and self.serves(node, switch)

    def book(self, hops: Hops, bandwidth: float) -> None:
        self._add(self.bandwidth, hops, -bandwidth)

    def release(self, hops: Hops, bandwidth: float) -> None:
        self._add(self.bandwidth, hops, bandwidth)

    def book_cpu(self, switch: int, cpu: float) -> None:
        self._add(self.cpu, (switch,), -cpu)

    def release_cpu(self, switch: int, cpu: float) -> None:
        self._add(self.cpu, (switch,), cpu)

    def price(self, hops: Hops, bandwidth: float) -> float:
        """The cost of a path, nudged so that fewer hops win a tie, also at a bandwidth of 0."""
        lengths = self.substrate.lengths
        return (bandwidth or SLACK) * sum([lengths[hop] for hop in hops])

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Undo on exit all that is booked or released inside, without rounding error."""
        outer = self._journal
        journal = self._journal = []
        try:
            yield
        finally:
            self._journal = outer
            for free, index, amount in reversed(journal):
                free[index] = amount

    def _add(self, free: "array[float]", indices: Iterable[int], amount: float) -> None:
        journal = self._journal
        for index in indices:
            if journal is not None:
                journal.append((free, index, free[index]))
            free[index] += amount
