import json
from random import Random
from typing import get_args, get_type_hints

import networkx as nx
import pytest

from ryu_psr.bench.embedding import SCENARIOS, Size, unplaced_network
from ryu_psr.bench.restoration import rates, restored_shares
from ryu_psr.cli import main
from ryu_psr.cli.bench.embed import embed as command
from ryu_psr.files import load_network
from ryu_psr.planning import embed
from ryu_psr.planning.embedding import distances
from ryu_psr.planning.room import Room
from tests.networks import damage, network, slice_of, substrate

TRIANGLE = substrate(nx.cycle_graph(3))


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(list(arguments))
    return stop.value.code, *capsys.readouterr()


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


def test_bench_compares_the_methods_on_the_same_networks(capsys):
    options = "--scenario links --survives 1 --repeats 1 --methods fast,covine-fast --json"
    status, out, _ = run(capsys, "bench", "embed", *options.split())
    runs = json.loads(out)["runs"]
    assert (status, len(runs)) == (0, 10)
    for ours, theirs in zip(runs[::2], runs[1::2], strict=True):
        assert ours["network_seed"] == theirs["network_seed"]
        assert ours["bound"] <= ours["cost"] <= theirs["cost"]
        assert theirs["above_best"] == pytest.approx(theirs["cost"] / ours["cost"] - 1)


def test_generate_writes_the_network_that_was_asked_for(capsys, tmp_path):
    path = tmp_path / "network.yaml"
    options = "--switches 12 --links 30 --nodes 4 --slices 2 --survives 2 --candidates 0"
    assert run(capsys, "generate", "embed", *options.split(), "-o", str(path))[0] == 0
    net = load_network(path)
    assert (len(net.substrate.switches), len(net.substrate.links)) == (12, 30)
    shapes = [(len(s.nodes), s.survives, s.nodes[0].candidates) for s in net.slices.values()]
    assert shapes == [(4, 2, None)] * 2
    status, _, error = run(capsys, "generate", "embed", "--switches", "3", "--nodes", "4")
    assert (status, "a slice of 4 nodes" in error) == (2, True)


@pytest.mark.parametrize("candidates", [4, 0])
@pytest.mark.parametrize(("name", "value"), [("TABLE_WORTH", 0), ("TABLE_SWITCHES", 0)])
def test_fast_is_as_good_with_each_way_of_measuring(monkeypatch, name, value, candidates):
    net = load_network(unplaced_network(1, Size(40, 90, 4, 5), 1, candidates=candidates))
    usual = embed(net).cost
    monkeypatch.setattr(distances, name, value)
    assert embed(net).cost == usual


def test_the_table_of_distances_equals_single_searches(monkeypatch):
    rng = Random(0)
    pairs = nx.gnm_random_graph(30, 45, seed=0).edges()
    base = substrate([(a, b, 100, rng.choice([0, 1, 2.5, 7])) for a, b in pairs], switches=31)
    room = Room(base, damage=damage(base, switches=[3]))
    monkeypatch.setattr(distances, "TABLE_WORTH", -1)
    table, single = distances.Distances(room), distances.Distances(room)
    for start in range(31):
        assert list(table.row(start)) == pytest.approx(single.from_nearest([start]))
        assert table.between(start, 7) == pytest.approx(single.between(start, 7))
