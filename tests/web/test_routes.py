import pytest

from tests.service.served import Served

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
    assert topology["switches"]["s2"] == {"dpid": 2, "up": False, "connected": False}
    down = [link["between"] for link in topology["links"] if not link["up"]]
    assert down == [["s1", "s2"], ["s2", "s5"]]
    assert served.metric('slices{state="up"}') == served.metric('links{state="down"}') == 2
    assert served.metric("recovery_seconds_count") == 1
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
