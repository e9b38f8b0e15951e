from dataclasses import replace

import pytest

from ryu_psr.model import NO_DAMAGE, Embedding, Placement, Route
from ryu_psr.model.rules import violations
from tests.networks import damage, hops, network, node, slice_of, substrate

BASE = substrate([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (0, 1)], cpu=4, datacenters=[0, 3])
SLICE = slice_of([node(0, 2, 3, datacenter=True, cpu=3), node(0, 1, 2)], [(0, 1, 60)])


def route(*switches, spare=False):
    return Route(0, hops(BASE, *switches), spare)


def placed(switches, *routes, failed=NO_DAMAGE):
    return Embedding.of(network(BASE, SLICE), [Placement(SLICE, switches, routes)], failed)


GOOD = placed((0, 1), route(0, 1))


@pytest.mark.parametrize(
    "embedding",
    [
        GOOD,
        placed((0, 1), route(0, 1), route(0, 2, 1, spare=True)),
        placed((0, 1), route(0, 1), Route(0, (5,), spare=True)),
        placed((0, 1), Route(0, None), failed=damage(BASE, switches=[1])),
    ],
    ids=["plain", "spare", "parallel link", "down"],
)
def test_accepts(embedding):
    assert violations(embedding) == []


@pytest.mark.parametrize(
    ("embedding", "problem"),
    [
        (Embedding.of(network(BASE, SLICE)), "missing"),
        (placed((0,), Route(0, None)), "does not place each node once"),
        (placed((0, 3), route(0, 3)), "node n1 may not sit on s3"),
        (placed((2, 1), route(2, 1)), "node n0 may not sit on s2"),
        (placed((0, 0), route(0)), "2 nodes share s0"),
        (placed((0, 1)), "does not list its declared links in order"),
        (placed((0, 1), route(0, 1, spare=True)), "does not list its declared links in order"),
        (placed((0, 1), route(0, 1), route(0, 2, 1)), "does not list its declared links in order"),
        (placed((0, 1), route(2, 1)), "jumps to s1--s2"),
        (placed((0, 1), route(0, 2)), "does not join its nodes"),
        (placed((0, 1), route(0, 2, 3, 0, 1)), "has a loop"),
        (placed((0, 1), route(0, 1), failed=damage(BASE, links=[(0, 1)])), "which is down"),
        (placed((0, 1), route(0, 2, 1), failed=damage(BASE, switches=[2])), "which is down"),
        (placed((0, 1), route(0, 1), route(0, 1, spare=True)), "120 Mbit/s booked of 100"),
        (
            Embedding.of(network(BASE, SLICE), [Placement(SLICE, (0, 1), reason="full")]),
            "is rejected, yet holds resources",
        ),
    ],
)
def test_catches(embedding, problem):
    [found] = violations(embedding)
    assert problem in found


def test_adds_up_all_slices_in_both_directions():
    other = slice_of([node(1), node(0, cpu=2)], [(0, 1, 50)], name="b")
    placements = [*GOOD.placements.values(), Placement(other, (1, 0), (route(1, 0),))]
    assert violations(Embedding.of(network(BASE, SLICE, other), placements)) == [
        "switch s0: 5 CPU booked of 4",
        "link s0--s1: 110 Mbit/s booked of 100",
    ]


def test_does_not_trust_the_load():
    overbooked = placed((0, 1), route(0, 1), route(0, 1, spare=True))
    assert violations(replace(overbooked, load=GOOD.load))


@pytest.mark.parametrize(
    "after",
    [
        placed((0, 1), route(0, 2, 1), failed=damage(BASE, links=[(0, 1)])),
        placed((0, 2), route(0, 2), failed=damage(BASE, switches=[1])),
        placed((3, 1), route(3, 2, 1), failed=damage(BASE, datacenters=[0])),
    ],
    ids=["link", "switch", "datacenter"],
)
def test_what_was_hit_may_move(after):
    assert violations(after, before=GOOD) == []


@pytest.mark.parametrize(
    ("after", "problem"),
    [
        (placed((0, 1), route(0, 2, 1)), "link 0 moved, but was not hit"),
        (placed((0, 1), Route(0, None)), "link 0 moved, but was not hit"),
        (placed((0, 2), route(0, 2)), "node n1 moved, but was not hit"),
        (placed((0, 1), route(0, 1), route(0, 2, 1, spare=True)), "its number of links"),
        (
            placed((0, 2), Route(0, None), failed=damage(BASE, switches=[1, 2])),
            "node n1 moved to something that has failed",
        ),
        (
            placed((3, 1), route(3, 2, 1), failed=damage(BASE, datacenters=[0, 3])),
            "node n0 moved to something that has failed",
        ),
    ],
)
def test_catches_a_forbidden_move(after, problem):
    [found] = violations(after, before=GOOD)
    assert problem in found
