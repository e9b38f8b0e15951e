import csv
import io
import json
import sys
import time
from random import Random

import networkx as nx
import pytest

import ryu_psr as psr
from ryu_psr.bench import export
from ryu_psr.bench.loaded import loaded_network
from ryu_psr.bench.networks import (
    connected_pairs,
    neighbourhoods,
    network_file,
    random_slice,
    random_substrate,
)
from ryu_psr.cli import progress
from ryu_psr.model.rules import violations
from ryu_psr.planning.run import Run

QUICK = "bench", "recover", "--scenario", "mixed", "--failures", 4, "--methods", "fast,renovate"


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("count", "links"), [(1, 0), (2, 1), (6, 15), (30, 29), (30, 54)])
def test_a_random_graph_is_connected_and_simple(count, links):
    graph = nx.empty_graph(count)
    graph.add_edges_from(connected_pairs(Random(0), count, links))
    assert (nx.is_connected(graph), len(graph), len(graph.edges)) == (True, count, links)


def test_a_random_slice_loads_and_fits():
    rng = Random(0)
    substrate = random_substrate(rng, 20, 40, bandwidth=100)
    slice_ = random_slice(rng, rng.sample(list(neighbourhoods(substrate).values()), 4), 5, [10])
    embedding = psr.embed(psr.load_network(network_file(substrate, {"a": slice_})))
    assert (embedding.slices["a"]["state"], len(embedding.slices["a"]["links"])) == ("up", 5)


@pytest.mark.parametrize("load", [20, 75])
def test_a_loaded_network_has_its_load_and_obeys_the_rules(load):
    embedding = psr.embed(psr.load_network(loaded_network(0, 50, 90, load, (5, 10, 15))))
    assert violations(embedding) == []
    assert {entry["state"] for entry in embedding.slices.values()} == {"up"}
    assert load <= embedding.cost / 90 < load + 6


def test_the_table_the_json_and_the_csv_agree(run, tmp_path):
    status, table, _ = run(*QUICK, "--csv", "runs.csv", "--plot", "plot.svg")
    result = json.loads(run(*QUICK, "--json")[1])
    runs = list(csv.DictReader(io.StringIO((tmp_path / "runs.csv").read_text())))
    assert status == 0
    assert [int(row["recovered"]) for row in runs] == [row["recovered"] for row in result["runs"]]
    for line, summary in zip(table.splitlines()[2:], result["summary"], strict=True):
        own = [row for row in result["runs"] if row["method"] == summary["method"]]
        share = 100 * sum(row["recovered"] for row in own) / sum(row["hit"] for row in own)
        assert summary["recovered_percent"] == pytest.approx(share)
        assert line.split()[:4] == ["50", "70", summary["method"], f"{share:.1f}"]
    assert "renovate" in (tmp_path / "plot.svg").read_text()


def test_a_cell_is_never_a_formula(tmp_path):
    export.write_csv(tmp_path / "a.csv", [{"name": "=1+1", "gap": -1}, {"extra": None}])
    assert (tmp_path / "a.csv").read_text().split() == ["name,gap,extra", "'=1+1,-1,", ",,"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["bench", "recover", "--methods", "fast,"], "--methods: expected one of fast, renovate"),
        (["bench", "recover", "--plot", "plot.txt"], "ends in one of .pdf, .png, .svg"),
        (["bench", "recover", "--csv", "no/such.csv"], "a directory that exists"),
        (["bench", "recover", "--csv", "."], "a directory that exists"),
        (["bench", "recover", "--repeats", "0"], "--repeats"),
        (["generate", "substrate", "--links", "3"], "50 switches take 49 to 1225 links, not 3"),
        (["generate", "substrate", "-o", "no/such.yaml"], "no/such.yaml: expected a file in a"),
        (["generate", "recover", "--switches", "4"], "a slice of 5 nodes needs as many"),
        (["generate", "recover", "--max-nodes", "3"], "at least --nodes, which is 5"),
        (["generate", "recover", "--switches", "6", "--load", "100"], "no more slices fit"),
    ],
)
def test_bad_input_is_named(run, arguments, message):
    status, out, err = run(*arguments)
    assert (status, out) == (2, "")
    assert message in err


def test_a_plot_without_matplotlib_names_the_extra(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    status, _, err = run(*QUICK, "--plot", "plot.png")
    assert (status, "pip install '.[plot]'" in err) == (2, True)


@pytest.mark.parametrize("kind", ["substrate", "recover"])
@pytest.mark.parametrize("name", ["net.yaml", "net.json"])
def test_a_generated_file_loads_and_is_replaced_only_by_force(run, tmp_path, kind, name):
    assert run("generate", kind, "-o", name)[0] == 0
    first = (tmp_path / name).read_text()
    network = psr.load_network(tmp_path / name)
    assert (len(network.substrate.links), network.warnings) == (90, ())
    status, _, err = run("generate", kind, "-o", name, "--seed", 1)
    assert (status, "--force" in err, (tmp_path / name).read_text()) == (2, True, first)
    for seed in (1, 0):
        assert run("generate", kind, "-o", name, "--seed", seed, "--force")[0] == 0
        assert ((tmp_path / name).read_text() == first) == (seed == 0)


def test_a_result_that_is_not_proven_shows_its_bound(run, tmp_path):
    (tmp_path / "net.yaml").write_text(run("generate", "recover", "--switches", 12)[1])
    (tmp_path / "damage.yaml").write_text("version: 1\nfailed: {switches: [s1]}")
    command = "recover", "net.yaml", "damage.yaml"
    bound = json.loads(run(*command, "--json")[1])["bound"]
    assert f"(fast, links down at least {bound}, " in run(*command)[1]
    assert "(exact, proven optimal, " in run(*command, "--method", "exact")[1]


def test_a_short_run_shows_no_progress(capsys, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 60)
    with progress.showing_progress():
        Run().report("halfway")
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(("terminal", "ending"), [(False, "\n"), (True, "\r\x1b[K")])
def test_a_long_run_shows_its_latest_line_as_text(capsys, monkeypatch, terminal, ending):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0.05)
    with progress.showing_progress():
        Run().report("100%\x1b[2J")
        while "100%" not in stream.getvalue():
            time.sleep(0.01)
    assert stream.getvalue().endswith("s] 100%\\x1b[2J" + ending)
    assert capsys.readouterr().out == ""
