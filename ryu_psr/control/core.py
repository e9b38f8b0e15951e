"""The one loop: observe, find the damage, plan, compile, install."""

import math
from collections.abc import Iterator

from ryu_psr.control import differences, story
from ryu_psr.control.dataplane import Dataplane
from ryu_psr.control.diagnosis import Diagnosis, Finding
from ryu_psr.control.healing import Healer, OneSlice
from ryu_psr.control.inventory import Inventory
from ryu_psr.control.journal import Journal, log
from ryu_psr.control.messages import (
    Command,
    Confirmed,
    Connected,
    Disconnected,
    EchoReply,
    Event,
    FrameIn,
    PortChanged,
    Refused,
)
from ryu_psr.control.observer import Observer
from ryu_psr.control.ports import HostPorts
from ryu_psr.control.probes import is_lldp
from ryu_psr.control.programming import Programmer
from ryu_psr.control.status import Status
from ryu_psr.forwarding.overlay import Cable, End
from ryu_psr.model import Network

_REVIEW_SECONDS = 0.5


class Core:
    """Pass each event to `handle`. Call `step` after a burst of them, and as time passes.

    With no network, every switch is used and every host is in one slice. `key` signs the probes.
    """

    def __init__(self, network: Network | None, key: bytes) -> None:
        self._has_file = network is not None
        network = network or Network()
        self.settings = network.settings
        self._now = self._review_at = -math.inf
        self._ports = HostPorts(network)
        self._observer = Observer(key, self.settings.probe_interval_ms / 1000, self._may_be_link)
        self._discovery, self._health = self._observer.discovery, self._observer.health
        self._diagnosis = Diagnosis(self._health)
        self._inventory = Inventory(network.substrate, adopt=not self._has_file)
        self._healer = (Healer if self._has_file else OneSlice)(network)
        self._dataplane = Dataplane()
        self._installer = self._dataplane.installer
        ports = self._ports if self._has_file else None
        self._programmer = Programmer(self._dataplane, self._discovery, ports)
        self._journal = Journal()
        self._wiring: dict[int, Cable] = {}
        self._connected: frozenset[int] = frozenset()
        self._avoided: frozenset[int] = frozenset()
        self._mute: frozenset[int] = frozenset()
        # While switches are still arriving, what is missing has not failed. Nothing moves until
        # all are there, or this time has come.
        self._waiting_until: float | None = math.inf if self._has_file else None
        self._healer.hold(network.substrate, self._inventory.damage(self._diagnosis.view))

    def name(self, dpid: int) -> str:
        return self._inventory.name(dpid)

    def handle(self, event: Event, now: float) -> None:
        self._now, dpid = now, event.dpid
        match event:
            case FrameIn(port=port, frame=frame):
                self._frame(frame, End(dpid, port), now)
            case EchoReply():
                self._health.echo(dpid, now)
            case Confirmed(batch=batch):
                self._installer.confirm(dpid, batch)
            case PortChanged(number=number, port=state):
                if self._observer.set_port(End(dpid, number), state, now):
                    self._dataplane.forget(End(dpid, number), now)
            case Refused():
                self._refused(event)
            case Connected():
                self._connect(event, now)
            case Disconnected():
                self._connected -= {dpid}
                self._health.disconnect(dpid, now)
                self._installer.disconnect(dpid)
                return
        self._health.hear(dpid, now)

    def step(self, now: float) -> list[Command]:
        """Decide, and return what is to be sent, in order."""
        self._now = now
        probes = list(self._observer.probes(now))
        changed = self._health.changed
        finding = self._diagnosis.update(now)
        if finding:
            self._respond(finding, now)
        if self._waiting_until is not None:
            self._wait(self._waiting_until, now, changed=changed or finding is not None)
        elif not self._avoided.isdisjoint(self._health.answering) and self._diagnosis.settled:
            self._respond(Finding(failure=False, since=now), now)
        urgent = finding is not None and finding.failure
        self._programmer.follow(self._healer.placed, self._wiring, now, urgent=urgent)
        batches = self._dataplane.batches(now)
        if self._journal.telling and not self._installer.rolling_out:
            self._journal.conclude(now, self._unconfirmed())
        if now >= self._review_at and self._diagnosis.settled and not urgent:
            self._review_at = now + _REVIEW_SECONDS
            self._journal.warn(self._warnings())
        return [*batches, *probes]

    def status(self) -> Status:
        errors = {name: list(texts) for name, texts in self._dataplane.errors.items()}
        refusals = sorted(set(self._installer.refusals()), key=str)
        for owner, dpid, error in refusals:
            if isinstance(owner, str):
                errors.setdefault(owner, []).append(f"switch {self.name(dpid)} refused: {error}")
        journal = self._journal
        return Status(
            self._healer.embedding,
            "some rules could not be installed" if errors or refusals else self._not_ready(),
            self._connected,
            errors,
            journal.warnings,
            dict(journal.counts),
            journal.recovery_seconds,
        )

    def _connect(self, event: Connected, now: float) -> None:
        self._connected |= {event.dpid}
        self._installer.connect(event.dpid, event.rules)
        self._journal.switch_connected(self.name(event.dpid))
        for end in self._observer.connect(event, now):
            self._dataplane.forget(end, now)

    def _frame(self, frame: bytes, at: End, now: float) -> None:
        if not is_lldp(frame):
            self._dataplane.learn(frame, at, now)
        elif not self._observer.receive(frame, at, now):
            self._journal.counts["ignored_lldp"] += 1

    def _refused(self, event: Refused) -> None:
        text = f"reports {event.error}"
        if event.rule is not None:
            owner = self._installer.refuse(event.dpid, event.rule, event.error)
            whose = f" of slice {owner}" if isinstance(owner, str) else ""
            text = f"refused a {type(event.rule).__name__.lower()}{whose}: {event.error}"
        self._journal.switch_error(self.name(event.dpid), text)

    def _may_be_link(self, end: End) -> bool:
        return not (
            self._ports.owner(end, self._discovery)
            or self._dataplane.addresses.has_host(end, self._now)
        )

    def _respond(self, finding: Finding, now: float) -> None:
        view, inventory, healer = self._diagnosis.view, self._inventory, self._healer
        inventory.match(view, self._discovery.devices)
        damage = inventory.damage(view)
        if self._has_file and len(damage.switches) == len(inventory.switch_of):
            if self._waiting_until is None:
                log.warning("no switch answers: nothing moves until they are back")
            self._waiting_until = math.inf
        elif self._waiting_until is not None and not finding.failure:
            self._waiting_until = now + self.settings.startup_wait_s
        if self._waiting_until is not None:
            healer.hold(inventory.substrate, damage)
            return
        before = healer.embedding
        self._heal(returned=not finding.failure)
        if finding.failure:
            told = story.failure(before, healer.embedding, finding.sign)
        else:
            told = story.comeback(before, healer.embedding)
        self._journal.tell(told, finding.since, failure=finding.failure)

    def _wait(self, until: float, now: float, *, changed: bool) -> None:
        damage = self._healer.embedding.damage
        if self._diagnosis.settled and (now >= until or not (damage.switches or damage.links)):
            self._waiting_until, before = None, self._healer.placed
            self._heal(returned=True)
            self._journal.tell(story.beginning(before, self._healer.embedding), now)
        elif changed:
            # Switches that are out of reach still forward, so their cables keep their tunnels.
            self._wiring = self._inventory.wiring(self._health.working)

    def _heal(self, *, returned: bool) -> None:
        view, inventory = self._diagnosis.view, self._inventory
        self._avoided = view.switches.intersection(inventory.switch_of) - self._health.answering
        avoid = frozenset(inventory.switch_of[dpid] for dpid in self._avoided)
        self._healer.heal(inventory.substrate, inventory.damage(view), avoid, returned=returned)
        self._wiring = inventory.wiring(view.cables)

    def _unconfirmed(self) -> list[str]:
        """The working switches that have yet to confirm their rules."""
        working = self._diagnosis.view.switches
        return [self.name(dpid) for dpid in self._installer.unconfirmed if dpid in working]

    def _not_ready(self) -> str | None:
        if self._waiting_until is not None or not self._diagnosis.view.switches:
            return "waiting for switches and links"
        searching = (end.dpid in self._health.answering for end in self._discovery.probation)
        if not self._diagnosis.settled or (not self._has_file and any(searching)):
            return "the topology is changing"
        if self._installer.rolling_out:
            return "laying new paths"
        waiting_for = self._unconfirmed()
        return f"waiting for {story.listed(waiting_for)} to confirm" if waiting_for else None

    def _warnings(self) -> Iterator[str]:
        view, inventory = self._diagnosis.view, self._inventory
        # A dead switch looks like this for a moment, so it must hold from one review to the next.
        was_mute, self._mute = self._mute, view.switches - self._health.answering
        for dpid in sorted(was_mute & self._mute):
            yield f"switch {self.name(dpid)} does not answer, but still forwards"
        for name, errors in self._dataplane.errors.items():
            yield from (f"slice {name}: {error}" for error in errors)
        if self._has_file:
            yield from differences.surplus(inventory, self._discovery, self._ports, view)
            if self._waiting_until is None:
                yield from differences.missing(inventory, self._discovery, self._ports)
