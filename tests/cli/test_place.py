import json
from pathlib import Path

import networkx as nx
import pytest

import ryu_psr as psr
from ryu_psr.bench.placement import barbell, bridgeless
from tests.cli.test_offline_commands import USNET
from tests.sites import wired

ROOT = Path(__file__).parents[2]
NSFNET = ROOT / "topologies/nsfnet.gml"


def graph(network):
    return nx.Graph(link.ends for link in network.substrate.links)


def test_json_has_the_promised_fields(run):
    out = run("place", USNET, "--cluster", "s2,s1", "--cluster", "s2, s3", "--json")[1]
    result = json.loads(out)
    assert (result["method"], result["optimal"], result["cost"]) == ("fast", True, 0)
    assert result["clusters"] == [
        {"switches": ["s2", "s1"], "leader": "s2"},
        {"switches": ["s2", "s3"], "leader": "s2"},
    ]
    assert result["switches"]["s3"] == {"home": "s2", "backups": [], "delay_ms": 5.5}


def test_an_unmet_bound_exits_with_1_and_still_reports(run, tmp_path):
    page = tmp_path / "sites.html"
    status, out, _ = run("place", USNET, "--sites", "s1", "--max-delay-ms", 5, "--report", page)
    assert status == 1
    assert "s1 (outside)" in out
    assert "Not met: over 5 ms" in out
    assert "Not met: over 5 ms" in page.read_text("utf-8")


def test_a_name_may_hold_a_comma(run, tmp_path):
    switches = {"Washington, DC": {}, "DC": {}, "Rome": {}}
    file = tmp_path / "net.json"
    file.write_text(json.dumps({"version": 1, "substrate": {"switches": switches}}))
    result = json.loads(run("place", file, "--cluster", "Washington, DC, Rome,", "--json")[1])
    assert result["clusters"][0]["switches"] == ["Washington, DC", "Rome"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["place", USNET, "--sites", "s1,s99"], 'sites: no switch "s99"'),
        (["place", USNET, "--sites", ""], "sites: is empty"),
        (["place", USNET, "--report", ROOT], "expected a file in a directory"),
        (["bench", "place", "--map", "nowhere.gml"], "nowhere.gml"),
        (["bench", "place", "--as-published"], "applies only to a --map"),
        (["bench", "place", "--map", NSFNET, "--scenario", "barbell"], "does not go with"),
    ],
)
def test_bad_input_exits_with_2(run, arguments, message):
    status, _, err = run(*arguments)
    assert status == 2
    assert message in err


@pytest.mark.parametrize(
    "arguments",
    [
        ["--scenario", "small-barbell"],
        ["--map", NSFNET, "--as-published"],
        ["--map", "topohub:sndlib/polska"],
    ],
)
def test_the_bench_gives_all_methods_the_same_clusters(run, arguments):
    options = "--repeats", 1, "--time-limit", 120, "--json"
    runs = json.loads(run("bench", "place", *arguments, *options)[1])["runs"]
    best = {row["network_seed"]: row for row in runs if row["method"] == "exact" and row["optimal"]}
    assert len(runs) == 6 * len(best) > 0
    for row in runs:
        assert row["clusters"] == best[row["network_seed"]]["clusters"]
        assert row["cost"] >= best[row["network_seed"]]["cost"]


def test_the_papers_graphs_have_their_shape():
    bells = graph(barbell(5, 4, 0))
    assert (len(bells), nx.diameter(bells), nx.edge_connectivity(bells)) == (16, 6, 2)
    assert not nx.has_bridges(graph(bridgeless(wired(nx.balanced_tree(2, 3)), 0)))


def test_leaders_that_cannot_reach_each_other_are_unmet():
    islands = psr.load_network({"version": 1, "substrate": {"switches": {"a": {}, "b": {}}}})
    sites = psr.place_controllers(islands, clusters=[["a", "b"], ["a"], ["b"]])
    assert sites.unmet == ("no path, and so no cost, between the leaders a and b",)
