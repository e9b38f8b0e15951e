"""The scale benchmark, on a network that is small enough for a test."""

import re
import subprocess
import sys

import pytest

from tests.lab.programs import ROOT

pytestmark = pytest.mark.lab


def test_simulated_switches_see_a_real_controller_repair_their_failures():
    flags = ["--switches", "12", "--trials", "1", "--idle", "0.2", "--timeout", "30"]
    done = subprocess.run(
        [sys.executable, ROOT / "benchmarks/scale.py", *flags],
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    figures = dict(re.findall(r"^  (.+?)  +(.+)$", done.stdout, re.MULTILINE))
    assert figures["Links wrongly declared down"] == "0"
    for kind in "switch", "link":
        assert re.match(r"([1-9]\d*) of \1 ", figures[f"Failed {kind}, slices restored"])
        assert float(figures[f"Failed {kind}, last rule confirmed"].split()[1]) > 0
