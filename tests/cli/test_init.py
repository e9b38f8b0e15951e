"""`ryu-psr init` and `ryu-psr schema`."""

import csv
import json
import re
from itertools import pairwise
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator

import ryu_psr as psr
from ryu_psr.files.starter import starter_file
from tests.service.served import Served

ROOT = Path(__file__).parents[2]
RING = ["no", "010", "Zürich HB", "<script>", "=1+1", "a: {b} #c", 'x\u2028"y', "null", "1e3"]


@pytest.fixture
def ring(tmp_path, monkeypatch):
    """A slow ring with one doubled link, and a long tail that one cut would part from it."""
    monkeypatch.chdir(tmp_path)
    tail = ["no", *(f"t{number}" for number in range(9))]
    pairs = [*zip(RING, RING[1:] + RING[:1], strict=True), RING[:2]]
    pairs += pairwise(tail)
    with Path("ring.csv").open("w", encoding="utf-8", newline="") as file:
        rows = [(*pair, "128k") for pair in pairs]
        csv.writer(file).writerows([("source", "target", "bandwidth"), *rows])
    return "ring.csv"


@pytest.fixture
def validator(run):
    def validator(*options):
        schema = json.loads(run("schema", *options)[1])
        Draft7Validator.check_schema(schema)
        return Draft7Validator(schema)

    return validator


def wiring(substrate):
    switches = [(switch.name, switch.dpid) for switch in substrate.switches]
    return switches, [(link.name, link.ends) for link in substrate.links]


def test_a_starter_from_a_map_has_a_slice_that_outlives_any_cut(run, ring, validator):
    Path("site").mkdir()
    said = "Wrote site/net.yaml: 18 switches, 19 links.\n"
    assert run("init", ring, "-o", "site/net.yaml") == (0, said, "")
    network = psr.load_network("site/net.yaml")
    assert not network.warnings
    start = psr.embed(network)
    for link in network.substrate.links:
        damage = psr.load_damage({"version": 1, "failed": {"links": [link.name]}}, network)
        assert psr.recover(start, damage).slices["example"]["state"] == "up"
    validator().validate(yaml.safe_load(Path("site/net.yaml").read_bytes()))


def test_what_the_starter_has_commented_out_is_valid(run, ring):
    text = run("init", ring)[1]
    opened = re.sub(r"(?m)(?<=^    )# (?=.*dpid)|^# (?=controller:|  api|  state)", "", text)
    Path("a.yaml").write_text(text, encoding="utf-8")
    Path("b.yaml").write_text(opened, encoding="utf-8")
    before, after = psr.load_network("a.yaml"), psr.load_network("b.yaml")
    assert len(yaml.safe_load(opened)["substrate"]["switches"]) == 18
    assert after.settings.state.endswith("state.db")
    assert after.substrate == before.substrate


def test_a_listed_starter_keeps_odd_names_and_parallel_links(ring):
    substrate = psr.load_network({"version": 1, "substrate": {"file": ring}}).substrate
    Path("net.yaml").write_text(starter_file(substrate), encoding="utf-8")
    network = psr.load_network("net.yaml")
    assert wiring(network.substrate) == wiring(substrate)
    assert not network.warnings


def test_a_starter_from_a_running_controller(run, tmp_path):
    with Served(tmp_path) as served:
        address = served.start().listen()
        assert run("init", "--api", address, "-o", tmp_path / "new.yaml")[0] == 0
    written, running = psr.load_network(tmp_path / "new.yaml"), psr.load_network(served.path)
    assert wiring(written.substrate) == wiring(running.substrate)


def test_a_file_is_replaced_only_by_force_and_the_map_never(run, ring):
    Path("net.yaml").write_text("mine")
    assert run("init", ring, "-o", "net.yaml")[0] == 2
    assert Path("net.yaml").read_text() == "mine"
    assert run("init", ring, "-o", ring, "--force")[0] == 2
    assert run("init", ring, "-o", "net.yaml", "--force")[0] == 0
    assert psr.load_network("net.yaml").slices.keys() == {"example"}


def test_a_bad_map_is_reported_by_its_own_name(run, ring):
    assert run("init", "no.gml") == (2, "", "no.gml: cannot read it: No such file or directory\n")
    assert "not both" in run("init", ring, "--api", "127.0.0.1:1")[2]


def test_the_schemas_accept_the_examples(validator):
    network, damage, dependency = validator(), validator("damage"), validator("dependency")
    texts = [path.read_text(encoding="utf-8") for path in ROOT.glob("configs/**/*.yaml")]
    manual = (ROOT / "docs/network-file.md").read_text(encoding="utf-8")
    for file in map(yaml.safe_load, texts + re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)):
        right = network if "substrate" in file else dependency if "functions" in file else damage
        right.validate(file)
        assert sum(each.is_valid(file) for each in (network, damage, dependency)) == 1


@pytest.mark.parametrize(
    ("part", "valid"),
    [
        ("substrate: {switches: {s1: , s2: {dpid: '00:1a', cpu: unlimited, utility: }}}", True),
        ("substrate: {defaults: {bandwidth: 2.5 Gbit/s, cost: 1e3}}", True),
        ("substrate: {switches: {'no': , '7': }, links: [{between: ['no', 7]}]}", True),
        ("substrate: {switches: {s1: {cpus: 1}}}", False),
        ("substrate: {switches: {s1: {datacenter: maybe}}}", False),
        ("substrate: {defaults: {bandwidth: 5 MB/s}}", False),
        ("substrate: {defaults: {cost: -1}}", False),
        ("substrate: {links: [{name: a}]}", False),
        ("substrate: {}\ncontroller: {strategy: all}", False),
        ("substrate: {}\ncontroller: {time_limit_s: 0}", False),
        ("slices: {}", False),
    ],
)
def test_the_schema_agrees_with_check(run, validator, tmp_path, part, valid):
    path = tmp_path / "net.yaml"
    path.write_text(f"version: 1\n{part}")
    assert validator().is_valid(yaml.safe_load(path.read_text())) == valid
    assert run("check", path)[0] == (0 if valid else 2)
