"""Lends the bandwidth that nobody has reserved to the tunnels of elastic slices."""

import math
from collections import defaultdict
from collections.abc import Mapping, Set

from ryu_psr.control.messages import CountMeters, MetersCounted
from ryu_psr.control.programming.dataplane import Dataplane
from ryu_psr.forwarding.overlay import TunnelName, tunnel_names
from ryu_psr.model import SLACK, Embedding, Placement, Substrate
from ryu_psr.planning.sharing.lending import Borrower, lend

_ROUND_SECONDS = 1
_SWITCHES_PER_SECOND = 100  # with more that meter elastic slices, a round takes longer
_MEASURED = 0.8  # of a round; the rest is for the second counts to arrive
_SLICES_AT_ONCE = 24

_Key = tuple[str, TunnelName]


class Lender:
    """Each round sets the loans, and then counts what is offered to their meters, twice.

    A switch may clear a meter's counters when its rate changes, so no count outlives its round.
    """

    def __init__(self, dataplane: Dataplane) -> None:
        self._dataplane = dataplane
        self._embedding: Embedding | None = None
        self._elastic: dict[str, Placement] = {}
        self._borrowers: dict[_Key, Borrower] = {}
        self._ends: dict[_Key, set[int]] = {}  # the dpids of each borrower's two nodes
        self._loans: dict[_Key, float] = {}
        self._unset: set[str] = set()  # the slices whose meters have yet to follow their loans
        self._lend_at, self._count_at = -math.inf, math.inf
        self._counts_left = 0
        self._meters: dict[int, dict[int, _Key]] = {}  # by dpid and number
        self._first_counts: dict[int, tuple[float, Mapping[int, int]]] = {}
        self._offered: dict[_Key, float] = {}

    def follow(self, embedding: Embedding) -> set[str]:
        """Take back what is no longer free, and return the slices that must give it up now."""
        if embedding is self._embedding:
            return set()
        self._embedding = embedding
        self._elastic = {n: its for n, its in embedding.placements.items() if its.slice.elastic}
        before = self._borrowers
        self._find_borrowers(embedding.network.substrate)
        kept = {
            key: loan
            for key, loan in self._loans.items()
            if key in self._borrowers and self._borrowers[key].links == before[key].links
        }
        lent: defaultdict[int, float] = defaultdict(float)
        for key, loan in kept.items():
            for link in self._borrowers[key].links:
                lent[link] += loan
        free = embedding.load.bandwidth
        cuts = {k: max(0, free[k]) / sum_ for k, sum_ in lent.items() if sum_ > free[k] + SLACK}
        for key, loan in kept.items() if cuts else ():
            if (part := min(cuts.get(link, 1) for link in self._borrowers[key].links)) < 1:
                kept[key] = math.floor(loan * part * 1000) / 1000
        return self._set_loans(kept)

    def lend(self, now: float, answering: Set[int]) -> None:
        """Begin a round, if one is due. A loan stands while a switch at its end cannot be told."""
        if self._embedding is None or not self._borrowers or now < self._lend_at:
            return
        borrowers, standing, free = {}, {}, list(self._embedding.load.bandwidth)
        for key, borrower in self._borrowers.items():
            if self._ends[key] <= answering:
                borrowers[key] = borrower._replace(demand=self._offered.get(key, 0))
            else:
                standing[key] = self._loans.get(key, 0)
                for link in borrower.links:
                    free[link] -= standing[key]
        self._unset |= self._set_loans(standing | lend(borrowers, free, self._loans))
        self._lend_at, self._count_at, self._counts_left = math.inf, now, 2

    def set_meters(self) -> None:
        for name in sorted(self._unset)[:_SLICES_AT_ONCE]:
            self._unset.remove(name)
            self._dataplane.follow_loans(name, vital=False)

    def counts(self, now: float) -> list[CountMeters]:
        """To be sent after the batches that set the meters."""
        if self._unset or now < self._count_at:
            return []
        self._counts_left -= 1
        if self._counts_left:
            self._meters, self._first_counts, self._offered = defaultdict(dict), {}, {}
            for name in self._elastic:
                for tunnel, dpid, number in self._dataplane.meters(name):
                    self._meters[dpid][number] = name, tunnel
        length = max(_ROUND_SECONDS, len(self._meters) / _SWITCHES_PER_SECOND)
        if self._counts_left:
            self._count_at = now + length * _MEASURED
        else:
            self._count_at, self._lend_at = math.inf, now + length * (1 - _MEASURED)
        return [CountMeters(dpid) for dpid in self._meters]

    def take(self, counted: MetersCounted, now: float) -> None:
        then, before = self._first_counts.setdefault(counted.dpid, (now, counted.octets))
        for number, key in self._meters.get(counted.dpid, {}).items() if now > then else ():
            if number in before and number in counted.octets:
                rate = (counted.octets[number] - before[number]) * 8e-6 / (now - then)
                self._offered[key] = max(rate, self._offered.get(key, 0))

    def _find_borrowers(self, substrate: Substrate) -> None:
        self._borrowers, self._ends = {}, {}
        for name, placement in self._elastic.items():
            tenant = placement.slice
            for tunnel, route in zip(tunnel_names(placement), placement.routes, strict=True):
                if route.hops:
                    key, link = (name, tunnel), tenant.links[route.link]
                    self._borrowers[key] = Borrower(tenant.weight, route.hops, 0, link.bandwidth)
                    ends = (placement.switches[node] for node in link.ends)
                    self._ends[key] = {substrate.switches[switch].dpid for switch in ends}

    def _set_loans(self, loans: dict[_Key, float]) -> set[str]:
        """Return the slices whose loans have changed."""
        self._loans = loans
        by_slice: dict[str, dict[TunnelName, float]] = {name: {} for name in self._elastic}
        for (name, tunnel), loan in loans.items():
            by_slice[name][tunnel] = loan
        old, self._dataplane.loans = self._dataplane.loans, by_slice
        return {name for name in old.keys() | by_slice if old.get(name) != by_slice.get(name)}
