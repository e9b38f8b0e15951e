"""Reads each switch's rules in turn, to find those that were changed behind our back."""

import math
from collections import deque

from ryu_psr.control.messages import Listed, Read
from ryu_psr.control.programming.installer import Installer
from ryu_psr.forwarding.rules import Slot

_ROUND_SECONDS = 5
_RULES_PER_SECOND = 1500  # over all switches; a larger network takes longer for a round


class Audits:
    def __init__(self, installer: Installer) -> None:
        self.foreign: dict[int, int] = {}  # how many flows of others each switch holds
        self._installer = installer
        self._turns: deque[int] = deque()
        self._due = -math.inf
        self._wrong: dict[int, set[Slot]] = {}

    def reads(self, now: float) -> list[Read]:
        tables = self._installer.tables
        if now < self._due or not tables:
            return []
        self._turns = self._turns or deque(tables)
        its = tables[self._turns.popleft()]
        self._due = now + max(_ROUND_SECONDS / len(tables), len(its.wanted) / _RULES_PER_SECOND)
        return (
            [Read(its.dpid)]
            if its.dpid not in self._installer.unconfirmed and its.start_read()
            else []
        )

    def take(self, listed: Listed) -> int:
        """Mend a switch. Return how many rules were wrong, unless it was the same as last time."""
        self.foreign[listed.dpid] = listed.foreign
        wrong = self._installer.compare(listed.dpid, listed.rules)
        repeated, self._wrong[listed.dpid] = wrong == self._wrong.get(listed.dpid), wrong
        return 0 if repeated else len(wrong)
