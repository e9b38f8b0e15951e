import json
import re

import pytest

from tests.cli.test_offline_commands import CONFIGS, DAMAGE, USNET

QUAKE, PARTIAL = (CONFIGS / f"usnet-{name}-damage.yaml" for name in ("quake", "partial"))


def test_json_has_the_promised_fields(run):
    plan = json.loads(run("plan", USNET, QUAKE, "--json", "--max-moves", 0, 1)[1])
    assert {"method", "seconds", "optimal", "bound", "score"} <= plan.keys()
    assert (plan["strategy"], plan["max_moves"]) == ("limited", [0, 1])
    assert [len(stage["moves"]) for stage in plan["stages"]] == [1, 0, 0, 0]
    assert plan["stages"][0]["repaired"] == {"switches": [], "links": [], "datacenters": []}
    assert plan["stages"][0]["slices"]["emergency"]["nodes"]["dispatch"] == "s17"


def test_compare_sets_eight_plans_side_by_side(run, tmp_path):
    page = tmp_path / "plan.html"
    status, out, _ = run("plan", USNET, QUAKE, "--compare", "--report", page)
    assert status == 0
    assert len(re.findall(r"^(fixed|links|limited|any) .*(network|content)", out, re.M)) == 8
    assert out.endswith("never count for content: office\n")
    assert "fixed, content" in page.read_text("utf-8")
    plans = json.loads(
        run("plan", USNET, QUAKE, "--compare", "--connectivity=network", "--json")[1]
    )
    scores = [plan["score"] for plan in plans["plans"]]
    assert scores == sorted(scores)
    assert scores[0] < scores[3]


def test_a_partial_repair_lists_amounts_and_measures(run):
    status, out, _ = run("plan", USNET, PARTIAL)
    assert status == 0
    assert re.search(r"Restored +Overhead +Penalty", out)
    assert "switch s14: +4 CPU" in out


def test_a_plan_that_leaves_a_slice_down_exits_with_1(run, tmp_path):
    damage = tmp_path / "damage.yaml"
    damage.write_text("{version: 1, failed: {switches: [s3]}, repair: {stages: [{links: 1}]}}")
    status, out, _ = run("plan", USNET, damage)
    assert status == 1
    assert "Not repaired by the last stage: switch s3\nslice emergency ends down" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([DAMAGE], "no repair section"),
        ([QUAKE, "--report", "no/such/plan.html"], "a directory that exists"),
        ([QUAKE, "--max-moves", "1", "-1"], "max_moves"),
    ],
)
def test_bad_input_exits_with_2(run, arguments, message):
    status, out, err = run("plan", USNET, *arguments)
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    ("arguments", "methods"),
    [
        (["--scenario=small", "--strategy=links", "--connectivity=content"], 3),
        (["--scenario=partial", "--methods=fast,load-selective", "--time-limit=0.5"], 2),
    ],
)
def test_the_bench_compares_methods_on_one_instance(run, arguments, methods):
    status, out, _ = run("bench", "plan", "--json", *arguments)
    fast, *others = json.loads(out)["summary"]
    assert (status, len(others) + 1) == (0, methods)
    assert all(0 < other["score"] <= fast["score"] for other in others)
