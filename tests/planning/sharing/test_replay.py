import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ryu_psr.bench.sharing import CAPACITY, pon
from ryu_psr.model.sharing import Trace
from ryu_psr.planning.run import Run
from ryu_psr.planning.sharing.published import AvgPred, MaxWin, Oco, projected
from ryu_psr.planning.sharing.replay import METHODS, play, share_bandwidth
from ryu_psr.planning.sharing.utility import best_fixed_shares, gradient, utility

seeded = settings(max_examples=40, deadline=None, derandomize=True)
amounts = st.sampled_from([0, 0.3, 1, 2, 5, 11, 40])
tables = st.lists(st.tuples(amounts, amounts, amounts), min_size=1, max_size=12).map(
    lambda rows: np.array(rows, float)
)
weightings = st.tuples(*[st.sampled_from([0.1, 1.0, 1.2, 10.0])] * 3).map(np.array)
ROOM = 10.0
GRID = np.array([(a, b, 100 - a - b) for a in range(101) for b in range(101 - a)]) * ROOM / 100


def trace(rows):
    demand = np.array(rows, float)
    return Trace(tuple("abc"[: demand.shape[1]]), demand)


def shares_of(allocator, rows):
    return play(allocator, trace(rows), Run())[0]


@seeded
@given(tables, weightings)
def test_no_point_of_a_grid_beats_the_best_fixed_shares(queues, weights):
    best = best_fixed_shares(queues, weights, ROOM)
    on_grid = sum((weights * q * np.log(np.minimum(GRID, q) + 1)).sum(axis=1) for q in queues)
    assert best.min() >= 0
    assert best.sum() <= ROOM
    assert on_grid.max() - 1e-9 <= utility(best, queues, weights) <= on_grid.max() * 1.01


@seeded
@given(st.tuples(*[st.floats(-20, 20)] * 3).map(np.array))
def test_the_projection_is_the_nearest_point_that_fits(point):
    nearest = projected(point, ROOM)
    assert nearest.min() >= 0
    assert nearest.sum() <= ROOM + 1e-9
    corners = np.vstack([np.zeros(3), ROOM * np.eye(3)])
    assert ((corners - nearest) @ (point - nearest)).max() <= 1e-9


@pytest.mark.parametrize("method", METHODS)
@seeded
@given(tables, weightings)
def test_shares_fit_and_know_nothing_of_their_own_cycle(method, demand, weights):
    other = np.vstack([demand[:-1], demand[-1] + [7, 0, 1]])
    shares, same = (shares_of(METHODS[method][0](weights, ROOM), d) for d in (demand, other))
    assert shares.min() >= 0
    assert shares.sum(axis=1).max() <= ROOM + 1e-9
    assert (shares == same).all()
    result = share_bandwidth(trace(demand), ROOM, dict(zip("abc", weights, strict=True)), method)
    assert result.latency >= result.bound - 1e-9


@seeded
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=1, max_size=4))
def test_the_bound_is_the_least_latency_of_any_shares(rows):
    def waiting(firsts):
        left, total = np.zeros(2), 0
        for demand, first in zip(rows, firsts, strict=True):
            left = np.maximum(left + demand - (first, 3 - first), 0)
            total += left.sum()
        return total

    least = min(map(waiting, product(range(4), repeat=len(rows))))
    assert share_bandwidth(trace(rows), 3, {}).bound * np.sum(rows) == pytest.approx(least)


@seeded
@given(tables, weightings)
def test_oco_keeps_its_promise_on_regret(queues, weights):
    queues, oco, earned, steepest = np.tile(queues, (40, 1)), Oco(weights, ROOM), 0, 0
    for queue in queues:
        shares = oco.allocate(queue * 0)
        earned += utility(shares, queue, weights)
        steepest = max(steepest, np.linalg.norm(gradient(shares, queue, weights)))
        oco.observe(queue)
    regret = utility(best_fixed_shares(queues, weights, ROOM), queues, weights) - earned
    assert regret <= 1.5 * ROOM * steepest * math.sqrt(2 * len(queues)) + 1e-6


def test_oco_converges_on_the_fair_shares():
    oco = Oco(np.array([1.0, 2]), 10)
    for _ in range(500):
        oco.observe(np.array([30.0, 30]))
    assert oco.allocate(np.zeros(2)) == pytest.approx([3, 7], abs=0.01)


def test_maxwin_grants_reports_up_to_its_window_and_scales_them_to_fit():
    maxwin = MaxWin(np.ones(4), 8)
    assert maxwin.allocate(np.array([9.0, 1, 0, 2])).tolist() == [4, 1, 0, 2]
    assert maxwin.allocate(np.array([9.0, 9, 5, 4])).tolist() == [2, 2, 2, 2]


def test_avgpred_grants_the_mean_queue_of_its_horizon():
    shares = shares_of(AvgPred(np.ones(1), 10, horizon=2), [[4], [2], [7], [0], [0]])
    assert shares.ravel().tolist() == [10, 4, 3, 4.5, 5.5]


def test_a_small_run_by_hand():
    # MAXWIN grants a 0, 4 and 2. Its queues are 4, 6 and 2, so 4 and 2 wait a cycle.
    result = share_bandwidth(trace([[4, 0], [2, 0], [0, 0]]), 10, {"a": 2}, "maxwin")
    assert (result.latency, result.bound, result.optimal) == (1, 0, False)
    assert result.utility == pytest.approx(2 * (6 * math.log(5) + 2 * math.log(3)))
    assert result.regret == pytest.approx(2 * (4 * math.log(5) + 6 * math.log(7 / 5)))
    assert result.accounts["b"].latency is None


def test_fast_is_proven_optimal_where_nothing_waits():
    result = share_bandwidth(trace([[4, 1]] + [[4.5, 1]] * 9), 10, {})
    assert (result.latency, result.optimal) == (0, True)


def test_fast_shares_an_overloaded_link_by_weight():
    result = share_bandwidth(trace([[50, 50, 1]] * 200), 41, {"b": 3})
    assert [a.share for a in result.accounts.values()] == pytest.approx([10, 30, 1], abs=0.1)


@pytest.mark.parametrize("shift_every", [None, 100])
def test_fast_has_the_least_latency_on_the_pon(shift_every):
    drawn = pon(1000, 0, shift_every=shift_every)
    assert min(METHODS, key=lambda m: share_bandwidth(drawn, CAPACITY, {}, m).latency) == "fast"
