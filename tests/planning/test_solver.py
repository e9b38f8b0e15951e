import logging
import math
import signal
import threading
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.sat.python import cp_model

from ryu_psr.lab.system import poll
from ryu_psr.planning.paths import cheapest_path
from ryu_psr.planning.room import Room
from ryu_psr.planning.run import Run
from ryu_psr.planning.solver.choices import chosen, following, one_of, writer
from ryu_psr.planning.solver.routes import PathChoice
from ryu_psr.planning.solver.search import solve
from ryu_psr.planning.solver.units import Unit
from tests.networks import substrate, substrates


def endless():
    """A Golomb ruler with 20 marks: some solution comes at once, and the proof never."""
    model = cp_model.CpModel()
    marks = [model.new_int_var(0, 10_000, "") for _ in range(20)]
    gaps = []
    for a, b in combinations(marks, 2):
        gaps.append(model.new_int_var(1, 10_000, ""))
        model.add(gaps[-1] == b - a)
    model.add_all_different(gaps)
    for n, mark in enumerate(marks):
        model.add_hint(mark, 46 * n + n * n % 23)
    model.minimize(marks[-1])
    return model


def test_a_time_limit_ends_the_search_without_a_proof():
    assert not solve(endless(), Run(time_limit=0.05)).proven


def test_a_time_limit_that_has_passed_finds_nothing():
    answer = solve(endless(), Run(time_limit=1e-9))
    assert (answer.found, answer.proven) == (False, False)


@pytest.mark.parametrize("receiver", [threading.main_thread, threading.current_thread])
def test_ctrl_c_ends_the_search_whichever_thread_the_signal_reaches(receiver):
    def interrupt(best, bound):
        if not sent:
            sent.append(best)
            signal.pthread_kill(receiver().ident, signal.SIGINT)
        return ""

    sent, threads = [], threading.active_count()
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    run = Run(time_limit=20)
    try:
        with pytest.raises(KeyboardInterrupt):
            solve(endless(), run, interrupt, cp_model_presolve=False)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert not run.expired
    # The callback's thread may stay listed.
    assert poll(lambda: threading.active_count() <= threads + 1, timeout=10)


def test_no_solution_is_a_proof_too():
    model = cp_model.CpModel()
    model.add(model.new_bool_var("") == 2)
    answer = solve(model, Run(seed=-(2**70)))
    assert (answer.found, answer.proven) == (False, True)


def test_each_solution_is_reported(caplog):
    model = cp_model.CpModel()
    model.minimize(model.new_int_var(3, 9, ""))
    with caplog.at_level(logging.DEBUG, "ryu_psr.progress"):
        solve(model, Run(), lambda best, bound: f"best {best:g}")
    assert caplog.messages[-1] == "best 3"


@settings(max_examples=25)
@given(substrates())
def test_the_cheapest_path_choice_is_the_cheapest_path(base):
    model, end = cp_model.CpModel(), len(base.switches) - 1
    choice = PathChoice(model, base, range(len(base.links)), {0: 1}, {end: 1})
    model.minimize(sum(round(2 * base.costs[link]) * used for link, used in choice.uses.items()))
    found = choice.hops(solve(model, Run()).solver, 0, end)
    cheapest = cheapest_path(Room(base), 0, end, 0)
    assert base.walk(0, found)[-1] == end
    assert sum(base.costs[hop] for hop in found) == sum(base.costs[hop] for hop in cheapest)


def test_a_path_choice_drops_the_loops_of_its_flow():
    base, model = substrate([(0, 1), (1, 2), (2, 3), (3, 1), (1, 4)]), cp_model.CpModel()
    choice = PathChoice(model, base, range(5), {0: 1}, {4: 1})
    model.add(sum(choice.uses.values()) == 5)
    assert choice.hops(solve(model, Run()).solver, 0, 4) == (0, 4)


def test_a_hint_is_a_solution():
    base, model = substrate(nx.cycle_graph(5)), cp_model.CpModel()
    choice = PathChoice(model, base, range(5), {0: 1}, {1: 1})
    long_way = cheapest_path(Room(base), 0, 1, 0, {0})
    choice.hint(model, base.walk(0, long_way), long_way)
    answer = solve(model, Run(), fix_variables_to_their_hinted_value=True)
    assert choice.hops(answer.solver, 0, 1) == long_way


@given(st.lists(st.sampled_from([0, 1e-9, 0.1, 1 / 3, 7, 2500, 1e12]), min_size=1), st.data())
def test_what_fits_in_units_fits_in_fact(demands, data):
    unit = Unit.of(demands)
    supply = math.fsum(data.draw(st.lists(st.sampled_from(demands)))) * data.draw(
        st.sampled_from([1, 1 - 1e-7, 0.5])
    )
    fits = math.fsum(demands) <= supply * (1 + 1e-12) + 1e-7
    fits_in_units = sum(map(unit.need, demands)) <= unit.have(supply)
    assert fits_in_units == fits if unit.exact and min(demands) > 1e-6 else fits >= fits_in_units


@pytest.mark.parametrize("active", [True, False])
def test_a_copy_follows_its_choice_only_when_it_is_active(active):
    model = cp_model.CpModel()
    when, seats = model.new_bool_var(""), one_of(model, "abc")
    ends = following(model, seats, when)
    model.add_bool_and(seats["b"], when if active else ~when)
    model.maximize(ends["a"] + ends["c"] + (-1 if active else 1) * ends["b"])
    solver = solve(model, Run()).solver
    assert chosen(solver, seats) == "b"
    assert [solver.value(end) for end in ends.values()] == [0, active, 0]


@pytest.mark.parametrize(
    ("amount", "supply", "taken", "exact"),
    [(0.1, 0.3, 3, True), (1 / 3, 0.7, 2, False), (1 / 3, math.inf, 5, True), (2, -1, 0, True)],
)
def test_no_more_is_taken_than_fits(amount, supply, taken, exact):
    model = cp_model.CpModel()
    flags = [model.new_bool_var("") for _ in range(5)]
    assert writer(model).within([(amount, flag) for flag in flags], supply) == exact
    model.maximize(sum(flags))
    assert solve(model, Run()).solver.objective_value == taken
