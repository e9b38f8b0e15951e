"""The parts of the lab that talk to the controller."""

import json
import signal

import pytest

from ryu_psr import Lab
from ryu_psr.lab.controller import Controller
from tests.lab.programs import ROOT

pytestmark = pytest.mark.lab

NETWORK = ROOT / "mininet_scripts/network.yaml"


def test_the_lab_waits_for_each_fault_and_repair_despite_a_proxy(monkeypatch):
    monkeypatch.setenv("http_proxy", "http://127.0.0.1:9")
    monkeypatch.delenv("no_proxy", raising=False)
    with Lab(NETWORK) as lab:
        assert lab.host("video", "cache") is lab.host("video", "cache", at="s2")
        lab.kill("s2")
        lab.settle()
        assert lab.host("video", "cache") is lab.host("video", "cache", at="s4")
        assert lab.reaches("video", "cache", "viewer")
        lab.cut("s4", "s5")
        lab.cut("s3", "s5")
        lab.settle()
        assert lab.slices()["alarms"]["state"] == "down"
        lab.revive("s2")
        lab.settle()
        assert lab.reaches("alarms", "sensor", "desk")
    assert any(" failed" in line for line in lab.log())


def test_parallel_links_have_the_same_names_for_the_lab_and_the_controller():
    network = ROOT / "tests/lab/bare.yaml"
    controller = Controller(network)
    with Lab(network, controller=controller) as lab:
        lab.cut("south")
        lab.settle()
        links = controller.api.json("/api/v1/topology")["links"]
        assert [link["name"] for link in links if not link["up"]] == ["south"]


def test_troubles_come_with_the_controllers_log():
    controller = Controller(NETWORK)
    with Lab(NETWORK, controller=controller) as lab:
        first_line = lab.log()[0]
        with pytest.raises(TimeoutError) as raised:
            lab.wait_until(lambda: False, timeout=0)
        assert first_line in str(raised.value)

        lab.switch("s4").stop(deleteIntfs=False)
        lab.wait_until(lambda: not controller.api.json("/api/v1/topology")["switches"]["s4"]["up"])
        with pytest.raises(TimeoutError, match="switch s4 as down"):
            lab.settle(timeout=0)

        controller.process.send_signal(signal.SIGKILL)
        with pytest.raises(RuntimeError, match="exited with status -9"):
            lab.wait_until(lambda: False)


def test_the_controller_restarts_and_runs_without_a_file(monkeypatch):
    monkeypatch.setenv("RYU_PSR_CONFIG", str(NETWORK))
    with Controller() as controller:
        controller.stop()
        assert not controller.api.ok("/healthz")
        controller.start()
        assert "video" not in json.dumps(controller.api.json("/api/v1/slices"))
