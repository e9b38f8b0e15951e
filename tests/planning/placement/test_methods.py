import math
from dataclasses import replace
from itertools import permutations, product

import networkx as nx
import pytest
from hypothesis import assume, given, settings

import ryu_psr as psr
from ryu_psr.bench.placement import small_world
from ryu_psr.model.site_rules import site_violations, working_delays
from ryu_psr.planning.placement import exact, fast
from ryu_psr.planning.placement.placing import METHODS
from tests.networks import USNET
from tests.sites import names, wired, wishful_networks

PUBLISHED = [name for name in METHODS if name not in ("fast", "exact")]


def placed(network, **arguments):
    result = psr.place_controllers(network, **arguments)
    assert site_violations(result, network.substrate) == []
    return result


def score(result):
    limit = result.wishes.max_delay_ms
    delays = [home.delay_ms for home in result.homes.values()]
    return sum(limit is not None and delay > limit + 1e-6 for delay in delays), result.cost


def brute_force(network, result):
    """The best score of any leaders for the clusters of `result`, on a connected network."""
    delay, wishes = working_delays(network.substrate), result.wishes
    limit = math.inf if wishes.max_delay_ms is None else wishes.max_delay_ms + 1e-6
    clusters = [set(cluster.switches) for cluster in result.led]
    choices = [
        members & set(wishes.sites or members) or {cluster.leader}
        for members, cluster in zip(clusters, result.led, strict=True)
    ]
    scores = []
    for leaders in product(*choices):
        led = list(zip(clusters, leaders, strict=True))
        homes = {s: [leader for members, leader in led if s in members] or leaders for s in delay}
        late = sum(all(delay[s][leader] > limit for leader in homes[s]) for s in delay)
        cost = sum(delay[u][v] for (a, u), (b, v) in permutations(led, 2) if a & b)
        scores.append((late, round(cost, 9)))
    return min(scores)


@given(wishful_networks())
@settings(max_examples=60)
def test_every_method_obeys_the_rules(network):
    for method in METHODS:
        placed(network, method=method)


@given(wishful_networks(most_switches=7))
def test_exact_is_the_optimum_and_fast_beats_the_published(network):
    assume(
        all(
            len(row) == len(network.substrate.switches)
            for row in working_delays(network.substrate).values()
        )
    )
    best, ours = placed(network, method="exact"), placed(network)
    assert best.optimal
    assert score(best) == brute_force(network, best)
    assert ours.bound <= best.cost
    assert not ours.optimal or score(ours) == score(best)
    assert all(score(ours) <= score(placed(network, method=name)) for name in PUBLISHED)


@pytest.mark.parametrize("max_delay_ms", [None, 9, 4])
def test_the_solver_needs_no_good_start(monkeypatch, max_delay_ms):
    monkeypatch.setattr(fast, "elect", METHODS["centroid"])
    for seed in range(4):
        network = small_world(9, seed, 0.3, 9)
        best = placed(network, hops=1, max_delay_ms=max_delay_ms, method="exact", seed=seed)
        assert best.optimal
        assert score(best) == brute_force(network, best)


def test_fast_is_within_a_percent_of_the_optimum():
    gaps = []
    for seed in range(3):
        network = small_world(40, seed, 0.4, 9)
        ours, best = (placed(network, hops=1, method=m, seed=seed) for m in ("fast", "exact"))
        assert best.optimal
        gaps.append(ours.cost / best.cost - 1)
    assert 0 <= sum(gaps) / len(gaps) < 0.01


def test_each_weight_elects_its_own_leader():
    line = wired(nx.path_graph(5), [1, 1, 1, 9], clusters=(names(*range(5)),))
    leaders = {method: placed(line, method=method).controllers[0] for method in PUBLISHED}
    assert leaders == {
        "clep-constant": "s0",
        "clep-worst": "s3",
        "clep-average": "s2",
        "centroid": "s3",
    }
    assert placed(line).controllers == ["s3"]


def test_the_greedy_draws_among_the_chosen_switches():
    line = wired(
        nx.path_graph(4), clusters=(names(0, 1), names(1), names(1, 2), names(2, 3), names(2))
    )
    drawn = {placed(line, method="clep-constant", seed=seed).led[2].leader for seed in range(12)}
    assert drawn == {"s1", "s2"}


def test_the_bound_costs_something_and_is_owned_up_to():
    line, clusters = wired(nx.path_graph(5)), [names(0, 1, 2), names(2, 3, 4)]
    assert placed(line, clusters=clusters).controllers == ["s2"]
    bounded = placed(line, clusters=clusters, max_delay_ms=1)
    assert (bounded.controllers, bounded.cost, bounded.unmet) == (["s1", "s3"], 4, ())
    short = placed(line, clusters=clusters, max_delay_ms=1, sites=["s2"])
    assert short.unmet == ("over 1 ms to the controller from s0 (2 ms), s4 (2 ms)",)


def test_a_cluster_with_no_site_is_led_from_the_nearest():
    result = placed(wired(nx.path_graph(6)), clusters=[names(3, 2)], sites=names(0, 4, 5))
    assert result.clusters == [{"switches": ["s3", "s2"], "leader": "s4"}]
    assert result.switches["s0"] == {"home": "s4", "backups": ["s0", "s5"], "delay_ms": 4}


def test_a_seed_gives_one_answer_and_a_first_one_is_always_finished():
    network = wired(USNET)
    first, second, other = (placed(network, seed=seed) for seed in (1, 1, 2))
    assert replace(first, seconds=0) == replace(second, seconds=0)
    assert first.drawn != other.drawn
    for method in METHODS:
        assert not placed(network, hops=1, method=method, time_limit=1e-9).optimal


def test_no_proof_is_claimed_from_rounded_delays_or_without_a_model(monkeypatch):
    network = wired(USNET, [math.sqrt(n + 2) for n in range(len(USNET))], hops=1)
    assert not placed(network, method="exact").optimal
    monkeypatch.setattr(exact, "MOST_PAIRINGS", 0)
    assert not placed(wired(USNET, hops=1), method="exact").optimal


def test_arguments_override_the_settings():
    network = wired(USNET, clusters=(names(0, 1),), sites=names(1, 9), max_delay_ms=1)
    assert placed(network).clusters == [{"switches": ["s0", "s1"], "leader": "s1"}]
    result = placed(network, clustering="nearest", max_delay_ms=math.inf)
    assert (result.controllers, result.unmet) == (["s1", "s9"], ())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "greedy"}, "method: expected one of fast, exact, clep-constant"),
        ({"clusters": [["s1"], ["s41"]]}, r'clusters\[1\]: no switch "s41" \(did you mean'),
        ({"clusters": ["s1", "s2"]}, r"clusters\[0\]: expected a list of switches, not 's1'"),
        ({"clusters": [[]]}, r"clusters\[0\]: is empty"),
        ({"clusters": []}, "clusters: is empty"),
        ({"clusters": [["s1"]], "clustering": "trees"}, "clustering: does not go with clusters"),
        ({"clustering": "rings"}, "clustering: expected one of trees, cycles, nearest"),
        ({"clustering": "nearest"}, "clustering: nearest needs sites"),
        ({"clustering": "cycles", "hops": 2}, "hops: applies only to"),
        ({"hops": 1.5}, "hops: expected a whole number"),
        ({"controllers": 0}, "controllers: expected a whole number from 1 up"),
        ({"sites": "s1"}, "sites: expected a list"),
        ({"max_delay_ms": math.nan}, "max_delay_ms: expected milliseconds"),
        ({"max_delay_ms": "5"}, "max_delay_ms: expected milliseconds"),
    ],
)
def test_a_wrong_argument_is_named(arguments, message):
    with pytest.raises(psr.InputError, match=message):
        psr.place_controllers(wired(USNET), **arguments)
