"""The lab command and every script, run as a user would run them."""

import sys
from pathlib import Path

import pytest

from ryu_psr.lab.controller import Controller
from ryu_psr.lab.openvswitch import OpenVSwitch
from tests.lab.programs import ROOT, python, succeeds

SCRIPTS = ROOT / "mininet_scripts"
NETWORK = str(SCRIPTS / "network.yaml")
PRINTS = {
    "black_hole.py": " failed",
    "chaos.py": "all is well",
    "disaster.py": "the plan held",
    "flapping_link.py": "path after flap 5: s1",
    "link_failure.py": "new path: s1",
    "prompt.py": " failed",
    "several_at_once.py": "video, cache to viewer: outage",
    "switch_failure.py": "serving: video_cache_s4",
}


def test_every_script_is_tested_and_listed():
    scripts = {path.name for path in SCRIPTS.glob("*.py")}
    assert scripts == {*PRINTS, "topology.py"}
    assert [name for name in scripts if name not in (SCRIPTS / "README.md").read_text()] == []


@pytest.mark.lab
@pytest.mark.parametrize("script", PRINTS)
def test_script(script, tmp_path):
    options = ["--faults", "4"] if script == "chaos.py" else []
    assert PRINTS[script] in succeeds(SCRIPTS / script, *options, stdin="log\n", cwd=tmp_path)


@pytest.mark.lab
def test_the_topology_works_in_plain_mininet(tmp_path):
    # When `mn` fails, its clean-up deletes other programs' files from /tmp.
    (tmp_path / "no_cleanup.py").write_text("def cleanup(): raise\n")
    (tmp_path / "commands").write_text("alarms_sensor ping -c 1 -w 30 alarms_desk\n")
    with OpenVSwitch(), Controller(NETWORK):
        shown = succeeds(
            Path(sys.executable).with_name("mn"),
            *("--custom", f"{SCRIPTS / 'topology.py'},{tmp_path / 'no_cleanup.py'}"),
            *("--topo", f"psr,{NETWORK}", "--controller", "remote,port=6653"),
            *("--switch", "ovs,datapath=user", "--test", "none"),
            *("--post", str(tmp_path / "commands")),
        )
    assert "bytes from 10.0.0.2" in shown


@pytest.mark.lab
def test_the_prompt_breaks_and_shows_the_network():
    typed = [
        "kill s2",
        "black_hole s1 s3",
        "settle",
        "slices",
        "reaches video cache viewer",
        "cut s1 s9",
        "revive",
        "sh ryu-psr status --json",
        "video_cache_s4 ping -c 1 video_viewer",
    ]
    shown = succeeds("-m", "ryu_psr", "lab", NETWORK, stdin="\n".join(typed) + "\n")
    for expected in (
        "sensor to desk: s1 s4 s5",
        "cache to viewer: s4 s5",
        "mininet> yes",
        'no switch "s9"',
        "usage: revive SWITCH",
        '"cache": "s4"',
        "1 received",
    ):
        assert expected in shown


def test_a_bad_file_is_reported_before_anything_starts(tmp_path):
    done = python("-m", "ryu_psr", "lab", "absent.yaml", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert "absent.yaml" in done.stderr
