"""Restarts, reloads, drains, detours and hand-made changes, under real traffic."""

import re
import signal
import subprocess
from contextlib import ExitStack

import pytest

from ryu_psr import Lab
from ryu_psr.lab.controller import Controller
from ryu_psr.lab.system import run
from tests.lab.programs import ROOT, succeeds

pytestmark = pytest.mark.lab

TEXT = (ROOT / "mininet_scripts/network.yaml").read_text()
ENDS = [("alarms", "sensor", "desk"), ("video", "cache", "viewer")]


@pytest.fixture
def file(tmp_path):
    (tmp_path / "network.yaml").write_text(TEXT)
    return tmp_path / "network.yaml"


def command(*arguments):
    return succeeds("-m", "ryu_psr", *arguments)


def flows(lab):
    shown = "".join(lab.switch(f"s{n}").dpctl("dump-flows") for n in range(1, 6))
    return [float(age) for age in re.findall(r"duration=([\d.]+)", shown)]


def test_a_killed_controller_comes_back_to_the_same_rules_and_no_packet_is_lost(file):
    with Lab(file) as lab, ExitStack() as stack:
        lab.cut("s1", "s3")
        lab.settle()
        streams = [stack.enter_context(lab.stream(*ends)) for ends in ENDS]
        command("drain", "s2")
        before = lab.slices()
        assert before["video"]["nodes"]["cache"] == "s4"
        lab.wait_until(lambda: min(flows(lab)) > 1.5)
        lab.kill_controller()
        ages = flows(lab)
        lab.start_controller()
        lab.settle()
        assert lab.slices() == before
        assert (len(flows(lab)), min(flows(lab)) > min(ages)) == (len(ages), True)
        stack.close()
    assert [stream.lost for stream in streams] == [0, 0]


def test_sighup_reloads_and_spares_the_slices_that_did_not_change(file):
    controller = Controller(file)
    with Lab(file, controller=controller) as lab, lab.stream(*ENDS[0]) as stream:

        def reload(text, told):
            file.write_text(text)
            said = len(lab.log())
            controller.process.send_signal(signal.SIGHUP)
            lab.wait_until(lambda: told in "".join(lab.log()[said:]))
            lab.settle()

        reload(TEXT.partition("  video:")[0], "reloaded: removed video")
        assert not lab.reaches(*ENDS[1], timeout=0.3)
        reload(TEXT + "oops: 1\n", "not reloaded")
        reload(TEXT.replace("[s1, s3, s5]", "[s1, s4, s5]"), "reloaded: routed 1 link")
        assert lab.reaches(*ENDS[1], timeout=5)
    assert (stream.lost, stream.duplicates) == (0, 0)


def test_rules_changed_by_hand_are_mended_and_others_flows_stay(file):
    with Lab(file) as lab:
        lab.switch("s3").dpctl("del-flows", "table=0,dl_vlan=1")
        lab.switch("s5").dpctl("del-groups")
        lab.switch("s1").dpctl("del-meters")
        lab.switch("s4").dpctl("add-flow", "table=9,actions=drop")
        lab.wait_until(lambda: sum("from outside" in line for line in lab.log()) == 3)
        lab.wait_until(lambda: "s4 holds flows that are not ours" in "".join(lab.log()))
        assert all(lab.reaches(*ends, timeout=5) for ends in ENDS)
        assert "table=9" in lab.switch("s4").dpctl("dump-flows")


def test_a_full_table_is_reported_against_its_slice_and_the_rest_works(file):
    with Lab(file) as lab:
        lab.cut("s1", "s2")
        held = lab.switch("s4").dpctl("dump-flows", "table=0").count("table=0")
        table = ["--id=@t", "create", "Flow_Table", f"flow_limit={held}", "overflow_policy=refuse"]
        run("ovs-vsctl", "--", *table, "--", "set", "Bridge", "s4", "flow_tables:0=@t")
        lab.cut("s1", "s3")
        [error] = lab.wait_until(lambda: lab.slices()["alarms"].get("errors"))
        assert ("switch s4 refused" in error, "TABLE_FULL" in error) == (True, True)
        assert lab.reaches(*ENDS[1])
        run("ovs-vsctl", "clear", "Bridge", "s4", "flow_tables")
        lab.settle()
        assert lab.reaches(*ENDS[0], timeout=5)


def test_detours_carry_a_slice_through_cuts_and_black_holes_with_no_controller(file):
    file.write_text(TEXT.replace("  alarms:\n", "  alarms:\n    fast_failover: true\n"))

    def bfd_is_up():
        states = run("ovs-vsctl", "--bare", "--columns=bfd_status", "list", "Interface")
        return states.count(" state=up") == 12

    with Lab(file) as lab:
        lab.wait_until(bfd_is_up)
        assert lab.reaches(*ENDS[0])
        lab.kill_controller()
        for fault in lab.cut, lab.black_hole:
            for link in ("s1", "s3"), ("s3", "s5"):
                fault(*link)
                with lab.stream(*ENDS[0]) as stream:
                    assert lab.reaches("alarms", "desk", "sensor", timeout=5)
                assert stream.duplicates == 0
                lab.mend(*link)
                lab.wait_until(bfd_is_up)
        lab.start_controller()
        lab.settle()
        assert not [line for line in lab.log() if "ERROR" in line or "from outside" in line]


def test_a_roaming_host_follows_the_move_event(file):
    file.write_text(TEXT.replace("[s2-cache, s4-cache]", "[cache-vm]"))
    with Lab(file) as lab:
        with lab.stream(*ENDS[1]) as stream:
            lab.kill("s2")
            lab.wait_until(lambda: "cache-vm" in run("ovs-vsctl", "list-ports", "s4"))
        assert stream.flowing
        lab.revive("s2")
        lab.settle()
        assert lab.reaches(*ENDS[1], timeout=5)


def test_a_paused_controller_declares_no_link_dead(file):
    controller = Controller(file)
    with Lab(file, controller=controller) as lab:
        for _ in range(3):
            controller.process.send_signal(signal.SIGSTOP)
            with pytest.raises(subprocess.TimeoutExpired):
                controller.process.wait(1)  # ten probe intervals
            controller.process.send_signal(signal.SIGCONT)
            lab.settle()
        lab.cut("s1", "s3")
        lab.settle()
        assert sum(" failed" in line for line in lab.log()) == 1
