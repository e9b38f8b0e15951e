"""The one loop: observe, find the damage, plan, compile, install."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ryu_psr.control import records, story
from ryu_psr.control.deciding import healing
from ryu_psr.control.deciding.advice import Advice, Job
from ryu_psr.control.deciding.building import build
from ryu_psr.control.deciding.decider import Decider
from ryu_psr.control.deciding.siting import Siting
from ryu_psr.control.deciding.state import State
from ryu_psr.control.journal import Journal, log
from ryu_psr.control.messages import (
    Command,
    Confirmed,
    Connected,
    Disconnected,
    EchoReply,
    Event,
    FrameIn,
    Listed,
    MetersCounted,
    PortChanged,
    PortsCounted,
    Refused,
)
from ryu_psr.control.programming.audits import Audits
from ryu_psr.control.programming.dataplane import Dataplane
from ryu_psr.control.programming.lender import Lender
from ryu_psr.control.programming.programmer import Programmer
from ryu_psr.control.programming.rehearsal import Rehearsal
from ryu_psr.control.scribe import Scribe
from ryu_psr.control.seeing.diagnosis import Finding
from ryu_psr.control.seeing.loads import Loads
from ryu_psr.control.seeing.probes import is_lldp
from ryu_psr.control.seeing.watch import Watch
from ryu_psr.control.status import Status
from ryu_psr.forwarding.numbers import Numbers
from ryu_psr.forwarding.overlay import Cable, End
from ryu_psr.model import Damage, Embedding, Network, Plan, Sites
from ryu_psr.model.words import listed

_REVIEW_SECONDS = 0.5
_REVIEWED_A_SECOND = 100  # switches; a larger network gets its warnings later


class Core:
    """Pass each event to `handle`. Call `step` after a burst of them, and as time passes.

    With no network, every switch is used and every host is in one slice. `key` signs the probes.
    Whoever runs the core empties `scribe.changes` into the store and `journal.events` to the API,
    and has `job` worked out elsewhere.
    """

    def __init__(
        self, network: Network | None, key: bytes, stored: records.Stored | None = None
    ) -> None:
        stored = stored or records.Stored()
        self.has_file = network is not None
        self._now = self._review_at = -math.inf
        self._decider = Decider(build(network or Network(), stored.memory))
        self.siting = Siting(stored.sites, self.state)
        self._dataplane = dataplane = Dataplane(stored.choices, Numbers(stored.next_tags))
        self._installer, self._audits = dataplane.installer, Audits(dataplane.installer)
        self.journal = Journal(dataplane.installer.unconfirmed, self.name)
        self._watch = Watch(network, key, lambda end: dataplane.addresses.has_host(end, self._now))
        self._programmer = Programmer(dataplane, self._watch.discovery, None)
        self._rehearsal = Rehearsal(dataplane, self._programmer)
        self._rehearsed: State | None = None
        self._bypassed: object = None
        self._loads, self._lender = Loads(), Lender(dataplane)
        self._wiring: dict[int, Cable] = {}
        self._mute: frozenset[int] = frozenset()
        self._shown = self.state.embedding  # while waiting, that is less than the state's
        self._follow(set(stored.memory.slices))
        self._watch.recall(stored.switches, self.state.cables.values())
        self.scribe = Scribe(stored, dataplane, self._watch)
        self.journal.started(stored.memory, self.state.placed)

    @property
    def state(self) -> State:
        return self._decider.state

    @property
    def job(self) -> Job | None:
        if self._watch.waiting:
            return None
        return self._decider.job or (None if self._decider.busy else self.siting.job)

    def name(self, dpid: int) -> str:
        return self._watch.inventory.name(dpid)

    def handle(self, event: Event, now: float) -> None:
        self._now, dpid, watch = now, event.dpid, self._watch
        match event:
            case FrameIn(port=port, frame=frame):
                self._frame(frame, End(dpid, port), now)
            case EchoReply():
                watch.health.echo(dpid, now)
            case Confirmed(batch=batch):
                self._installer.confirm(dpid, batch)
            case PortChanged(number=number, port=state):
                if watch.observer.set_port(End(dpid, number), state, now):
                    self._dataplane.forget(End(dpid, number))
            case Refused():
                self._refused(event)
            case Connected():
                self._connect(event, now)
            case PortsCounted():
                self._loads.take(event, now)
            case MetersCounted():
                self._lender.take(event, now)
            case Listed():
                self.journal.mended(self.name(dpid), self._audits.take(event))
            case Disconnected():
                watch.disconnect(dpid, now)
                self._installer.tables[dpid].disconnect()
                return
        watch.health.hear(dpid, now)

    def step(self, now: float) -> list[Command]:
        """Decide, and return what is to be sent, in order."""
        self._now, watch = now, self._watch
        if (cut := watch.fresh_cut()) and self._rehearsed is self.state:
            ahead = self._rehearsal.head_start(cut, watch.health.answering, now)
            if ahead is not None:
                return self.journal.sending(ahead)
        probes = list(watch.observer.probes(now))
        urgent = self._look(now)
        self._program(now, urgent=urgent)
        if not watch.diagnosis.failing:
            self._installer.catch_up()
        batches = self.journal.sending(self._dataplane.batches(now, watch.diagnosis.view.switches))
        if urgent:
            return [*batches, *probes]
        if self.journal.telling and not self._programmer.behind:
            self.journal.conclude(now, watch.diagnosis.view.switches)
        if not (watch.waiting or self.journal.telling):
            self._decider.next_job()
            self.siting.next_job(self.state)
        if now >= self._review_at and watch.diagnosis.settled:
            self._review_at = now + max(_REVIEW_SECONDS, len(watch.connected) / _REVIEWED_A_SECOND)
            self.journal.warn(self._warnings())
        if not watch.diagnosis.settled:
            return [*batches, *probes]
        self._bypass(now)
        self._rehearse()
        counts = *self._loads.counts(watch.health.answering, now), *self._lender.counts(now)
        return [*batches, *probes, *self._audits.reads(now), *counts]

    def answer(self, job: Job, answer: Advice | Plan | Sites | None, now: float) -> None:
        """Take what the worker found, or None if it failed."""
        before = self._shown
        if job is self.siting.job or isinstance(answer, Sites):
            self._take_sites(answer if isinstance(answer, Sites) else None)
        elif not self._watch.waiting and (why := self._decider.take(job, answer)):
            self._show(self.state.embedding)
            self._changed(before, why, now)

    def adopt(self, state: State, why: str, now: float) -> None:
        """Go on from a state that an operator's request has made of the present one."""
        before, self._decider = self._shown, Decider(state)
        self._follow(set(), now)
        if self._watch.waiting:
            self.journal.moved(before, self._shown)
            self.scribe.note(state, (), {*before.placements, *state.placed.placements})
        else:
            self._heal(self._watch.inventory.damage(self._watch.diagnosis.view), returned=True)
        self._changed(before, why, now)

    def status(self) -> Status:
        errors = {name: list(texts) for name, texts in self._dataplane.errors.items()}
        refusals = sorted(set(self._installer.refusals()), key=str)
        for owner, dpid, error in refusals:
            if isinstance(owner, str):
                errors.setdefault(owner, []).append(f"switch {self.name(dpid)} refused: {error}")
        return Status(
            state=self.state,
            embedding=self._shown,
            course=self._decider.course,
            sites=self.siting.sites,
            planning=self._decider.busy and not self._watch.waiting,
            not_ready="some rules could not be installed" if errors or refusals else self._busy(),
            connected=self._watch.connected,
            errors=errors,
            warnings=self.journal.warnings,
            counts=dict(self.journal.counts),
            rates=self._loads.rates,
            loans=self._dataplane.loans,
        )

    def _changed(self, before: Embedding, why: str, now: float) -> None:
        """Begin a planned change now. The next step may meet a failure, and would rush it."""
        self.journal.tell("change", story.change(before, self._shown, why), now)
        self._program(now, urgent=False)

    def _take_sites(self, sites: Sites | None) -> None:
        self.siting.take(sites, self.state)
        if sites is not None:
            self.scribe.changes |= records.of_sites(sites)
            if self.siting.processes and sites.changed:
                log.info("placed the controllers at %s", listed(sites.controllers))

    def _connect(self, event: Connected, now: float) -> None:
        self._dataplane.connect(event.dpid, event.rules)
        self._audits.foreign[event.dpid] = event.foreign
        self.journal.switch_connected(self.name(event.dpid))
        for end in self._watch.connect(event, now):
            self._dataplane.forget(end)

    def _frame(self, frame: bytes, at: End, now: float) -> None:
        if is_lldp(frame):
            self.journal.counts["ignored_lldp"] += not self._watch.observer.receive(frame, at, now)
        elif len(frame) >= 12 and not frame[6] & 1:
            self._dataplane.learn(int.from_bytes(frame[6:12]), at, now)

    def _refused(self, event: Refused) -> None:
        text = f"reports {event.error}"
        if event.rule is not None:
            owner = self._installer.refuse(event.dpid, event.rule, event.error)
            whose = f" of slice {owner}" if isinstance(owner, str) else ""
            text = f"refused a {type(event.rule).__name__.lower()}{whose}: {event.error}"
        self.journal.switch_error(self.name(event.dpid), text)

    def _follow(self, gone: set[str], now: float = 0) -> None:
        """Let seeing and programming follow a state that was built anew."""
        state, watch = self.state, self._watch
        watch.follow(state.placed.network, state.file.substrate, state.cables, now)
        self._programmer.start_over(watch.ports if self.has_file else None, gone)
        if watch.waiting:
            self._hold(watch.inventory.damage(watch.diagnosis.view))

    def _look(self, now: float) -> bool:
        """Act on what is seen, and return whether it was a failure."""
        watch, before, was_waiting = self._watch, self._shown, self._watch.waiting
        finding, damage = watch.look(now) or (None, None)
        if watch.waiting:
            if not was_waiting:
                log.warning("no switch answers: nothing moves until they are back")
            if damage is not None:
                self._hold(damage)
            if watch.stop_waiting(self._shown.damage, self.state.damage, now):
                before = self.state.placed
                self._heal(self._shown.damage, returned=True)
                self.journal.tell("start", story.beginning(before, self._shown), now)
            return False
        if finding is None and watch.diagnosis.settled and self._mute & watch.health.answering:
            finding, damage = Finding(False, now), watch.inventory.damage(watch.diagnosis.view)
        if finding is None or damage is None:
            return False
        self._heal(damage, returned=not finding.failure)
        if finding.failure:
            told = story.failure(before, self._shown, finding.sign)
            took = {"detection": now - finding.since, "planning": self._shown.seconds}
            self.journal.tell("failure", told, finding.since, took)
        else:
            self.journal.tell("return", story.comeback(before, self._shown), finding.since)
        return finding.failure

    def _hold(self, damage: Damage) -> None:
        placed = healing.on_substrate(self.state.placed, self._watch.inventory.substrate)
        self._shown = placed.under(replace(damage, datacenters=placed.damage.datacenters))

    def _heal(self, seen: Damage, *, returned: bool) -> None:
        watch, state = self._watch, self.state
        inventory, view = watch.inventory, watch.diagnosis.view
        substrate = inventory.substrate
        self._mute = watch.mute.intersection(inventory.switch_of)
        self._wiring = inventory.wiring(view.cables)
        if not self.has_file:
            placed = healing.one_slice(replace(state.file, substrate=substrate), seen)
            self._decider.state = replace(state, placed=placed, cables=dict(inventory.cable_of))
            self._shown = placed
            return
        if substrate is not state.substrate:
            self._decider.course = None
        state = replace(
            state,
            placed=healing.on_substrate(state.placed, substrate),
            view=view,
            cables=dict(inventory.cable_of),
            mute=inventory.switches(self._mute),
        )
        self._decider.heal(state, state.with_reports(seen), returned=returned)
        self._show(self.state.embedding)

    def _bypass(self, now: float) -> None:
        """A recovery may have counted on a switch that turned out to be mute."""
        watch, before, switch_of = self._watch, self._shown, self._watch.inventory.switch_of
        owing = self._installer.unconfirmed.keys() - watch.health.answering
        owing &= watch.diagnosis.view.switches
        if not owing or not self.has_file or watch.waiting or self._bypassed == (self.state, owing):
            return
        stuck: dict[str, set[int]] = {}
        for name, dpid in self._installer.steered_onto(owing & switch_of.keys()):
            if name in before.placements:
                stuck.setdefault(name, set()).add(switch_of[dpid])
        state = replace(self.state, mute=watch.inventory.switches(watch.mute))
        if (after := healing.bypassing(state, stuck)) is not state:
            self._decider = Decider(after)
            self._heal(watch.inventory.damage(watch.diagnosis.view), returned=True)
            self._changed(before, "a switch did not take its rules", now)
        self._bypassed = self.state, owing

    def _show(self, embedding: Embedding) -> None:
        self.journal.moved(self._shown, embedding)
        self._shown = embedding

    def _program(self, now: float, *, urgent: bool) -> None:
        state, watch = self.state, self._watch
        # A switch's own rules can wait while a failure is being explained or healed.
        switches = () if urgent or watch.diagnosis.failing else self._programmer.switches()
        slices: set[str] = set()
        if not watch.waiting:
            slices = self._program_slices(now, urgent=urgent)
            if not self._programmer.behind and (self.has_file or not watch.unsettled()):
                self._dataplane.take_over(now)
        self.scribe.note(state, switches, slices)

    def _program_slices(self, now: float, *, urgent: bool) -> set[str]:
        state, lender = self.state, self._lender
        recalled = lender.follow(state.embedding)
        if not urgent:
            lender.lend(now, self._watch.health.answering)
        closed = Damage(state.avoid, state.drained.links)
        slices = self._programmer.slices(state.placed, self._wiring, closed, urgent=urgent)
        if slices:
            self._rehearsal.forget()
            self._installer.catch_up()  # its ports and numbers may be another slice's by now
        for name in recalled:
            self._dataplane.follow_loans(name, vital=True)
        if not urgent:
            lender.set_meters()
        return slices

    def _rehearse(self) -> None:
        state = self.state
        if state is not self._rehearsed:
            self._rehearsed = state
            self._rehearsal.forget()
        idle = self._installer.slices_at_rest and not self._programmer.behind
        if idle and self.has_file and not self._watch.waiting:
            self._rehearsal.go_on(state.placed, self._wiring, partial(healing.without_link, state))

    def _busy(self) -> str | None:
        if reason := self._watch.unsettled():
            return reason
        working = self._watch.diagnosis.view.switches
        if waiting_for := [self.name(d) for d in self._installer.unconfirmed if d in working]:
            return f"waiting for {listed(waiting_for)} to confirm"
        return (
            "laying new paths" if self._installer.rolling_out or self._programmer.behind else None
        )

    def _warnings(self) -> Iterator[str]:
        yield from self.state.warnings
        yield from self._watch.warnings()
        for name, errors in self._dataplane.errors.items():
            yield from (f"slice {name}: {error}" for error in errors)
        for dpid, count in self._audits.foreign.items():
            if count:
                yield f"switch {self.name(dpid)} holds flows that are not ours, and they stay"
