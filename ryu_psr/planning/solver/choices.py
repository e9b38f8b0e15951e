"""The choice of one among several, such as a node's switch, on CP-SAT."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from ortools.sat.python import cp_model

from ryu_psr.planning.solver.linear import Term, Writer

Key = TypeVar("Key")

total = cp_model.LinearExpr.sum
weighted = cp_model.LinearExpr.weighted_sum


def writer(model: cp_model.CpModel) -> Writer:
    return Writer(lambda: model.new_bool_var(""), model.add, total, weighted)


def one_of(
    model: cp_model.CpModel, keys: Iterable[Key], when: cp_model.IntVar | None = None
) -> dict[Key, cp_model.IntVar]:
    """A variable for each of `keys`. Exactly one is true, or none unless `when` is."""
    choice = {key: model.new_bool_var("") for key in keys}
    model.add_exactly_one(*([] if when is None else [~when]), *choice.values())
    return choice


def following(
    model: cp_model.CpModel, choice: Mapping[Key, Term], when: cp_model.IntVar
) -> dict[Key, cp_model.IntVar]:
    """A copy of `choice` that is all false unless `when`, as the end of a path is of its node."""
    copy = {key: model.new_bool_var("") for key in choice}
    for key, variable in copy.items():
        model.add_implication(variable, choice[key])
    model.add(total(list(copy.values())) == when)
    return copy


def chosen(solver: cp_model.CpSolver, choice: Mapping[Key, Term]) -> Key:
    return next(key for key, term in choice.items() if solver.value(term))
