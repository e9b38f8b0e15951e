"""All that is seen of the network, and whether it can be trusted yet."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

from ryu_psr.control.messages import Connected, Port
from ryu_psr.control.seeing import differences
from ryu_psr.control.seeing.diagnosis import Diagnosis, Finding
from ryu_psr.control.seeing.inventory import Inventory
from ryu_psr.control.seeing.observer import PORT_DOWN, Observer
from ryu_psr.control.seeing.ports import HostPorts
from ryu_psr.forwarding.overlay import Cable, End
from ryu_psr.model import Damage, Network, Substrate

_PROOF_ROUNDS = 5


@dataclass(frozen=True, slots=True)
class Described:
    """A switch as an earlier run knew it."""

    name: str
    ports: list[Port]
    cabled: list[int]  # those of its ports that end a cable


class Watch:
    """While `waiting`, switches are still arriving, and what is missing has not failed.

    With no `network`, every switch is used and nothing is waited for.
    """

    def __init__(
        self, network: Network | None, key: bytes, has_host: Callable[[End], bool]
    ) -> None:
        self._has_file, self._has_host = network is not None, has_host
        network = network or Network()
        self.observer = Observer(key, network.settings.probe_interval_ms / 1000, self._may_be_link)
        self.discovery, self.health = self.observer.discovery, self.observer.health
        self.diagnosis = Diagnosis(self.health)
        self.connected: frozenset[int] = frozenset()
        self.waiting = self._has_file
        self._last_arrival = math.inf
        self._cables_recalled = False
        self._came_empty: set[int] = set()
        self._mute_at_review: frozenset[int] = frozenset()
        self.follow(network, network.substrate, {}, 0)

    def follow(
        self, network: Network, listed: Substrate, cables: Mapping[int, Cable], now: float
    ) -> None:
        """Match what is seen to another network, of which the file gives `listed`."""
        self._patience = network.settings.startup_wait_s
        self.health.interval = network.settings.probe_interval_ms / 1000
        self.ports = HostPorts(network)
        self.inventory = Inventory(network.substrate, adopt=not self._has_file)
        self.inventory.listed_links = len(listed.links)
        for link, cable in cables.items():
            self.inventory.bind(link, cable)
        self.inventory.match(self.diagnosis.view, self.discovery.devices)
        for end in [end for end in self.discovery.cables if self.ports.owner(end, self.discovery)]:
            self.observer.unplug(end, now, "now a host port")

    def recall(self, switches: Mapping[int, Described], cables: Iterable[Cable]) -> None:
        """Probe the cables of an earlier run. Their neighbours still bounce pings."""
        for dpid in switches.keys() & self.inventory.switch_of.keys():
            self.observer.describe(dpid, switches[dpid].name, switches[dpid].ports, 0)
        for cable in cables:
            if all(end.dpid in switches and end.port in switches[end.dpid].cabled for end in cable):
                self._cables_recalled |= self.observer.recall(cable)

    def connect(self, event: Connected, now: float) -> list[End]:
        """Take in a switch, and return its ports that are not as they were."""
        self.connected |= {event.dpid}
        if not event.rules:
            self._came_empty.add(event.dpid)
        return self.observer.connect(event, now)

    def disconnect(self, dpid: int, now: float) -> None:
        self.connected -= {dpid}
        self.health.disconnect(dpid, now)

    @property
    def mute(self) -> frozenset[int]:
        """The dpids of the switches that forward, but do not answer."""
        return self.diagnosis.view.switches - self.health.answering

    def fresh_cut(self) -> Cable | None:
        """The cable whose port has just gone down, if that is the only trouble in sight."""
        health = self.health
        if not (health.changed and len(health.failures) == 1 and self.diagnosis.settled):
            return None
        [(cable, (_, sign))] = health.failures.items()
        alone = sign == PORT_DOWN and all(end.dpid in health.answering for end in cable)
        return cable if alone else None

    def look(self, now: float) -> tuple[Finding, Damage] | None:
        """A change in what works, with all the damage that there is now."""
        finding = self.diagnosis.update(now)
        if finding is None:
            return None
        self.inventory.match(self.diagnosis.view, self.discovery.devices)
        damage = self.inventory.damage(self.diagnosis.view)
        if self._has_file and len(damage.switches) == len(self.inventory.switch_of):
            self.waiting, self._last_arrival = True, math.inf
            self._came_empty.clear()
        elif not finding.failure:
            self._last_arrival = now
        return finding, damage

    def stop_waiting(self, seen: Damage, expected: Damage, now: float) -> bool:
        """End the wait if all that was expected is there, or the rest will not come."""
        substrate, waited = self.inventory.substrate, now - self._last_arrival
        if waited < 0 or not self.diagnosis.settled:
            return False
        # A switch that kept running bounces pings, so one that does not is dead and not just late.
        proven = (
            self._cables_recalled
            and not (self._came_empty or self.mute)
            and 2 * len(seen.switches) < len(substrate.switches)
            and waited >= _PROOF_ROUNDS * self.health.period
        )
        complete = seen.switches <= expected.switches and (
            seen.links <= expected.dead_links(substrate)
        )
        self.waiting = not (complete or proven or waited >= self._patience)
        return not self.waiting

    def unsettled(self) -> str | None:
        """Why the topology is not known yet, if it is not."""
        if self.waiting or not self.diagnosis.view.switches:
            return "waiting for switches and links"
        searching = not (
            self._has_file or self.health.answering.isdisjoint(self.discovery.probation)
        )
        if searching or not self.diagnosis.settled:
            return "the topology is changing"
        return None

    def warnings(self) -> Iterator[str]:
        view, inventory = self.diagnosis.view, self.inventory
        # A dead switch looks like this for a moment, so it must hold from one review to the next.
        was_mute, self._mute_at_review = self._mute_at_review, self.mute
        for dpid in sorted(was_mute & self.mute) if not self.waiting else ():
            yield f"switch {inventory.name(dpid)} does not answer, but still forwards"
        for link in sorted(inventory.wiring(self.diagnosis.damper.held)):
            yield f"link {inventory.substrate.links[link].name} flaps, and is held down"
        if self._has_file:
            yield from differences.surplus(inventory, self.discovery, self.ports, view)
            if not self.waiting:
                yield from differences.missing(inventory, self.discovery, self.ports)

    def _may_be_link(self, end: End) -> bool:
        return not (self.ports.owner(end, self.discovery) or self._has_host(end))
