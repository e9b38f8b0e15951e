"""Puts changes on the switches in an order that loses no frame.

First come the rules that lie idle, such as a new path. Once their switches have confirmed them,
the rules that steer frames change. What that leaves idle lingers for the frames still under way.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ryu_psr.control.messages import Install
from ryu_psr.control.tables import Tables
from ryu_psr.forwarding.rules import Change, Key, Rule, steers

_LINGER = 0.5
_PATIENCE = 1.0  # with a switch that does not confirm

Owner = str | int
"""The name of a slice, or the dpid of a switch for the rules that it holds for itself."""


@dataclass(slots=True)
class _Rollout:
    deadline: float
    awaited: dict[int, int] = field(default_factory=dict)  # a batch for each dpid
    rest: Change = field(default_factory=dict)
    vital: bool = False


class Installer:
    def __init__(self) -> None:
        self.unconfirmed: dict[int, int] = {}  # the batch that each dpid has yet to confirm
        self._tables: dict[int, Tables] = {}
        self._owners: dict[Key, Owner] = {}
        self._rollouts: dict[Owner, _Rollout] = {}
        self._lingering: dict[Key, float] = {}
        self._unsent: dict[int, None] = {}
        self._refusing: set[int] = set()

    @property
    def idle(self) -> bool:
        """Whether all that was removed has been taken off the switches."""
        return not self._rollouts and not self._lingering

    @property
    def rolling_out(self) -> bool:
        return any(rollout.vital for rollout in self._rollouts.values())

    def connect(self, dpid: int, rules: Iterable[Rule]) -> None:
        tables = self._of(dpid)
        tables.connect(rules)
        self._unsent[dpid] = None
        self.unconfirmed[dpid] = tables.next_batch

    def disconnect(self, dpid: int) -> None:
        self._tables[dpid].disconnect()

    def confirm(self, dpid: int, batch: int) -> None:
        self._tables[dpid].confirmed = batch
        if self.unconfirmed.get(dpid, batch + 1) <= batch:
            del self.unconfirmed[dpid]

    def refuse(self, dpid: int, rule: Rule, error: str) -> Owner | None:
        """Note that a switch refused a rule, and return whose it is."""
        tables = self._tables[dpid]
        tables.refuse(rule, error)
        self._refusing.add(dpid)
        self._unsent[dpid] = None
        return self._owners.get((dpid, rule.slot))

    def refusals(self) -> Iterator[tuple[Owner, int, str]]:
        """The owner, the dpid and the error of each rule that is wanted and was refused."""
        self._refusing = {dpid for dpid in self._refusing if self._tables[dpid].refused}
        for dpid in self._refusing:
            for slot, error in self._tables[dpid].refused.items():
                if (dpid, slot) in self._owners:
                    yield self._owners[dpid, slot], dpid, error

    def apply(
        self, owner: Owner, change: Change, now: float, *, urgent: bool, vital: bool = True
    ) -> None:
        """Roll out a change after the owner's earlier ones.

        An `urgent` change does not wait for its new paths, since the old ones are dead. One that
        is not `vital` only makes traffic more direct, and is left out of `unconfirmed`.
        """
        if not change:
            return
        rollout = self._rollouts.setdefault(owner, _Rollout(now + _PATIENCE))
        rollout.vital |= vital
        for key, rule in change.items():
            self._lingering.pop(key, None)
            if rule is None or steers(rule) or key in self._owners:
                rollout.rest[key] = rule
            else:
                rollout.awaited[key[0]] = self._put(owner, key, rule, vital)
        if urgent:
            self._finish(owner, now)

    def batches(self, now: float) -> list[Install]:
        """Advance the rollouts, and return what is to be sent now."""
        for owner, rollout in list(self._rollouts.items()):
            tables = [(self._tables[dpid], batch) for dpid, batch in rollout.awaited.items()]
            if now >= rollout.deadline or all(
                its.confirmed >= batch or not its.connected for its, batch in tables
            ):
                self._finish(owner, now)
        # Deadlines only grow, so the first that is not due ends the search.
        while self._lingering:
            key, due = next(iter(self._lingering.items()))
            if now < due:
                break
            del self._lingering[key]
            self._put(self._owners[key], key, None, vital=False)
        unsent, self._unsent = self._unsent, {}
        return [batch for dpid in unsent if (batch := self._tables[dpid].batch())]

    def _finish(self, owner: Owner, now: float) -> None:
        rollout = self._rollouts.pop(owner)
        for key, rule in rollout.rest.items():
            if rule is not None:
                self._put(owner, key, rule, rollout.vital)
            elif self._owners.get(key) == owner:  # a host port may have gone to another slice
                if steers(self._tables[key[0]].wanted[key[1]]):
                    self._put(owner, key, None, rollout.vital)
                else:
                    self._lingering[key] = now + _LINGER

    def _put(self, owner: Owner, key: Key, rule: Rule | None, vital: bool) -> int:
        """Stage one rule, and return the batch that will carry it."""
        dpid, slot = key
        tables = self._of(dpid)
        tables.put(slot, rule)
        if rule is None:
            del self._owners[key]
        else:
            self._owners[key] = owner
        self._unsent[dpid] = None
        if vital:
            self.unconfirmed[dpid] = tables.next_batch
        return tables.next_batch

    def _of(self, dpid: int) -> Tables:
        if dpid not in self._tables:
            self._tables[dpid] = Tables(dpid)
        return self._tables[dpid]
