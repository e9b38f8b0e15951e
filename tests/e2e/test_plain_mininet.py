"""No network file, and Mininet's own command."""

import re
import sys
from pathlib import Path

import pytest

from ryu_psr.lab.controller import Controller
from ryu_psr.lab.openvswitch import OpenVSwitch
from tests.lab.programs import succeeds

pytestmark = pytest.mark.lab

CUT = ["link s1x1 s1x2 down", "link s1x1 s2x1 down", "link s1x1 s1x3 down"]
HEALED = "sh until ryu-psr status | grep -Pzq '(?s)15 of 18 up.*\\nReady'; do :; done"


def test_pingall_passes_on_a_torus_before_and_after_links_go_down(tmp_path):
    # When `mn` fails, its clean-up deletes other programs' files from /tmp.
    (tmp_path / "no_cleanup.py").write_text("def cleanup(): raise\n")
    (tmp_path / "commands").write_text("\n".join(["pingall", *CUT, HEALED, "pingall", ""]))
    with OpenVSwitch(), Controller() as controller:
        shown = succeeds(
            Path(sys.executable).with_name("mn"),
            *("--controller", "remote", "--topo", "torus,3,3", "--switch", "ovs,datapath=user"),
            *("--custom", tmp_path / "no_cleanup.py"),
            *("--test", "none", "--post", tmp_path / "commands"),
        )
    assert re.findall(r"Results: (.*)", shown) == ["0% dropped (72/72 received)"] * 2
    assert not [line for line in controller.log() if "ERROR" in line]
