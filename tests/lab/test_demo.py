"""The demo, run as a user would run it."""

import json

import pytest

from tests.lab.programs import ROOT, python, succeeds

pytestmark = pytest.mark.lab


def test_the_demo_shows_each_failure_healing(tmp_path):
    shown = succeeds("-m", "ryu_psr", "demo", "--stay", stdin="slices\n", cwd=tmp_path)
    shown, stayed = shown.split("\nThe network and its dashboard stay up")
    assert "The dashboard is at http://127.0.0.1:" in shown
    assert "emergency: up" in stayed
    assert shown.count("Starting the controller and 24 switches") == 1
    cut, kill = shown.split("Cut the link")[1].split("Kill switch s12")
    for part in (cut, kill):
        assert " failed" in part
        assert "back after" in part
    assert shown.endswith("Every stage went as planned.\nAll traffic came back.\n")


def test_the_demo_runs_on_a_cluster_and_loses_nothing_with_its_planner():
    report = json.loads(python("-m", "ryu_psr", "demo", "--controllers", "3", "--json").stdout)
    takeover = report["failures"][2]
    assert report["healed"]
    assert [stream["lost"] for stream in takeover["streams"]] == [0] * 4
    assert "now plans" in "".join(takeover["log"])
    assert all(stage["carrying"] == stage["promised"] for stage in report["stages"])


def test_the_demo_prints_only_json_and_fails_if_traffic_stays_down(tmp_path):
    demo = (ROOT / "configs/demo.yaml").read_text().replace("../", f"{ROOT}/")
    (tmp_path / "links.yaml").write_text(demo + "controller: {strategy: links}\n")
    (tmp_path / "none.yaml").write_text("version: 1")
    program = (
        "import pathlib, ryu_psr.cli, ryu_psr.lab.demo as demo;"
        "demo.DISASTER = 'none.yaml';"
        "demo.NETWORK = pathlib.Path('links.yaml'); ryu_psr.cli.main(['demo', '--json'])"
    )
    done = python("-c", program, cwd=tmp_path)
    report = json.loads(done.stdout)
    assert (done.returncode, report["healed"]) == (1, False)
    stopped = [
        [stream["slice"] for stream in failure["streams"] if not stream["flowing"]]
        for failure in report["failures"]
    ]
    assert stopped == [[], ["video"]]
