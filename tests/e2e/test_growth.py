"""Real switches that are added, emptied, doubled or numbered oddly while the controller runs."""

import re
from pathlib import Path

import pytest

from ryu_psr import Lab
from ryu_psr.lab.controller import Controller
from ryu_psr.lab.keeper import OVS_FOLDER
from ryu_psr.lab.system import run
from tests.e2e.wire import BROADCAST, Wire
from tests.openflow.running import connected, logged

pytestmark = pytest.mark.lab

WIRED = """
version: 1
substrate:
  switches:
    a: {dpid: 010}
    b: {dpid: 0xfffffffffffffffe}
    c: {dpid: 10:00:00:00:00:00:00:59}
  links:
    - {between: [a, b]}
    - {between: [b, c]}
slices:
  net:
    nodes:
      left: {candidates: [a], ports: [a-left]}
      right: {candidates: [c], ports: [c-right]}
    links:
      - {between: [left, right], bandwidth: 10}
controller: {startup_wait_s: 1}
"""


def add_switch(name, dpid):
    settings = "datapath_type=netdev", "protocols=OpenFlow13", "fail_mode=secure"
    run(
        *["ovs-vsctl", "add-br", name, "--", "set", "Bridge", name, *settings],
        *[f"other_config:datapath-id={dpid:016x}", "other_config:disable-in-band=true"],
        *["--", "set-controller", name, "tcp:127.0.0.1:6653"],
        *["--", "set", "Controller", name, "max_backoff=1000"],
    )


def add_cable(a, b):
    run("ip", "link", "add", f"{a}-to-{b}", "type", "veth", "peer", "name", f"{b}-to-{a}")
    for switch, port in (a, f"{a}-to-{b}"), (b, f"{b}-to-{a}"):
        run("ip", "link", "set", port, "up")
        run("ovs-vsctl", "add-port", switch, port)


def test_a_new_switch_link_and_host_port_are_found_and_used(tmp_path):
    (tmp_path / "wired.yaml").write_text(WIRED)
    more = WIRED.replace("  switches:\n", "  switches:\n    d: {dpid: 00000000000001e3}\n")
    (tmp_path / "network.yaml").write_text(more.replace("[c-right]", "[c-right, late]"))
    controller = Controller(tmp_path / "network.yaml")
    with Lab(tmp_path / "wired.yaml", controller=controller) as lab:

        def working():
            links = controller.api.json("/api/v1/topology")["links"]
            return {"".join(sorted(link["between"])) for link in links if link["up"]}

        def carried_over(path):
            lab.wait_until(lambda: lab.slices()["net"]["links"][0]["path"] == list(path))
            return lab.reaches("net", "left", "right")

        dpids = [run("ovs-vsctl", "get", "Bridge", s, "datapath_id").strip('"\n') for s in "abc"]
        assert dpids == ["000000000000000a", "fffffffffffffffe", "1000000000000059"]
        assert carried_over("abc")

        add_switch("d", 0x1E3)
        add_cable("a", "d")
        add_cable("c", "d")
        lab.wait_until(lambda: working() == {"ab", "bc", "ad", "cd"})
        lab.cut("a", "b")
        assert carried_over("adc")

        run("ovs-vsctl", "del-br", "d")
        lab.wait_until(lambda: lab.slices()["net"]["state"] != "up")
        add_cable("a", "c")
        assert carried_over("ac")

        left, right = lab.host("net", "left"), lab.host("net", "right")
        run("ip", "link", "add", "late", "type", "veth", "peer", "eth1", "netns", str(right.pid))
        run("ip", "link", "set", "late", "up")
        right.cmd("ip link set eth1 up")
        run("ovs-vsctl", "add-port", "c", "late")
        with Wire({"left": left, "late": right}) as wire:
            wire.sockets["late"].bind(("eth1", 3))
            lab.wait_until(lambda: wire.deliveries("left", BROADCAST) == {"late": 1})


def rules(switch):
    """Less those of learned addresses. Meters show in the flows; unused ones linger a while."""
    commands = "dump-flows", "dump-groups"
    shown = "".join(run("ovs-ofctl", "-OOpenFlow13", "--no-stats", c, switch) for c in commands)
    lines = re.findall(r"(?:cookie|group_id)=.*", shown)
    return sorted(line for line in lines if not re.search("table=[13].*dl_", line))


def test_a_second_switch_with_the_same_dpid_gets_one_error_and_the_first_works_on(lab, controller):
    def attempts():
        log = Path(OVS_FOLDER, "ovs-vswitchd.log").read_text()
        return log.count("twin<->tcp:127.0.0.1:6653: connected")

    with lab.stream("alarms", "sensor", "desk") as stream:
        before = rules("s3")
        add_switch("twin", 3)
        lab.wait_until(lambda: attempts() >= 3)
        given = rules("twin")
        run("ovs-vsctl", "del-br", "twin")
    assert (stream.lost, rules("s3"), given) == (0, before, [])
    assert "s3" in connected(controller)
    [error] = logged(controller, "ERROR")
    assert "dpid 0000000000000003, which s3" in error
    assert not logged(controller, " failed")


@pytest.mark.parametrize("how", ["while connected", "while the controller is away", "by a reboot"])
def test_a_switch_that_was_emptied_is_refilled(lab, how):
    before = rules("s1")
    if how == "by a reboot":
        lab.kill("s1")
        lab.revive("s1")
    else:
        if "away" in how:
            lab.kill_controller()
        for command in "del-flows", "del-groups", "del-meters":
            lab.switch("s1").dpctl(command)
        if "away" in how:
            assert not lab.reaches("alarms", "sensor", "desk", timeout=0.1)
            lab.start_controller()
    lab.wait_until(lambda: lab.reaches("alarms", "sensor", "desk", timeout=0.2))
    lab.settle()
    lab.wait_until(lambda: len(rules("s1")) == len(before))
