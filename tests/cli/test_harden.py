"""`ryu-psr harden`, `bench harden`, and the dependency file in `check` and `schema`."""

import json
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator

import ryu_psr as psr
from ryu_psr.bench.hardening import SCENARIOS
from ryu_psr.files.dependencies import dependency_file, load_dependencies

CONFIGS = Path(__file__).parents[2] / "configs"
EXAMPLE, USNET = CONFIGS / "dependencies/regions.yaml", CONFIGS / "usnet.yaml"


@pytest.fixture
def saved(tmp_path):
    def saved(**keys):
        (path := tmp_path / "in.json").write_text(json.dumps({"version": 1, **keys}))
        return path

    return saved


def test_the_example_in_words(run):
    status, out, err = run("harden", EXAMPLE, "--fail", "server1")
    assert (status, err) == (0, "")
    assert "8 of 8 down" in out
    assert "2 relocations. Survivability 3 (fast, proven optimal" in out


def test_the_example_as_json_and_as_a_file_that_needs_no_more(run, tmp_path):
    hardened = tmp_path / "hardened.yaml"
    result = json.loads(run("harden", EXAMPLE, "--fail", "server1", "--json", "-o", hardened)[1])
    assert [*result] == ["method", "seconds", "optimal", "bound", "before", "after", "relocations"]
    assert (result["before"]["survivability"], result["before"]["worst_cascade"]) == (1, 8)
    assert result["after"]["cascade"] == [["server1"], ["east-control"], ["server2"]]
    assert {"supporter": "west-control", "from": "server5", "to": "server4"} in result[
        "relocations"
    ]
    again = json.loads(run("harden", hardened, "--json")[1])
    assert (again["before"]["survivability"], again["relocations"]) == (3, [])
    assert run("harden", EXAMPLE, "-o", hardened)[:2] == (2, "")
    assert run("harden", EXAMPLE, "-o", hardened, "--force")[0] == 0


def test_switches_depend_on_their_controllers_and_those_on_their_hosts(run, tmp_path):
    sites = psr.place_controllers(psr.load_network(USNET))
    assert run("harden", USNET, "-o", tmp_path / "layers.yaml")[0] == 0
    file = yaml.safe_load((tmp_path / "layers.yaml").read_text())
    hosts = {name: entry["supported_by"] for name, entry in file["functions"].items()}
    assert hosts == {f"controller@{site}": [site] for site in sites.controllers}
    for name, entry in file["infrastructure"].items():
        leaders = {f"controller@{each.leader}" for each in sites.led if name in each.switches}
        assert set(entry["supported_by"]) == leaders


@pytest.mark.parametrize(("limit", "allowed"), [(None, None), (1, ["a", "b"])])
def test_a_controller_may_take_on_only_the_switches_near_enough(run, saved, limit, allowed):
    links = [{"between": pair} for pair in (["a", "b"], ["b", "c"], ["c", "controller@a"])]
    switches = dict.fromkeys(["a", "b", "c", "controller@a"])
    placement = {"clustering": "nearest", "sites": ["a", "c"], "max_delay_ms": limit}
    path = saved(
        substrate={"switches": switches, "links": links}, controller={"placement": placement}
    )
    written = path.with_name("out.json")
    assert run("harden", path, "-o", written)[0] == 0
    graph = load_dependencies(written)
    assert dependency_file(graph)["functions"]["controller@@a"].get("may_support") == allowed


def test_a_damage_file_starts_a_cascade_in_the_layers(run, saved):
    damage = saved(failed={"switches": ["server3"], "links": [["server1", "server2"]]})
    status, out, err = run("harden", EXAMPLE, damage, "--fail", "server4", "--json")
    assert (status, json.loads(out)["before"]["cascade"]) == (
        0,
        [["server3", "server4"], ["west-control"]],
    )
    assert "only switches start a cascade" in err


def test_a_damage_file_starts_a_cascade_in_a_network(run, saved):
    host = psr.place_controllers(psr.load_network(USNET)).controllers[0]
    _, out, err = run("harden", USNET, saved(failed={"switches": [host]}), "--json")
    assert (json.loads(out)["before"]["cascade"][:2], err) == ([[host], [f"controller@{host}"]], "")


def test_names_stay_text(run, saved):
    odd = "[red]<b>=1+1"
    path = saved(
        functions={odd: {"supported_by": ["no"]}}, infrastructure={"no": {"supported_by": [odd]}}
    )
    assert f"then {odd}" in run("harden", path, "--fail", "no")[1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["harden", EXAMPLE, "--fail", "sever1"], '--fail: no node "sever1" (did you mean "serv'),
        (["harden", EXAMPLE, "--cycle-length", 4], "--cycle-length: applies only to --method"),
        (
            ["harden", EXAMPLE, "--cycle-length", 0, "--method", "delta-h"],
            "--cycle-length: expected one of 2, 4, 6",
        ),
        (["harden", EXAMPLE, CONFIGS / "usnet-damage.yaml"], "no switch"),
        (["harden", EXAMPLE, "--method", "best"], "fast, exact, delta-h, random"),
        (["harden", "nowhere.yaml"], "nowhere.yaml: cannot read it"),
        (["check", EXAMPLE, USNET], "only after a network file"),
        (["schema", "layers"], "dependency"),
    ],
)
def test_bad_input(run, arguments, words):
    status, out, err = run(*arguments)
    assert (status, out) == (2, "")
    assert words in err


def test_check_knows_the_file(run, saved):
    counts = "3 functions, 5 infrastructure nodes, 12 supports"
    assert run("check", EXAMPLE) == (0, f"{EXAMPLE} is valid: {counts}\n", "")
    path = saved(functions={"c1": {"supported_by": ["s1"]}}, infrastructure={"s1": {}})
    status, out, err = run("check", path, "--json")
    assert (status, json.loads(out)["supports"]) == (0, 1)
    assert "harden needs a supporter for s1" in err
    assert "in.json:1: infrastructure.s1.supported_by: missing" in run("harden", path)[2]
    assert run("check", saved(functions={"c1": {}}))[0] == 2


def test_schema_knows_the_file(run):
    validator = Draft7Validator(json.loads(run("schema", "dependency")[1]))
    validator.validate(yaml.safe_load(EXAMPLE.read_text(encoding="utf-8")))
    assert not validator.is_valid(yaml.safe_load(USNET.read_text(encoding="utf-8")))


def test_the_experiment_gives_every_method_the_same_graph(run):
    status, out, _ = run("bench", "harden", "--scenario", "small", "--repeats", 2, "--json")
    summary = {row["method"]: row for row in json.loads(out)["summary"]}
    assert (status, len(summary), len({row["before"] for row in summary.values()})) == (0, 5, 1)
    assert summary["exact"]["after"] == summary["fast"]["after"] > summary["delta-h"]["after"]


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_the_experiments_draw_valid_graphs(scenario):
    for setting in SCENARIOS[scenario]:
        graph = load_dependencies(dependency_file(setting.draw(0)))
        least, most = setting.supporters
        assert all(least <= len(each) <= most for each in graph.supporters)
