"""What one switch should hold, what it was sent, and what it has confirmed."""

from collections.abc import Iterable, Mapping

from ryu_psr.control.messages import Install
from ryu_psr.forwarding.rules import Flow, Meter, Rule, Slot


class Tables:
    """Changes go out in numbered batches, which the switch confirms in order."""

    def __init__(self, dpid: int) -> None:
        self.dpid = dpid
        self.wanted: dict[Slot, Rule] = {}
        self.refused: dict[Slot, str] = {}
        self.next_batch = 1
        self.confirmed = 0
        self._sent: dict[Slot, Rule] | None = None  # None while it is not connected
        self.known = False  # whether it has ever connected
        self._stale: dict[Slot, None] = {}
        self._ahead: Mapping[Slot, Rule | None] = {}
        self._sent_since_read: set[Slot] | None = None  # None unless a listing is on its way

    @property
    def connected(self) -> bool:
        return self._sent is not None

    def connect(self, rules: Iterable[Rule]) -> None:
        """Start from what the switch holds, so that only what differs is sent."""
        self._sent = {rule.slot: rule for rule in rules}
        self._stale = dict.fromkeys([*self._sent, *self.wanted, *self._ahead])
        self.refused.clear()
        self.known, self._sent_since_read = True, None

    def disconnect(self) -> None:
        self._sent = self._sent_since_read = None
        self.refused.clear()

    def start_read(self) -> bool:
        """Note that a listing is asked for now, unless none can be. Return whether it is."""
        if self._sent is None or self._sent_since_read is not None:
            return False
        self._sent_since_read = set()
        return True

    def compare(self, rules: Iterable[Rule]) -> set[Slot]:
        """Take a listing, and return where it is wrong. That and what was refused go anew."""
        if self._sent is None or self._sent_since_read is None:
            return set()
        found, sent = {rule.slot: rule for rule in rules}, self._sent
        slots = (found.keys() | sent.keys()) - self._sent_since_read
        differing = {slot for slot in slots if found.get(slot) != sent.get(slot)}
        wrong, self._sent_since_read = differing - self.refused.keys(), None
        for slot in differing:
            self.refused.pop(slot, None)
            sent.pop(slot, None)
            if slot in found:
                sent[slot] = found[slot]
        self._stale |= {slot: None for slot in slots if sent.get(slot) != self.wanted.get(slot)}
        return wrong

    def put(self, slot: Slot, rule: Rule | None) -> None:
        if rule is None:
            self.wanted.pop(slot, None)
        else:
            self.wanted[slot] = rule
        if self.connected:
            self._stale[slot] = None

    def put_ahead(self, rules: Mapping[Slot, Rule | None]) -> None:
        """Let `rules` override what is wanted, until the next call."""
        self._stale |= dict.fromkeys([*self._ahead, *rules])
        self._ahead = rules

    def refuse(self, rule: Rule, error: str) -> None:
        if self._sent is None or self._sent.get(rule.slot) != rule:
            return  # something newer is on its way
        self.refused[rule.slot] = error
        if isinstance(rule, Meter):
            for slot, other in self.wanted.items():
                if isinstance(other, Flow) and other.meter == rule.number:
                    self._stale[slot] = None

    def batch(self) -> Install | None:
        """The next batch, or None if the switch is not connected."""
        if self._sent is None:
            return None
        add: list[Rule] = []
        modify: list[Rule] = []
        remove: list[Rule] = []
        ahead, wanted = self._ahead, self.wanted
        for slot in self._stale:
            new = ahead[slot] if ahead and slot in ahead else wanted.get(slot)
            old, new = self._sent.get(slot), self._acceptable(new)
            if old == new:
                continue
            if self._sent_since_read is not None:
                self._sent_since_read.add(slot)
            missing = self.refused.pop(slot, None) is not None
            if new is None:
                remove.append(self._sent.pop(slot))
            else:
                self._sent[slot] = new
                (add if old is None or missing else modify).append(new)
        self._stale.clear()
        self.next_batch += 1
        return Install(self.dpid, self.next_batch - 1, add, modify, remove)

    def _acceptable(self, rule: Rule | None) -> Rule | None:
        """Traffic that is not metered is better than none."""
        if self.refused and isinstance(rule, Flow) and ("meter", rule.meter) in self.refused:
            return rule._replace(meter=None)
        return rule
