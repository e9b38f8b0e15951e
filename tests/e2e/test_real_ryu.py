"""The same app under Ryu 4.34 and eventlet."""

import signal
from pathlib import Path

import pytest

from ryu_psr import Lab
from ryu_psr.lab.controller import Controller
from tests.openflow.running import NETWORK, python_of

pytestmark = pytest.mark.lab


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_ryu_heals_a_cut_link_and_a_dead_switch(stop):
    controller = Controller(NETWORK, python=python_of("ryu"))
    with Lab(NETWORK, controller=controller) as lab:
        assert "loading app ryu.controller.ofp_handler" in "\n".join(lab.log())
        assert "greenlet" in Path(f"/proc/{controller.process.pid}/maps").read_text()
        with lab.stream("alarms", "sensor", "desk") as stream:
            lab.cut("s1", "s3")
            lab.settle()
        assert stream.flowing
        lab.kill("s2")
        lab.settle()
        assert lab.reaches("video", "cache", "viewer")
        assert "ryu_psr_recovery_seconds_count 2" in controller.api.get("/metrics")[1]
        assert lab.plan()["stages"][1]["repaired"]["switches"] == ["s2"]
        assert controller.api.json("/api/v1/reload", "POST")["applied"]
        controller.process.send_signal(stop)
        assert controller.process.wait(30) == 0
        assert lab.reaches("video", "cache", "viewer")
    assert "Traceback" not in "\n".join(lab.log())
