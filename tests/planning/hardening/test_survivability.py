"""Cascades, and the fewest failures that are fatal."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ryu_psr.bench.hardening import Setting
from ryu_psr.model.hardening import Survivability
from ryu_psr.planning.hardening.cascade import cascade
from ryu_psr.planning.hardening.survivability import survivability
from ryu_psr.planning.run import Run
from tests.dependencies import fewest_fatal, graph_of


def bounds(graph, work):
    found = survivability(graph, Run(), Survivability(0, tuple(range(len(graph.nodes)))), work)
    assert sum(map(len, cascade(graph, found.fatal))) == len(graph.nodes)
    return found.at_least, found.at_most


@pytest.mark.parametrize(
    ("failed", "waves"),
    [("", ""), ("1", "1 A 2 B"), ("2", "2 B"), ("B", "B"), ("21", "12 AB"), ("11", "1 A 2 B")],
)
def test_a_cascade_goes_in_waves(failed, waves):
    graph = graph_of("1A 2B A1 A2")
    found = cascade(graph, [graph.index[name] for name in failed])
    assert ["".join(graph.names(wave)) for wave in found] == waves.split()


@settings(max_examples=60)
@given(st.integers(2, 6), st.sampled_from([(1, 2), (2, 3), (2, 4)]), st.integers(0, 10**6))
def test_survivability_equals_brute_force(size, supporters, seed):
    graph = Setting(size, 1, supporters).draw(seed)
    fewest, (at_least, at_most) = fewest_fatal(graph.supports), bounds(graph, 0)
    assert bounds(graph, math.inf) == (fewest, fewest)
    assert at_least <= fewest <= at_most


def test_the_solver_closes_what_the_greedy_bounds_leave_open():
    graph = Setting(30).draw(1)
    (low, high), (at_least, at_most) = bounds(graph, 0), bounds(graph, math.inf)
    assert low < high
    assert low <= at_least == at_most <= high
