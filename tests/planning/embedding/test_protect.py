from dataclasses import replace
from random import Random

import networkx as nx
from hypothesis import given
from hypothesis import strategies as st

from ryu_psr.model import NO_DAMAGE, Damage, Embedding, Placement, Route
from ryu_psr.model.rules import violations
from ryu_psr.planning import embed, protect, recover, survives_now
from ryu_psr.planning.embedding.splits import weakest_split
from tests.networks import (
    TRAP,
    USNET,
    damage,
    damaged_networks,
    hops,
    network,
    networks,
    slice_of,
    splitting_failure,
    substrate,
    substrates,
)

MESH = substrate(nx.complete_graph(5))


def level(embedding, name="a"):
    return survives_now(embedding.placements[name], embedding.network.substrate)


def placed(base, survives, *paths):
    """One link along the first of `paths`, with a spare along each of the others."""
    ends = paths[0][0], paths[0][-1]
    slice_ = slice_of(ends, [(0, 1)], survives=survives)
    routes = tuple(Route(0, hops(base, *path), n > 0) for n, path in enumerate(paths))
    return Embedding.of(network(base, slice_), [Placement(slice_, ends, routes)])


@st.composite
def tangles(draw):
    """Placements whose paths are any sets of links: the verifier asks no more of them."""
    count = draw(st.integers(2, 5))
    ends = st.lists(st.integers(0, count - 1), min_size=2, max_size=2, unique=True).map(tuple)
    pairs = draw(st.lists(ends, min_size=3 * count, max_size=4 * count))
    path = st.lists(st.integers(0, 9), min_size=1, max_size=3, unique=True).map(tuple)
    routes = tuple(Route(link, draw(path)) for link in range(len(pairs)))
    return Placement(slice_of(range(count), pairs, survives=3), tuple(range(count)), routes)


@given(tangles())
def test_the_verifier_names_the_fewest_links_that_split_a_slice(placement):
    fewest = next((n for n in range(4) if splitting_failure(placement, n) is not None), None)
    split = weakest_split(placement, 3)
    assert (split and len(split.links)) == fewest
    assert survives_now(placement, MESH) == (3 if fewest is None else max(0, fewest - 1))
    if split:
        assert split.side in placement.without(set(split.links)).parts()


@given(
    damaged_networks(networks(substrates(min_switches=4))), st.sets(st.integers(0, 3), max_size=1)
)
def test_protect_changes_only_spares_and_only_for_the_better(case, avoid):
    net, failed = case
    before = recover(embed(net, method="covine-fast"), failed)
    after = protect(before, avoid=avoid)
    assert violations(after) == []
    near = {link for switch in avoid for _, link in net.substrate.adjacency[switch]}
    for name, new in after.placements.items():
        old, declared = before.placements[name], len(new.slice.links)
        assert (new.switches, new.routes[:declared]) == (old.switches, old.routes[:declared])
        assert len(new.parts()) <= len(old.parts())
        assert level(after, name) >= level(before, name)
        if level(after, name) == level(before, name) < new.slice.survives:
            assert new is old
        through = [
            sorted(route for route in each.routes if near.intersection(route.hops or ()))
            for each in (old, new)
        ]
        assert through[0] == through[1]


def test_a_spare_that_recovery_laid_on_top_of_its_link_moves_off():
    after = protect(placed(MESH, 1, (0, 1), (0, 1)))
    assert (level(after), after.cost) == (1, 30)
    assert protect(after).placements["a"] is after.placements["a"]


def test_a_slice_gets_the_highest_level_that_is_left():
    hit = placed(MESH, 3, (0, 1)).under(damage(MESH, switches=[4]))
    assert level(protect(hit)) == 2
    assert level(protect(hit, avoid={3})) == 1
    assert level(protect(protect(hit).under(NO_DAMAGE))) == 3


def test_a_working_link_that_is_a_trap_gets_two_spares():
    after = protect(placed(substrate(TRAP), 1, (0, 1, 2, 3)))
    assert (level(after), len(after.placements["a"].routes)) == (1, 3)


def test_a_spare_that_is_down_and_not_needed_goes():
    hit = placed(MESH, 1, (0, 1), (0, 2, 1), (0, 3, 1)).under(damage(MESH, switches=[2]))
    assert protect(hit).slices["a"]["state"] == "up"


def test_the_heavier_slice_gets_the_last_bandwidth():
    base = substrate([(0, 1, 20), (0, 2, 10), (2, 1, 10)])
    light = placed(base, 1, (0, 1)).placements["a"]
    heavy = replace(light, slice=replace(light.slice, name="b", weight=2))
    after = protect(Embedding.of(network(base, light.slice, heavy.slice), [light, heavy]))
    assert (level(after, "a"), level(after, "b")) == (0, 1)


def test_spares_do_not_pile_up():
    base, random = substrate(USNET, bandwidth=1000), Random(0)
    ring = slice_of([5, 6, 12, 16, 10], nx.cycle_graph(5).edges(), survives=2)
    embedding = embed(network(base, ring))
    for _ in range(60):
        used = [hop for _, path in embedding.placements["a"].working() for hop in path]
        embedding = protect(recover(embedding, Damage(links=frozenset([random.choice(used)]))))
        assert splitting_failure(embedding.placements["a"], 2) is None
        assert len(embedding.placements["a"].routes) <= 3 * 5
