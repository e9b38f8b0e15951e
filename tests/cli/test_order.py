import csv
import json
import sys
from pathlib import Path

import pytest

from tests.ruins import require_torch

ROOT = Path(__file__).parents[2]
METRO = ROOT / "configs/metro.yaml", ROOT / "configs/metro-damage.yaml"
USNET = ROOT / "configs/usnet.yaml", ROOT / "configs/usnet-quake-damage.yaml"
LAYERS = ROOT / "configs/dependencies/regions.yaml"
TRAINING = "--method", "deeppr", "--episodes", 3


def test_json_has_the_promised_fields(run):
    status, out, _ = run("order", *METRO, "--json")
    result = json.loads(out)
    assert (status, result["method"], result["optimal"], result["utility"]) == (
        0,
        "fast",
        True,
        114,
    )
    assert sum(stage["utility"] for stage in result["stages"]) == 114
    assert result["stages"][2]["joined"] == result["order"][:2] == ["bridge", "hospital"]


def test_a_switch_that_stays_cut_off_exits_with_1(run, tmp_path):
    damage = tmp_path / "damage.yaml"
    damage.write_text(METRO[1].read_text("utf-8").replace(", links: 1", ""), "utf-8")
    status, out, _ = run("order", METRO[0], damage)
    assert status == 1
    assert "Never joined to an orchestrator: harbour." in out


def test_effort_that_runs_out_exits_with_1(run, tmp_path):
    damage = tmp_path / "damage.yaml"
    failed, repair = {"switches": ["east", "west"]}, {"stages": [{"switches": 1}]}
    damage.write_text(json.dumps({"version": 1, "failed": failed, "repair": repair}), "utf-8")
    status, out, _ = run("order", METRO[0], damage)
    assert status == 1
    assert "Not repaired by the last stage: switch west." in out


def test_an_order_may_have_more_stages_than_a_plan_and_shows_them_all(run, tmp_path):
    damage = tmp_path / "damage.yaml"
    repair = {"each_stage": {"switches": 1}, "effort": {"switches": {"west": 1500}}}
    file = {"version": 1, "failed": {"switches": ["east", "west"]}, "repair": repair}
    damage.write_text(json.dumps(file), "utf-8")
    status, out, _ = run("order", METRO[0], damage)
    rows = [" ".join(line.split()) for line in out.splitlines()[2:5]]
    assert (status, rows) == (
        0,
        ["1 switch east east 3", "2 to 1500 - - 3", "1501 switch west west 5"],
    )
    assert "Utility 4505 " in out
    status, _, err = run("plan", METRO[0], damage)
    assert status == 2
    assert "takes 1,501 stages, but a plan has at most 1,000" in err


def test_a_dependency_file_needs_no_damage_file(run):
    status, out, _ = run("order", LAYERS, "--json")
    order = json.loads(out)["order"]
    assert (status, order[0], len(order)) == (0, "server1", 5)


def test_the_learning_curve_is_saved(run, tmp_path):
    require_torch()
    table, plot = tmp_path / "curve.csv", tmp_path / "curve.svg"
    out = run("order", *METRO, *TRAINING, "--learning-curve", table, "--json")[1]
    rows = csv.DictReader(table.read_text("utf-8").splitlines())
    curve = [{key: int(value) for key, value in row.items()} for row in rows]
    assert len(curve) == 3
    assert curve == json.loads(out)["learning_curve"]
    run("order", *METRO, *TRAINING, "--learning-curve", plot)
    assert "order learnt" in plot.read_text("utf-8")


def test_the_experiment_sets_each_method_beside_the_optimum(run):
    require_torch()
    methods = "--methods", "exact,ratio,deeppr", "--episodes", 2
    out = run("bench", "order", "--switches", 10, "--repeats", 1, *methods, "--json")[1]
    rows = json.loads(out)["summary"]
    share = {(row["damage"], row["method"]): row["percent_of_optimum"] for row in rows}
    assert len(share) == 6
    assert share["adversarial", "ratio"] < share["adversarial", "exact"] == 100


@pytest.mark.parametrize(
    "arguments", [("order", *METRO, *TRAINING), ("bench", "order", "--methods", "fast,deeppr")]
)
def test_without_pytorch_the_install_command_is_given(run, monkeypatch, arguments):
    monkeypatch.setitem(sys.modules, "torch", None)
    status, out, err = run(*arguments)
    assert (status, out) == (2, "")
    assert "pip install '.[deeppr]'" in err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("order", METRO[0]), "needs a damage file"),
        (("order", *METRO, "--episodes", 3), "--episodes: applies only"),
        (("order", *USNET), f"{USNET[0]}: has no orchestrator"),
        (("order", *METRO, "--learning-curve", "curve.csv"), "only to --method deeppr"),
        (("order", *METRO, *TRAINING, "--learning-curve", "curve.txt"), ".csv, .pdf"),
        (("order", *METRO, *TRAINING, "--learning-curve", ROOT / "no/curve.csv"), "directory"),
        (("bench", "order", "--episodes", 2), "only if --methods names deeppr"),
        (("bench", "order", "--switches", 5, "--map", "a.gml"), "one or the other"),
    ],
)
def test_bad_input_is_refused_before_any_work(run, arguments, words):
    status, out, err = run(*arguments)
    assert (status, out) == (2, "")
    assert words in err


@pytest.mark.parametrize("command", ["order", "plan"])
def test_a_damage_file_with_no_repair_section_is_named(run, tmp_path, command):
    (damage := tmp_path / "damage.yaml").write_text("{version: 1, failed: {switches: [east]}}")
    status, _, err = run(command, METRO[0], damage)
    assert status == 2
    assert f"{damage}: has no repair section" in err
