"""What a release has promised keeps working. Additions pass; removals and changes fail."""

import math

import pytest

import ryu_psr as psr
from ryu_psr.files import load_dependencies
from tests.promises import surface
from tests.promises.surface import VERSION_1


def test_all_that_was_promised_is_offered():
    promised = surface.promised()
    kinds = "answer field method metric python route ryu-psr variable"
    assert " ".join(sorted({line.split()[0] for line in promised})) == kinds
    assert sorted(promised - surface.offered()) == []


@pytest.mark.parametrize(
    ("new", "kept"),
    [
        (lambda a, b=1, c=2, *, d=3: None, True),
        (lambda a, c=2, b=1: None, False),
        (lambda a, b=2: None, False),
        (lambda a, *, b=1: None, False),
        (lambda a, b=1, *, c: None, False),
        (lambda z, b=1: None, False),
    ],
)
def test_a_signature_may_only_gain_options(new, kept):
    old = set(surface.signature("f", lambda a, b=1: None))
    assert (old <= set(surface.signature("f", new))) == kept


@pytest.fixture(scope="module")
def network():
    return psr.load_network(VERSION_1 / "network.yaml")


def test_a_version_1_network_means_what_it_did(network):
    assert not network.warnings
    switches = [(s.name, s.dpid, s.cpu) for s in network.substrate.switches]
    assert switches == [("s1", 31, 64), ("s2", 26, 100), ("s3", 3, math.inf), ("s4", 4, 100)]
    links = [(k.name, k.bandwidth, k.cost, k.delay_ms) for k in network.substrate.links]
    assert links[-2:] == [("s4--s1", 1000, 2, 3), ("radio", 100, 5, 0.5)]
    assert (network.settings.api, network.settings.max_moves) == (("::1", 8081), (2, 1))
    result = psr.embed(network).to_dict()
    assert result["cost"] == 50 * 5 + 50 * 2
    assert [link["via"] for link in result["slices"]["clinic"]["links"]] == [["radio"], ["s1--s2"]]


def test_version_1_clusters_mean_what_they_did():
    sites = psr.place_controllers(psr.load_network(VERSION_1 / "clusters.json")).to_dict()
    first, _, last = sites["clusters"]
    assert (first, last["leader"]) == ({"switches": ["s1", "s2"], "leader": "s1"}, "s4")


def test_version_1_damage_means_what_it_did(network):
    damage = psr.load_damage(VERSION_1 / "damage.yaml", network)
    assert damage.efforts(network.substrate) == [{1: 2}, {2: 1, 4: 0.5}, {0: 3}]
    assert damage.budgets(network.substrate) == [(0, 0, 0), (1, 1, 0), (2, 3, 3)]
    assert damage.repair.link_weight == 0.25


def test_a_version_1_seed_draws_the_same_damage(network):
    damage = psr.load_damage(VERSION_1 / "partial-damage.yaml", network)
    assert damage.kinds == ({1}, {0, 1, 3, 4}, {0})
    assert (damage.repair.partial, damage.repair.each_stage) == (True, (40, 1000, 1))


def test_version_1_dependencies_mean_what_they_did():
    graph = load_dependencies(VERSION_1 / "dependencies.yaml")
    assert [(n.name, n.cluster, n.may_support, n.utility, n.effort) for n in graph.nodes] == [
        ("f1", "east", {"east", "west"}, 0, 0),
        ("f2", "west", {"east", "west"}, 0, 0),
        ("h1", "east", {"east", "west"}, 3, 2),
        ("h2", "west", None, 1, 1),
    ]
    assert [graph.names(each) for each in graph.supporters] == [
        ["h1"],
        ["h1", "h2"],
        ["f1", "f2"],
        ["f1"],
    ]
    assert [graph.names(ends) for ends in graph.links] == [["h1", "h2"]]


def test_a_newer_file_raises_a_value_error_with_its_problems():
    with pytest.raises(ValueError, match="upgrade ryu-psr") as caught:
        psr.load_network({"version": 1000})
    assert isinstance(caught.value, psr.InputError)
    assert len(caught.value.problems) == 1
