import json
import re

import pytest
import yaml
from openapi_spec_validator import validate
from prometheus_client.parser import text_string_to_metric_families

from ryu_psr.lab.system import poll
from tests.lab.programs import ROOT
from tests.service.served import NETWORK, Served
from tests.web.described import template

TOKEN = "a-token-of-twenty-ch"
PAIR = {"nodes": {"x": {"at": "s1"}, "y": {}}, "links": [{"between": ["x", "y"], "bandwidth": 5}]}


@pytest.fixture
def served(tmp_path):
    with Served(tmp_path) as running:
        yield running


def test_it_is_alive_but_not_ready_until_the_switches_confirm(served):
    assert [served.web.get(route).status_code for route in ("/healthz", "/readyz")] == [200, 503]
    assert served.start().web.get("/readyz").status_code == 200


def test_slices_topology_events_and_metrics_follow_a_failure(served):
    last = served.start().get("events")["last"]
    served.do(served.sim.kill, 1)
    assert served.get("slices")["slices"]["video"]["nodes"]["cache"] == "s4"
    topology = served.get("topology")
    assert (
        topology["switches"]["s2"].items() >= {"dpid": 2, "up": False, "connected": False}.items()
    )
    down = [link["between"] for link in topology["links"] if not link["up"]]
    assert down == [["s1", "s2"], ["s2", "s5"]]
    assert served.metric('slices{state="up"}') == served.metric('links{state="down"}') == 2
    for part in "detection", "planning", "install", "recovery":
        assert served.metric(f"{part}_seconds_count") == 1
    move, failure = served.get(f"events?after={last}&wait=30")["events"]
    assert (move["kind"], move["to"], failure["kind"]) == ("move", "s4", "failure")
    assert not served.get(f"events?after={failure['id']}")["events"]
    assert served.get("events?after=1")["missed"]


def test_a_slice_is_tried_created_and_deleted(served):
    web, route = served.start().web, "/api/v1/slices/a/b"
    tried = web.put(f"{route}?dry_run=true", json=PAIR).json
    assert (tried["applied"], tried["added"]) == (False, ["a/b"])
    assert "a/b" not in served.get("slices")["slices"]
    assert web.put(route, json=PAIR).json["slices"] == tried["slices"]
    assert served.get("slices")["slices"]["a/b"] == tried["slices"]["a/b"]
    assert web.delete(route).json["removed"] == ["a/b"]
    assert web.delete(route).status_code == 404


def test_each_refusal_has_its_code_and_its_cause(served):
    for method, route, body, code, cause in [
        ("GET", "nothing", "", 404, "not found"),
        ("GET", "events?after=x", "", 400, "whole number"),
        ("POST", "reload?dryrun=1", "", 400, 'unknown parameter "dryrun"'),
        ("POST", "reload?dry_run=perhaps", "", 400, "true or false"),
        ("POST", "reload", "dry_run=true", 400, "takes no body"),
        ("POST", "reload?dry_run=false&dry_run=true", "", 400, "given twice"),
        ("DELETE", "slices//a", "", 404, "not found"),
        ("PUT", "slices/x", "{", 400, "slice x:"),
        ("PUT", "slices/x", b"\xff\xff", 400, "not UTF-8"),
        ("PUT", "slices/x", "x" * (1 << 21), 413, "exceeds"),
        ("PUT", "slices/video", "nodes: {n: {}}", 409, "in the network file"),
        ("PUT", "drains/switches/s9", "", 404, 'no switch "s9"'),
        ("PUT", "damage/datacenters/s1", "", 404, 'no datacenter "s1"'),
        ("PUT", "damage", "{version: 1, failed: {switches: [s9]}}", 400, 'no switch "s9"'),
        ("POST", "reroute?slice=x", "", 404, 'no slice "x"'),
    ]:
        answer = served.web.open(f"/api/v1/{route}", method=method, data=body)
        assert (answer.status_code, cause in answer.json["errors"][0]) == (code, True), answer.text


@pytest.mark.parametrize(
    ("token", "headers", "code"),
    [
        (None, {"Origin": "http://localhost"}, 200),
        (None, {"Host": "[::1]:8080"}, 200),
        (None, {"Origin": "https://elsewhere.example"}, 403),
        (None, {"Origin": "null"}, 403),
        (None, {"Sec-Fetch-Site": "cross-site"}, 403),
        (None, {"Host": "elsewhere.example", "Origin": "http://elsewhere.example"}, 403),
        (TOKEN, {}, 401),
        (TOKEN, {"Authorization": "Bearer wrong"}, 401),
        (TOKEN, {"Authorization": f"Bearer {TOKEN}", "Host": "controller.example"}, 200),
    ],
)
def test_who_may_ask(tmp_path, token, headers, code):
    with Served(tmp_path, token) as served:
        assert served.web.get("/api/v1/slices", headers=headers).status_code == code
        assert served.web.get("/healthz", headers=headers).status_code == 200


def test_the_description_is_valid_and_has_exactly_the_routes(served):
    described = served.get("openapi.json")
    validate(described)
    routes = {
        (template(rule), method.lower())
        for rule in served.app.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if not rule.endpoint.startswith("dashboard.")
    }
    paths = described["paths"]
    assert routes == {(path, key) for path in paths for key in paths[path] if key != "parameters"}
    served.start().do(served.sim.kill, 1)
    assert poll(lambda: served.get("plan")["plan"] and served.get("placement")["placement"], 60)
    for path, method in routes - {("/api/v1/events/stream", "get")}:
        assert method != "get" or served.web.get(path).status_code == 200


def test_what_if_foretells_a_failure_and_changes_nothing(served):
    before = served.start().get("slices")
    damage = {"version": 1, "failed": {"switches": ["s2"], "links": ["s1--s4"]}}
    forecast = served.web.post("/api/v1/what-if", json=damage).json
    assert (forecast["hit"], forecast["links_hit"], forecast["links_recovered"]) == (
        ["video"],
        1,
        1,
    )
    assert served.get("slices") == before
    served.do(served.sim.kill, 1)
    assert served.get("slices")["slices"]["video"] == forecast["slices"]["video"]


def test_the_stream_resumes_after_the_last_event_and_frees_its_seat(served):
    def first_event(**headers):
        with served.web.get("/api/v1/events/stream", headers=headers) as answer:
            return next(part for part in answer.response if b"data:" in part).decode()

    last = served.start().get("events")["last"]
    served.do(served.sim.cut, 1)
    for _ in range(10):
        assert '"kind": "failure"' in first_event(**{"Last-Event-ID": str(last)})
    assert '"kind": "start"' in first_event()
    assert first_event(**{"Last-Event-ID": "1"}).startswith("event: missed")


def test_link_load_follows_the_port_counters(served):
    served.start().sim.rates[served.sim.cables[1][1]] = 40
    assert poll(lambda: served.get("topology")["links"][1]["load"] == 40, 60)
    assert [link["reserved"] for link in served.get("topology")["links"]] == [0, 10, 0, 100, 10, 0]
    assert served.metric('link_load_bits_per_second{link="s1--s3"}') == 40e6


def test_the_example_alerts_use_only_metrics_that_exist(served):
    served.start()
    assert poll(lambda: "link_load_bits_per_second{" in served.web.get("/metrics").text, 60)
    [group] = yaml.safe_load((ROOT / "deploy/alerts.yaml").read_text())["groups"]
    used = set(re.findall(r"ryu_psr_\w+", str([rule["expr"] for rule in group["rules"]])))
    assert used
    assert used <= set(re.findall(r"^\w+", served.web.get("/metrics").text, re.MULTILINE))


def test_a_name_stays_text_in_the_metrics(tmp_path):
    name = '<script>"=1+1\\'
    named = NETWORK.replace("[s1, s2]}", f"[s1, s2], name: {json.dumps(name)}}}")
    (tmp_path / "network.yaml").write_text(named)
    with Served(tmp_path) as served:
        families = text_string_to_metric_families(served.web.get("/metrics").text)
        assert {"link": name} in [sample.labels for family in families for sample in family.samples]


def test_a_report_says_what_it_did_not_take(served):
    damage = {"version": 1, "failed": {"switches": ["s3"]}}
    [warning] = served.start().web.put("/api/v1/damage", json=damage).json["warnings"]
    assert warning.endswith("seen to work: s3")
    assert served.web.post("/api/v1/reroute").json["warnings"] == []
