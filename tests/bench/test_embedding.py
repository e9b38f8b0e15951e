import json
from random import Random
from typing import get_args, get_type_hints

import networkx as nx
import pytest

from ryu_psr.bench.embedding import SCENARIOS
from ryu_psr.bench.restoration import rates, restored_shares
from ryu_psr.cli.bench.embed import embed as command
from ryu_psr.files import load_network
from ryu_psr.planning import embed
from tests.networks import network, slice_of, substrate

TRIANGLE = substrate(nx.cycle_graph(3))


def test_rerouted_traffic_shares_a_link_by_class():
    net = network(TRIANGLE, slice_of([0, 1, 2], nx.cycle_graph(3).edges()))
    hit = [rate for flow, rate in rates(embed(net).placements["a"], {0}) if flow.hit]
    # Two links' traffic meets on 10 Mbit/s. Class 1 takes 4, and the others share 6 as 3 to 1.
    assert hit == pytest.approx([2, 2.25, 0.75])


@pytest.mark.parametrize(("survives", "share"), [(0, 0), (1, 1)])
def test_a_spare_restores_all_that_a_lone_link_loses(survives, share):
    placement = embed(network(TRIANGLE, slice_of([0, 1], [(0, 1)], survives=survives))).placements
    shares = restored_shares(placement["a"], 1, Random(0))
    assert shares == pytest.approx({1: share, 2: share, 3: share})


def test_the_command_offers_every_scenario():
    assert list(get_args(get_type_hints(command)["scenario"])) == list(SCENARIOS)


def test_bench_compares_the_methods_on_the_same_networks(run):
    options = "--scenario links --survives 1 --repeats 1 --methods fast,covine-fast --json"
    status, out, _ = run("bench", "embed", *options.split())
    runs = json.loads(out)["runs"]
    assert (status, len(runs)) == (0, 10)
    for ours, theirs in zip(runs[::2], runs[1::2], strict=True):
        assert ours["network_seed"] == theirs["network_seed"]
        assert ours["bound"] <= ours["cost"] <= theirs["cost"]
        assert theirs["above_best"] == pytest.approx(theirs["cost"] / ours["cost"] - 1)


def test_generate_writes_the_network_that_was_asked_for(run, tmp_path):
    path = tmp_path / "network.yaml"
    options = "--switches 12 --links 30 --nodes 4 --slices 2 --survives 2 --candidates 0"
    assert run("generate", "embed", *options.split(), "-o", str(path))[0] == 0
    net = load_network(path)
    assert (len(net.substrate.switches), len(net.substrate.links)) == (12, 30)
    shapes = [(len(s.nodes), s.survives, s.nodes[0].candidates) for s in net.slices.values()]
    assert shapes == [(4, 2, None)] * 2
    status, _, error = run("generate", "embed", "--switches", "3", "--nodes", "4")
    assert (status, "a slice of 4 nodes" in error) == (2, True)
