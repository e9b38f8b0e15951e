import pytest

from ryu_psr.model import Embedding, Placement, Route
from tests.networks import damage, network, node, slice_of, substrate

LINE = substrate([(0, 1, 100, 2), (1, 2)], datacenters=[0, 2])


def on_the_line(connectivity="network"):
    """A datacenter node at each end of the line, and an ordinary node between them."""
    nodes = [node(0, datacenter=True), node(1), node(2, datacenter=True)]
    slice_ = slice_of(nodes, [(0, 1), (1, 2)], connectivity=connectivity)
    placement = Placement(slice_, (0, 1, 2), (Route(0, (0,)), Route(1, (1,))))
    return Embedding.of(network(LINE, slice_), [placement])


@pytest.mark.parametrize(
    ("failed", "network_state", "content_state"),
    [
        ({}, "up", "up"),
        ({"links": [(0, 1)]}, "down", "degraded"),
        ({"datacenters": [0]}, "degraded", "degraded"),
        ({"datacenters": [0, 2]}, "down", "down"),
        ({"datacenters": [0], "links": [(0, 1)]}, "down", "down"),
        ({"switches": [2]}, "down", "down"),
    ],
)
def test_state(failed, network_state, content_state):
    for connectivity, state in (("network", network_state), ("content", content_state)):
        after = on_the_line(connectivity).under(damage(LINE, **failed))
        assert after.slices["a"]["state"] == state


def test_a_link_that_is_down_holds_nothing():
    before = on_the_line()
    after = before.under(damage(LINE, links=[(0, 1)]))
    assert (before.cost, [*before.load.bandwidth], before.load.broken) == (30, [90, 90], set())
    assert (after.cost, [*after.load.bandwidth], after.load.broken) == (10, [100, 90], {"a"})
    assert after.changed(before.placements.values(), before.damage).load == before.load
