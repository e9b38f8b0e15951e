"""Decides which instance is master of each switch. It runs in the planner."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from ryu_psr.control.messages import Command, Connected, Disconnected, Event, Offered, Release, Take

_TERM_SHIFT = 28
_GENERATIONS = 2**64  # a switch compares them on a circle


class Masters:
    """Instances go by their sites. `preferred` gives the order in which a dpid wants them.

    Generations start from the term, so a switch refuses any that an earlier planner hands out.
    """

    def __init__(self, term: int, preferred: Callable[[int], Sequence[str]]) -> None:
        self.master: dict[int, str] = {}
        self.later_term = 0  # one that a switch has heard of, if any
        self._term, self._generation = term, term << _TERM_SHIFT
        self._preferred = preferred
        self._offers: defaultdict[int, set[str]] = defaultdict(set)
        self._serving: set[int] = set()  # its master has read the switch
        self._known: set[int] = set()  # the core holds it connected
        self._outbox: list[tuple[str, Command]] = []

    def receive(self, site: str, event: Event) -> list[Event]:
        """Take an instance's event, and return what the core is to hear of it."""
        dpid = event.dpid
        if isinstance(event, Offered | Disconnected):
            if self.master.get(dpid) == site:
                del self.master[dpid]
                self._serving.discard(dpid)
            if isinstance(event, Offered):
                ahead = (event.generation - ((self._term + 1) << _TERM_SHIFT)) % _GENERATIONS
                if ahead < _GENERATIONS // 2:
                    self.later_term = max(self.later_term, self._term + 1 + (ahead >> _TERM_SHIFT))
                self._offers[dpid].add(site)
            else:
                self._offers[dpid].discard(site)
            return self.assign([dpid])
        if self.master.get(dpid) != site:
            return []
        if isinstance(event, Connected):
            self._serving.add(dpid)
            self._known.add(dpid)
        return [event] if dpid in self._serving else []

    def lose(self, site: str) -> list[Event]:
        offered = [dpid for dpid, sites in self._offers.items() if site in sites]
        return [event for dpid in offered for event in self.receive(site, Disconnected(dpid))]

    def assign(self, dpids: Iterable[int] | None = None) -> list[Event]:
        """Give each switch its best master. The core hears nothing of a mere handover."""
        lost: list[Event] = []
        for dpid in list(self._offers if dpids is None else dpids):
            offers, old = self._offers[dpid], self.master.get(dpid)
            choices = (*self._preferred(dpid), old, *sorted(offers))
            new = next((site for site in choices if site in offers), None)
            if new is None:
                del self._offers[dpid]
                if dpid in self._known:
                    self._known.remove(dpid)
                    lost.append(Disconnected(dpid))
            elif new != old and not self.later_term:
                self._serving.discard(dpid)
                self.master[dpid] = new
                self._generation += 1
                self._outbox += [(old, Release(dpid))] if old else []
                self._outbox.append((new, Take(dpid, self._generation % _GENERATIONS)))
        return lost

    def route(self, commands: Iterable[Command]) -> dict[str, list[Command]]:
        """What each instance is to do. During a handover, the new master's reading covers all."""
        outbox, self._outbox = self._outbox, []
        outbox += [(self.master[c.dpid], c) for c in commands if c.dpid in self._serving]
        routed = defaultdict(list)
        for site, command in outbox:
            routed[site].append(command)
        return routed
