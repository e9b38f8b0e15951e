"""Linear constraints, for CP-SAT and for an LP solver alike."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from ryu_psr.model import SLACK
from ryu_psr.planning.solver.units import Unit

Term = Any
"""A number, or either solver's variable or linear expression."""

Demands = list[tuple[float, Term]]
"""Amounts, each with what is 1 if it is taken."""

_Seat = TypeVar("_Seat")


@dataclass(frozen=True, slots=True)
class Writer:
    """How to add to a model. A `flag` is a new variable from 0 to 1."""

    flag: Callable[[], Term]
    require: Callable[[Any], object]
    total: Callable[[list[Term]], Term]
    weighted: Callable[[list[Term], list[int]], Term]

    def both(self, *terms: Term) -> Term:
        """What can be 1 only if all `terms` are."""
        if any(is_constant(term, 0) for term in terms):
            return 0
        unknown = [term for term in terms if not is_constant(term, 1)]
        if len(unknown) <= 1:
            return unknown[0] if unknown else 1
        flag = self.flag()
        for term in unknown:
            self.require(flag <= term)
        return flag

    def within(self, demands: Demands, supply: float, unit: Unit | None = None) -> bool:
        """The demands that are taken fit in `supply`. False if rounding made that stricter."""
        supply = max(supply, 0)
        amounts = [amount for amount, _ in demands]
        if math.fsum(amounts) <= supply + SLACK:
            return True
        unit = unit or Unit.of(amounts)
        steps = {amount: unit.need(amount) for amount in set(amounts)}
        used = self.weighted([term for _, term in demands], [steps[amount] for amount in amounts])
        self.require(used <= unit.have(supply))
        return unit.exact


def is_constant(term: Term, value: int) -> bool:
    return isinstance(term, int) and term == value


def rivals(nodes: Iterable[Mapping[int, _Seat]]) -> list[list[_Seat]]:
    """Of the seats of one slice's nodes, those on each switch. At most one of them may be taken.

    >>> rivals([{1: "a at 1", 2: "a at 2"}, {2: "b at 2"}])
    [['a at 2', 'b at 2']]
    """
    on_switch = defaultdict(list)
    for seats in nodes:
        for switch, seat in seats.items():
            on_switch[switch].append(seat)
    return [seats for seats in on_switch.values() if len(seats) > 1]
