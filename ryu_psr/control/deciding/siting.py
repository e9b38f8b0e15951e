"""Keeps the placement of controllers up to date with the network."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from ryu_psr.control.deciding.state import State
from ryu_psr.model import Sites
from ryu_psr.planning import update_controllers


class Siting:
    """`ranking` has, by dpid, the sites that should be a switch's master, best first."""

    def __init__(self, sites: Sites | None, state: State) -> None:
        self.sites: Sites | None = None
        self.ranking: Mapping[int, Sequence[str]] = {}
        self.processes: frozenset[str] = frozenset()  # the sites of a cluster's instances
        self.job: Callable[[], Sites] | None = None
        self._seen: object = None
        self._asked: object = None
        self.take(sites, state)

    def next_job(self, state: State) -> None:
        """Ask for a new placement if anything that it depends on has changed."""
        if self._seen == (state, self.processes):
            return
        self._seen = state, self.processes
        network, damage = state.placed.network, state.damage
        question = (
            network.substrate,
            network.settings,
            damage.switches,
            damage.links,
            self.processes,
        )
        if question == self._asked:
            return
        self._asked, self.job = question, None
        if len(damage.switches) < len(network.substrate.switches):
            self.job = partial(
                update_controllers,
                replace(network, slices={}),
                damage,
                self.sites if not self._idle(state) else None,
                sites=self.processes or None,
                time_limit=network.settings.time_limit_s,
            )

    def _idle(self, state: State) -> bool:
        """Whether an instance on a working switch serves none, and by default it would."""
        wishes, switches = state.settings.placement, state.substrate.switches
        if self.sites is None or wishes.clusters or wishes.clustering or wishes.hops:
            return False
        failed = {switches[switch].name for switch in state.damage.switches}
        return bool(self.processes - failed - set(self.sites.controllers))

    def take(self, sites: Sites | None, state: State) -> None:
        self.job = None
        if sites is not None:
            homes = ((s.dpid, sites.homes.get(s.name)) for s in state.substrate.switches)
            self.sites = sites
            self.ranking = {dpid: (home.site, *home.backups) for dpid, home in homes if home}
