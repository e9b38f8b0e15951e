"""Puts changes on the switches phase by phase, each owner's after its earlier ones."""

from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from ryu_psr.control.messages import Install
from ryu_psr.control.programming.tables import Tables
from ryu_psr.forwarding.phases import Phase, phases
from ryu_psr.forwarding.rules import Change, Key, Rule, Slot

_LINGER = 0.5

Owner = str | int | None
"""A slice's name, a dpid for a switch's own rules, or `EARLIER`."""

EARLIER = None
"""Owns what an earlier run left on the switches, until another owner asks for the same slot."""

_Awaited = dict[int, int]  # a batch for each dpid


@dataclass(slots=True)
class _Wave:
    """What is to follow once some steering is confirmed."""

    awaited: _Awaited = field(default_factory=dict)
    later: dict[Key, tuple[Phase, Rule | None]] = field(default_factory=dict)


@dataclass(slots=True)
class _Rollout:
    """Steering waits only for what was laid. Two waves keep new steering from delaying old."""

    laying: _Wave = field(default_factory=_Wave)
    steer: Change = field(default_factory=dict)
    older: _Wave = field(default_factory=_Wave)
    newer: _Wave = field(default_factory=_Wave)
    lingering: dict[Key, float] = field(default_factory=dict)
    vital: bool = False

    def forget(self, key: Key) -> None:
        waves = self.laying.later, self.older.later, self.newer.later
        for pending in self.steer, self.lingering, *waves:
            pending.pop(key, None)


class Installer:
    def __init__(self) -> None:
        self.unconfirmed: dict[int, int] = {}  # the batch that each dpid has yet to confirm
        self._finished: set[Owner] = set()
        self.tables: dict[int, Tables] = {}
        self._owners: dict[Key, Owner] = {}
        self._rollouts: dict[Owner, _Rollout] = {}
        self._unsent: dict[int, None] = {}
        self._refusing: set[int] = set()
        self._ahead: list[int] = []  # the dpids that hold rules which nobody wants yet

    @property
    def rolling_out(self) -> bool:
        return any(rollout.vital for rollout in self._rollouts.values())

    @property
    def slices_at_rest(self) -> bool:
        return not any(isinstance(owner, str) for owner in self._rollouts)

    def take_finished(self) -> set[Owner]:
        """Those whose old rules have gone. None has, while an earlier run's are being removed."""
        if EARLIER in self._rollouts:
            return set()
        finished, self._finished = self._finished - self._rollouts.keys(), set()
        return finished

    def steered_onto(self, dpids: Iterable[int]) -> Iterator[tuple[str, int]]:
        """Each slice whose frames already count on rules that one of `dpids` has not confirmed."""
        for dpid in dpids:
            for owner, rollout in self._rollouts.items():
                owed = max(wave.awaited.get(dpid, 0) for wave in (rollout.older, rollout.newer))
                if isinstance(owner, str) and owed > self.tables[dpid].confirmed:
                    yield owner, dpid

    def connect(self, dpid: int, rules: Iterable[Rule], *, keep: bool) -> list[Rule]:
        """Take in a switch. The first time, return the rules that nobody has asked for."""
        tables, rules = self._of(dpid), list(rules)
        left = [] if tables.known else [rule for rule in rules if rule.slot not in tables.wanted]
        for rule in left if keep else ():
            tables.put(rule.slot, rule)
            self._owners.setdefault((dpid, rule.slot), EARLIER)
        tables.connect(rules)
        self._send(dpid, vital=True)
        return left

    def confirm(self, dpid: int, batch: int) -> None:
        self.tables[dpid].confirmed = batch
        if self.unconfirmed.get(dpid, batch + 1) <= batch:
            del self.unconfirmed[dpid]

    def compare(self, dpid: int, rules: Iterable[Rule]) -> set[Slot]:
        """Mend a switch by its listing, and return the slots that were wrong."""
        tables = self.tables[dpid]
        retrying, wrong = bool(tables.refused), tables.compare(rules)
        self._send(dpid, vital=retrying or bool(wrong))
        return wrong

    def refuse(self, dpid: int, rule: Rule, error: str) -> Owner:
        """Note that a switch refused a rule, and return whose it is."""
        self.tables[dpid].refuse(rule, error)
        self._refusing.add(dpid)
        self._send(dpid, vital=False)
        return self._owners.get((dpid, rule.slot))

    def refusals(self) -> Iterator[tuple[Owner, int, str]]:
        """The owner, the dpid and the error of each rule that is wanted and was refused."""
        self._refusing = {dpid for dpid in self._refusing if self.tables[dpid].refused}
        for dpid in self._refusing:
            for slot, error in self.tables[dpid].refused.items():
                if (dpid, slot) in self._owners:
                    yield self._owners[dpid, slot], dpid, error

    def apply(self, owner: Owner, change: Change, *, urgent: bool, vital: bool = True) -> None:
        """Roll out a change.

        An `urgent` change does not wait for its new paths, since the old ones are dead. One that
        is not `vital` only makes traffic more direct, and is left out of `unconfirmed`.
        """
        rollout = self._rollouts.setdefault(owner, _Rollout())
        rollout.vital |= vital and bool(change)
        change = {k: r for k, r in change.items() if r or self._owners.get(k, owner) == owner}
        for key, rule in change.items():
            rollout.forget(key)
            if rule is not None:
                self._owners[key] = owner
            elif self._installed(key) is None:
                self._owners.pop(key, None)
        for phase, key, rule in list(phases(change, self._installed)):
            if phase is Phase.LAY:
                self._put(owner, key, rule, rollout, rollout.laying)
            elif phase is Phase.STEER:
                rollout.steer[key] = rule
            else:
                rollout.laying.later[key] = phase, rule
        if urgent:
            self._steer(owner, rollout)

    def send_ahead(self, rules: Mapping[int, Mapping[Slot, Rule | None]]) -> list[Install]:
        """Batches with the rules that each dpid will probably be asked to hold."""
        for dpid, its in rules.items():
            self._of(dpid).put_ahead(its)
            self.unconfirmed[dpid] = self.tables[dpid].next_batch
        self._ahead += rules
        return [batch for dpid in rules if (batch := self.tables[dpid].batch())]

    def catch_up(self) -> None:
        """Undo whatever was sent ahead and is still not wanted."""
        while self._ahead:
            self.tables[dpid := self._ahead.pop()].put_ahead({})
            self._send(dpid, vital=True)

    def batches(self, now: float, alive: Container[int]) -> list[Install]:
        """Advance the rollouts, and return what is to be sent. Only the `alive` are awaited."""
        for owner, rollout in list(self._rollouts.items()):
            busy = self._advance(owner, rollout, now, alive)
            rollout.vital &= busy
            for key in [key for key, due in rollout.lingering.items() if now >= due]:
                del rollout.lingering[key]
                self._put(owner, key, None)
            if not (busy or rollout.lingering):
                del self._rollouts[owner]
                self._finished.add(owner)
        unsent, self._unsent = self._unsent, {}
        return [batch for dpid in unsent if (batch := self.tables[dpid].batch())]

    def _advance(self, owner: Owner, rollout: _Rollout, now: float, alive: Container[int]) -> bool:
        """Start the phases that are due, and return whether any still waits."""

        def waits(wave: _Wave) -> bool:
            awaited = wave.awaited.items()
            return any(self.tables[d].confirmed < batch and d in alive for d, batch in awaited)

        if not waits(rollout.laying):
            self._steer(owner, rollout)
        for _ in range(2):
            if waits(rollout.older):
                return True
            for key, (phase, rule) in rollout.older.later.items():
                if phase is Phase.LINGER:
                    rollout.lingering[key] = now + _LINGER
                else:
                    self._put(owner, key, rule, rollout)
            rollout.older, rollout.newer = rollout.newer, _Wave()
        return bool(rollout.laying.awaited)

    def _steer(self, owner: Owner, rollout: _Rollout) -> None:
        rollout.newer.awaited |= rollout.laying.awaited
        rollout.newer.later |= rollout.laying.later
        for key, rule in rollout.steer.items():
            self._put(owner, key, rule, rollout, rollout.newer)
        rollout.laying, rollout.steer = _Wave(), {}

    def _put(
        self,
        owner: Owner,
        key: Key,
        rule: Rule | None,
        rollout: _Rollout | None = None,
        wave: _Wave | None = None,
    ) -> None:
        """Stage one rule, and let `wave` wait for it."""
        if self._owners.get(key, owner) != owner:  # a host port may have gone to another slice
            return
        dpid, slot = key
        tables = self._of(dpid)
        tables.put(slot, rule)
        if rule is None:
            self._owners.pop(key, None)
        else:
            self._owners[key] = owner
        self._send(dpid, vital=rollout is not None and rollout.vital)
        # A switch that has yet to connect most likely has this from an earlier run.
        if wave is not None and tables.known:
            wave.awaited[dpid] = tables.next_batch

    def _send(self, dpid: int, *, vital: bool) -> None:
        self._unsent[dpid] = None
        if vital:
            self.unconfirmed[dpid] = self.tables[dpid].next_batch

    def _installed(self, key: Key) -> Rule | None:
        return self._of(key[0]).wanted.get(key[1])

    def _of(self, dpid: int) -> Tables:
        if dpid not in self.tables:
            self.tables[dpid] = Tables(dpid)
        return self.tables[dpid]
