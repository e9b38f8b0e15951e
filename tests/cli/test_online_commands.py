"""The commands that talk to a running controller."""

import json
import socket

import pytest

from tests.service.served import Served

TOKEN = "a-token-of-twenty-ch"


@pytest.fixture
def served(tmp_path, monkeypatch):
    """The commands find the address and the token through a file whose other parts are wrong."""
    with Served(tmp_path, TOKEN) as running:
        (tmp_path / "token").write_text(f"{TOKEN}\n")
        settings = f"controller: {{api: '{running.listen()}', token_file: token}}"
        (tmp_path / "edited.yaml").write_text(f"version: 1\nslices: 3\n{settings}")
        monkeypatch.setenv("RYU_PSR_CONFIG", str(tmp_path / "edited.yaml"))
        yield running.start()


@pytest.fixture
def shown(run):
    """What a command prints, with its errors if it is to fail."""

    def shown(*arguments, code=0):
        status, out, err = run(*arguments)
        assert status == code, out + err
        return out + err * bool(code)

    return shown


def test_status_events_and_repairs_show_what_is_down(served, shown, tmp_path):
    assert json.loads(shown("status", "--json"))["ready"]
    assert shown("repairs") == "Nothing is down.\n"
    assert shown("repairs", "--order") == "No switch or link is down.\n"
    served.do(served.sim.kill, 0)
    assert "Switches: 4 of 5 up; down: s1" in shown("status", code=1)
    assert "switch s1 failed: hit alarms" in shown("events")
    assert "Repair next: switch s1.\nNo budgets were reported" in shown("repairs")
    assert "1 switch in 1 stage. Utility 1 " in shown("repairs", "--order")
    (tmp_path / "d.yaml").write_text("version: 1\nrepair: {stages: [{}, {switches: 1}]}")
    shown("report", "damage", tmp_path / "d.yaml")
    shown("report", "failed", "s2")
    plan = json.loads(shown("repairs", "--json"))["plan"]
    assert [stage["repaired"]["switches"] for stage in plan["stages"]] == [[], [], ["s1"]]
    assert plan["unrepaired"]["datacenters"] == ["s2"]
    assert json.loads(shown("report", "show"))["failed"]["datacenters"] == ["s2"]
    (tmp_path / "d.yaml").write_text("version: 1\nfailed: {switches: [s5]}")
    assert "That would hit 2 slices and 1 link; 0 of" in shown(
        "what-if", tmp_path / "d.yaml", code=1
    )
    shown("report", "repaired", "s2")
    assert not served.runtime.status().state.damage.datacenters


def test_drain_undrain_and_reroute(served, shown):
    assert "Dry run: changed alarms." in shown("drain", "s3", "s1", "--dry-run")
    assert "Drained" not in shown("status")
    assert "s3" not in shown("drain", "s3")
    assert "slice alarms stays on what is drained" in shown("drain", "s1", code=1)
    assert "Drained: switch s1, switch s3; still used by alarms" in shown("status")
    shown("undrain", "s1")
    assert "Done: no slice changed." in shown("reroute", "--move-nodes")
    assert "there is no link" in shown("drain", "s1", "s5", code=2)
    assert 'no switch or link "s9"' in shown("undrain", "s9", code=2)


def test_slices_and_reloads(served, shown, tmp_path):
    file = tmp_path / "slice.yaml"
    file.write_text("nodes: {a: {}, b: {}}\nlinks: [{between: [a, b], bandwidth: 1}]", "utf-16")
    assert "Done: added Zürich?#1." in shown("slice", "set", "Zürich?#1", file)
    file.write_text("nodes: {a: {}, b: {}}\nlinks: [{between: [a, b], bandwidth: 9G}]")
    assert "would be rejected" in shown("slice", "set", "Zürich?#1", file, code=1)
    assert "Done: no slice changed." in shown("reload")
    assert "Done: removed Zürich?#1." in shown("slice", "delete", "Zürich?#1")
    served.path.write_text("version: 1\nsubstrat: {}")
    assert "network.yaml:2: substrat: unknown key" in shown("reload", code=2)
    assert "not reloaded" in shown("status", code=1)


def test_a_wrong_token_or_address_is_named(served, shown, monkeypatch):
    monkeypatch.setenv("RYU_PSR_TOKEN", "wrong")
    assert "RYU_PSR_TOKEN" in shown("status", code=2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        assert "no controller answers" in shown("status", "--api", address, code=1)
