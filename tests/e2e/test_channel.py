"""What only a real switch can show of the control channel and of discovery."""

import re

import pytest

from ryu_psr import Lab
from ryu_psr.lab.controller import Controller
from ryu_psr.lab.system import run
from tests.e2e.wire import Wire
from tests.openflow.running import NETWORK, running

pytestmark = pytest.mark.lab


def test_a_switch_that_reconnects_is_read_and_not_rewritten():
    controller = Controller(NETWORK)
    with Lab(NETWORK, controller=controller) as lab:
        assert lab.reaches("alarms", "sensor", "desk")

        def connected():
            return controller.api.json("/api/v1/topology")["switches"]["s5"]["connected"]

        def youngest():
            shown = "".join(map(lab.switch("s5").dpctl, ["dump-flows", "meter-stats"]))
            return min(map(float, re.findall(r"duration[=:]([\d.]+)", shown)))

        with lab.stream("alarms", "sensor", "desk") as stream:
            run("ovs-vsctl", "set-controller", "s5", "tcp:127.0.0.1:9")
            lab.wait_until(lambda: not connected() and youngest() > 1)
            age = youngest()
            run("ovs-vsctl", "set-controller", "s5", "tcp:127.0.0.1:6653")
            lab.wait_until(connected)
            lab.settle()
        assert (stream.lost, youngest() > age) == (0, True)
        assert not [line for line in lab.log() if " failed" in line or "ERROR" in line]


def test_a_switch_that_is_dialled_carries_slices_too():
    dialling = "--ofp-switch-address-list", "127.0.0.1:7002"
    with Lab(NETWORK, controller=False) as lab:
        run("ovs-vsctl", "set-controller", "s1", "ptcp:7002:127.0.0.1")
        for switch in "s2", "s3", "s4", "s5":
            run("ovs-vsctl", "set-controller", switch, "tcp:127.0.0.1:6653")
        with running("os-ken", flags=dialling):
            assert lab.reaches("alarms", "sensor", "desk", timeout=20)
            lab.cut("s1", "s3")
            assert lab.reaches("alarms", "sensor", "desk", timeout=20)


def test_hosts_that_relay_or_mangle_probes_make_no_link(tmp_path):
    # To a controller whose file names no ports, these hosts could be switches.
    (tmp_path / "bare.yaml").write_text(NETWORK.read_text().partition("slices:")[0])
    controller = Controller(tmp_path / "bare.yaml")
    with (
        Lab(NETWORK, controller=controller) as lab,
        Wire({node: lab.host("alarms", node) for node in ("sensor", "desk")}) as wire,
    ):
        links = controller.api.json("/api/v1/topology")["links"]
        probes = wire.arrivals(lambda frame: frame[12:14] == b"\x88\xcc", patience=10)
        heard = (frame for node, frame in probes if node == "sensor")
        for probe in next(heard), next(heard), next(heard):
            wire.sockets["desk"].send(probe)
        for mangled in probe[:20], probe[:30] + b"f" + probe[31:], probe[:14] + b"\xff" * 200:
            wire.sockets["desk"].send(mangled)
        lab.wait_until(lambda: "ryu_psr_ignored_lldp_total 3" in controller.api.get("/metrics")[1])
        lab.settle()
        assert controller.api.json("/api/v1/topology")["links"] == links
