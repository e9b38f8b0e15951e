"""`exact` and the bounds against brute force, and `fast` against `exact`."""

import logging
import pickle
from dataclasses import replace
from itertools import product
from random import Random

import networkx as nx
import pytest

from ryu_psr.bench.recovery import Setting
from ryu_psr.model import Damage, Embedding, Placement, Route
from ryu_psr.model.rules import violations
from ryu_psr.planning import embed, recover, recover_within
from ryu_psr.planning.recovery import METHODS, exchange, fast
from tests.networks import damage, network, node, slice_of, substrate


def tight_case(seed):
    """Six switches, two slices that just fit, and a failure that hits up to four links."""
    rng = Random(seed)
    while True:
        graph = nx.gnm_random_graph(6, 9, rng.getrandbits(30))
        links = [(*ends, rng.choice([10, 15, 20]), rng.choice([1, 2.5])) for ends in graph.edges]
        base = substrate(links, cpu=3, datacenters=[0, 1, 2], switches=6)
        slices = []
        for name in "ab":
            nodes = [
                node(at, *rng.sample(sorted(set(graph) - {at}), 3), at=at, cpu=rng.randint(0, 2))
                for at in rng.sample(range(6), 3)
            ]
            nodes[0] = replace(nodes[0], datacenter=nodes[0].at < 3)
            pairs = [(0, 1), (1, 2), (0, 2)][: rng.randint(2, 3)]
            pairs = [
                (*pair, rng.choice([5, 10, 7.5]), rng.choice([0, 1, 2.5, 6])) for pair in pairs
            ]
            slices.append(slice_of(nodes, pairs, name=name))
        counts = (6, rng.choice([0, 1, 1, 2])), (9, rng.randint(0, 1)), (3, rng.randint(0, 1))
        failed = Damage(*(frozenset(rng.sample(range(size), count)) for size, count in counts))
        before = embed(network(base, *slices))
        placed = not any(placement.rejected for placement in before.placements.values())
        if placed and 1 <= len(down(before.under(failed).placements.values())) <= 4:
            return before, failed


def down(placements):
    return [p.slice.links[r.link] for p in placements for r in p.routes if r.hops is None]


def rank(placements, base, failed, objective):
    weights = [1 if objective == "fair" else link.penalty for link in down(placements)]
    stranded = sum(len(placement.stranded(failed)) for placement in placements)
    return sum(weights), weights.count(0), stranded, sum(p.cost(base) for p in placements)


def every_placement(old, base, failed, avoid):
    """All that one slice could become, the rules on capacity and on sharing a switch aside."""
    dead, closed = failed.dead_links(base), failed.switches | avoid
    graph = nx.MultiGraph()
    graph.add_nodes_from(range(len(base.switches)))
    graph.add_edges_from(
        (*link.ends, index)
        for index, link in enumerate(base.links)
        if index not in dead and closed.isdisjoint(link.ends)
    )
    seats = [[at] for at in old.switches]
    for index in old.stranded(failed):
        if old.switches[index] not in avoid - failed.switches:
            each = old.slice.nodes[index]
            barred = closed | (failed.datacenters if each.datacenter else set())
            seats[index] += [at for at in each.homes(base) if at not in barred]
    for switches in product(*seats):
        if len(set(switches)) < len(switches):
            continue
        options = []
        for route in old.without(dead).routes:
            a, b = old.slice.links[route.link].ends
            found = nx.all_simple_edge_paths(graph, switches[a], switches[b])
            paths = [tuple(key for *_, key in path) for path in found]
            if route.hops is None:
                paths.append(None)
            elif (switches[a], switches[b]) == (old.switches[a], old.switches[b]):
                paths = [route.hops]
            options.append([Route(route.link, hops) for hops in paths])
        for routes in product(*options):
            yield Placement(old.slice, switches, routes)


def brute_force(before, failed, objective, max_moves, avoid):
    base, olds = before.network.substrate, list(before.placements.values())
    options = [
        [(rank([new], base, failed, objective), new) for new in every_placement(old, *limits)]
        for old, limits in product(olds, [(base, failed, avoid)])
    ]
    pairs = [
        (tuple(map(sum, zip(x, y, strict=True))), a, b) for (x, a), (y, b) in product(*options)
    ]
    for value, *news in sorted(pairs, key=lambda pair: pair[0]):
        moved = [
            each.datacenter
            for old, new in zip(olds, news, strict=True)
            for each, was, now in zip(old.slice.nodes, old.switches, new.switches, strict=True)
            if was != now
        ]
        if max_moves and (moved.count(False) > max_moves[0] or moved.count(True) > max_moves[1]):
            continue
        after = replace(before, placements={new.slice.name: new for new in news}, damage=failed)
        if not violations(after, before):
            return value
    raise AssertionError("leaving everything down breaks no rule")


@pytest.mark.parametrize("seed", range(50))
def test_exact_equals_brute_force_and_no_bound_exceeds_it(seed, monkeypatch):
    before, failed = tight_case(seed)
    objective = ("fair", "priority")[seed % 2]
    max_moves = (1, seed % 4 // 2) if seed % 3 == 0 else None
    avoid = frozenset([seed % 6] if seed % 5 == 0 else [])
    limits = {"objective": objective, "max_moves": max_moves, "avoid": avoid}
    best = brute_force(before, failed, **limits)
    results = [recover_within(before, failed, method=method, **limits) for method in METHODS]
    # The heuristics solve most of these alone, and would hide a fault in the model.
    monkeypatch.setattr(fast, "recover", lambda *_: None)
    monkeypatch.setattr(exchange, "improve", lambda *_: None)
    results.append(recover_within(before, failed, method="exact", **limits))
    for result in results:
        reached = rank(result.placements.values(), before.network.substrate, failed, objective)
        assert violations(result, before) == []
        assert result.bound <= best[0] <= reached[0]
        assert result.optimal == (result.method == "exact")
        if result.optimal:
            assert (reached, result.bound) == (best, best[0])


@pytest.fixture(scope="module")
def loaded():
    return Setting(16, 26, 65, (10, 20, 30), nodes=(4, 4)).instance(0, 16)


def test_fast_is_near_the_optimum_and_ahead_of_the_papers(loaded):
    before, damages = loaded
    back = {
        method: sum(recover(before, failed, method=method).recovered for failed in damages)
        for method in METHODS
    }
    assert back["exact"] >= back["fast"] >= 0.97 * back["exact"]
    assert back["fast"] > max(back["renovate"], back["dynamic"])


def worst(loaded):
    before, damages = loaded
    results = [recover(before, failed, method="renovate") for failed in damages]
    return before, max(results, key=lambda r: r.hit - r.recovered - r.bound).damage


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_gives_one_answer_even_in_another_process(loaded, method):
    before, failed = worst(loaded)
    here = recover(before, failed, method=method, seed=7)
    there = recover(*pickle.loads(pickle.dumps((before, failed))), method=method, seed=7)
    returned = pickle.loads(pickle.dumps(there))
    assert (returned.slices, returned.bound) == (here.slices, here.bound)
    assert returned.load == Embedding.of(before.network, here.placements.values()).load


def test_out_of_time_exact_gives_its_first_pass_and_a_bound(loaded):
    before, failed = worst(loaded)
    hurried = recover_within(before, failed, objective="fair", method="exact", time_limit=1e-9)
    best = recover(before, failed, method="exact")
    assert violations(hurried, before) == []
    assert not hurried.optimal
    assert 0 < hurried.recovered <= best.recovered
    assert hurried.bound <= best.bound == best.hit - best.recovered


def test_exact_reports_progress(loaded, caplog):
    with caplog.at_level(logging.DEBUG, "ryu_psr.progress"):
        recover(*worst(loaded), method="exact")
    assert any("at least" in message for message in caplog.messages)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("objective", "bound"), [("fair", 2), ("priority", 3)])
def test_every_method_proves_what_cannot_pass_a_narrow_link(method, objective, bound):
    base = substrate([(0, 1), (0, 2), (2, 1, 25)])
    before = embed(network(base, slice_of([0, 1], [(0, 1, 10, n) for n in (1, 2, 3, 4)])))
    result = recover(before, damage(base, links=[(0, 1)]), method=method, objective=objective)
    assert result.bound == bound


def test_amounts_that_had_to_be_rounded_prove_nothing():
    base = substrate([(0, 1), (0, 2), (2, 1, 1)])
    before = embed(network(base, slice_of([0, 1], [(0, 1, 1 / 3), (0, 1, 2 / 3), (0, 1, 0.9)])))
    result = recover(before, damage(base, links=[(0, 1)]), method="exact")
    assert (result.recovered, result.optimal, violations(result, before)) == (2, False, [])
    assert result.bound <= 1


def test_renovate_counts_paths_and_not_penalty_when_it_picks_a_home():
    base = substrate([(0, 1), (0, 2), (0, 3), (4, 1), (5, 2), (5, 3)])
    links = [(0, 1, 10, 9), (0, 2, 10, 1), (0, 3, 10, 1)]
    before = embed(network(base, slice_of([node(0, 4, 5, at=0), 1, 2, 3], links)))
    left = {
        method: recover(before, damage(base, switches=[0]), method=method, objective="priority")
        for method in ("renovate", "fast")
    }
    assert (left["renovate"].penalty, left["fast"].penalty) == (9, 2)


def test_dynamic_pays_no_heed_to_cost():
    base = substrate([(0, 1), (0, 2, 100, 9), (2, 1), (0, 3), (3, 4), (4, 1)])
    before, cut = embed(network(base, slice_of([0, 1], [(0, 1)]))), damage(base, links=[(0, 1)])
    assert [recover(before, cut, method=name).cost for name in ("dynamic", "fast")] == [100, 30]
