"""Sorts a change of rules into phases that lose no frame, and let none go round in a circle."""

from collections.abc import Callable, Iterator
from enum import Enum, auto

from ryu_psr.forwarding.pipeline import CLASSIFY, DESTINATION, GENERAL, TUNNEL
from ryu_psr.forwarding.rules import Change, Flow, Key, Match, Rule, Slot


class Phase(Enum):
    """Each starts once the switches have confirmed the one before."""

    LAY = auto()  # add what lies idle until another rule sends frames its way
    STEER = auto()  # change the way that frames take
    SETTLE = auto()  # close the host ports that were left, and send known addresses direct
    LINGER = auto()  # remove what now lies idle, once the frames under way have passed


def phases(
    change: Change, installed: Callable[[Key], Rule | None]
) -> Iterator[tuple[Phase, Key, Rule | None]]:
    """Each rule of `change` that differs from the `installed` one, with its phase."""
    # While a node or a gate comes or goes as a whole, no rule that stays leads to its metadata.
    whole = {
        (key[0], key[1].metadata)
        for key, rule in change.items()
        if isinstance(key[1], Match) and _is_default(key[1]) and None in (rule, installed(key))
    }
    for key, rule in change.items():
        old, (dpid, slot) = installed(key), key
        if rule == old:
            continue
        idle = not isinstance(slot, Match) or slot.vlan_vid or (dpid, slot.metadata) in whole
        if isinstance(rule, Flow) and rule.goto == TUNNEL:
            # Old and new directions to an address could add up to a circle. Flooding comes between.
            if old is not None:
                yield Phase.STEER, key, None
            yield Phase.SETTLE, key, rule
        elif rule is not None:
            yield Phase.LAY if idle and old is None else Phase.STEER, key, rule
        elif idle:
            yield Phase.LINGER, key, None
        else:
            yield Phase.SETTLE if _admits_hosts(slot) else Phase.STEER, key, None


def _is_default(match: Match) -> bool:
    return match.table in (DESTINATION, TUNNEL) and match.priority == GENERAL


def _admits_hosts(slot: Slot) -> bool:
    return isinstance(slot, Match) and (slot.table, slot.priority) == (CLASSIFY, GENERAL)
