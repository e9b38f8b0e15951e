import logging

import networkx as nx
import pytest

from tests import networks as make
from tests.simulation import Simulation, with_hosts


@pytest.fixture
def log(caplog):
    """The lines logged since the last call."""
    caplog.set_level(logging.INFO, "ryu_psr")

    def lines():
        found = caplog.messages[:]
        caplog.clear()
        return found

    return lines


@pytest.fixture
def ring():
    """Six switches in a ring. Slice a joins s0 to s2, or to s4; slice b joins s4 to s5."""

    def build(**settings):
        a = make.slice_of([0, make.node(2, 4, at=2)], [(0, 1)])
        b = make.slice_of([4, 5], [(0, 1)], name="b")
        substrate = make.substrate(list(nx.utils.pairwise(range(6), cyclic=True)))
        return with_hosts(make.network(substrate, a, b), **settings)

    return build


@pytest.fixture
def sim(ring, log):
    running = Simulation(ring())
    running.run(1)
    log()
    return running
