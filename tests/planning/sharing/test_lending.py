import math
import subprocess
import sys
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ryu_psr.planning.sharing.filling import Crossings, fill
from ryu_psr.planning.sharing.lending import Borrower, lend

LINKS = 4
paths = st.lists(st.integers(0, LINKS - 1), min_size=1, max_size=3, unique=True)
rooms = st.lists(st.sampled_from([0, 0.002, 7.5, 100, 333.3, 1000]), min_size=LINKS, max_size=LINKS)
loads = st.sampled_from([0, 0.001, 1, 20, 45, 80, 400, math.inf])
senders = st.dictionaries(
    st.integers(0, 7), st.tuples(st.sampled_from([0, 1, 2, 10]), paths, loads)
)
seeded = settings(max_examples=80, deadline=None, derandomize=True)


def step(tenants, room, loans):
    """Each tenant is (weight, links, load), and offers only a little more than gets through."""
    borrowers = {
        key: Borrower(weight, links, min(load, 1.02 * loans.get(key, 0) + 0.01))
        for key, (weight, links, load) in tenants.items()
    }
    return lend(borrowers, room, loans)


def settled(tenants, room, loans=None, steps=5):
    loans = loans or {}
    for _ in range(steps):
        loans = step(tenants, room, loans)
    return loans


def lent(tenants, loans, link):
    return sum(loans[key] for key, (_, links, _) in tenants.items() if link in links)


@seeded
@given(st.lists(st.tuples(st.integers(1, 3), paths, st.integers(0, 4), loads), max_size=6))
def test_filling_equals_raising_the_level_drop_by_drop(rows):
    room = np.array([24.0, 30, 45, 60])
    weights, least = (np.array([row[n] for row in rows], float) for n in (0, 2))
    most = least + [row[3] for row in rows]
    pairs = np.array([(n, link) for n, row in enumerate(rows) for link in row[1]], np.intp)
    crossings = Crossings(*pairs.reshape(-1, 2).T, room)
    expected, level, rising = least, 0, np.ones(len(rows), bool)
    for drop in (2.0**-n for n in list(range(-6, 24)) * (len(rows) + 1)):
        tried = np.where(rising, np.clip(weights * (level + drop), least, most), expected)
        over = crossings.load(tried) > room + 1e-9
        if not over.any():
            expected, level = tried, level + drop
        elif drop < 1e-6:
            rising &= [not over[row[1]].any() for row in rows]
    assert fill(crossings, weights, least, most) == pytest.approx(expected, abs=1e-3)


@seeded
@given(st.lists(st.tuples(senders, rooms), min_size=1, max_size=5))
def test_loans_fit_while_borrowers_and_room_come_and_go(steps):
    loans = {}
    for tenants, room in steps:
        loans = step(tenants, room, loans)
        assert loans.keys() == tenants.keys()
        assert min(loans.values(), default=0) >= 0
        assert all(lent(tenants, loans, link) <= room[link] + 1e-9 for link in range(LINKS))


@seeded
@given(senders, senders, rooms)
def test_loans_come_to_rest_with_everything_handed_out(earlier, tenants, room):
    loans = settled(tenants, room, settled(earlier, room))
    assert step(tenants, room, loans) == loans
    for _, links, _ in tenants.values():
        assert any(lent(tenants, loans, link) >= 0.98 * room[link] - 0.02 for link in links)


def test_those_who_all_want_more_share_each_bottleneck_by_weight():
    tenants = {"long": (1, [0, 1], math.inf), "a": (3, [0], math.inf), "b": (1, [1], math.inf)}
    assert settled(tenants, [100, 200], steps=1) == {"long": 25, "a": 75, "b": 175}


def test_shares_follow_a_shift_in_load():
    loans = settled({"a": (1, [0], math.inf), "b": (1, [0], 0)}, [100])
    assert loans == {"a": 97.5, "b": 2.5}
    loans = settled({"a": (1, [0], 8), "b": (1, [0], math.inf)}, [100], loans, steps=1)
    assert loans == {"a": 10, "b": 90}


@pytest.mark.parametrize("other", [5, math.inf])
def test_noise_in_a_demand_changes_nothing(other):
    loans, random = settled({"a": (1, [0], 20), "b": (1, [0], other)}, [100]), Random(0)
    for _ in range(30):
        tenants = {"a": (1, [0], random.uniform(18, 22)), "b": (1, [0], other)}
        assert step(tenants, [100], loans) == loans


def test_a_borrower_without_a_path_or_on_an_overbooked_link_gets_nothing():
    borrowers = {"down": Borrower(1, [], 5), "squeezed": Borrower(1, [7], 5)}
    assert lend(borrowers, {7: -1e-9}, {"down": 9, "gone": 3}) == {"down": 0, "squeezed": 0}


def test_lending_needs_no_solver():
    code = "import sys, ryu_psr.planning.sharing.lending; sys.exit('ortools' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
