"""The dashboard's port: open outside the lab's namespaces, for as long as the lab."""

import json
import re
import socket
import subprocess
import sys
from contextlib import contextmanager

import pytest

from ryu_psr.lab.controller import Api
from ryu_psr.lab.system import poll
from ryu_psr.model import Settings
from tests.lab.programs import ROOT, outside, python

NETWORK = str(ROOT / "mininet_scripts/network.yaml")
# Like sudo, this passes on the environment and closes all but the standard streams.
SUDO = f"""#!{sys.executable}
import subprocess, sys
sys.exit(subprocess.call(sys.argv[2:]))
"""
THROUGH_SUDO = """
import os, sys, ryu_psr.cli, ryu_psr.lab.isolation as isolation
isolation._obstacle = lambda options: "not permitted"
if not isolation.is_isolated():
    os.geteuid = lambda: 1000
ryu_psr.cli.main(sys.argv[1:])
"""


@contextmanager
def running(*arguments, **variables):
    with subprocess.Popen(
        [sys.executable, *arguments],
        env=outside(**variables),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as program:
        try:
            said = next(line for line in program.stdout if "dashboard" in line)
            port = int(re.search(r"http://127\.0\.0\.1:(\d+)/", said)[1])
            yield program, Api(Settings(), [("127.0.0.1", port)])
        finally:
            program.kill()


@pytest.mark.lab
def test_the_dashboard_follows_the_prompt_until_the_lab_is_killed():
    with running("-m", "ryu_psr", "lab", NETWORK) as (lab, api):
        assert "<title>ryu-psr</title>" in api.text("/")
        lab.stdin.write("kill s3\n")
        lab.stdin.flush()
        assert poll(lambda: "s3" in api.json("/api/v1/damage")["failed"]["switches"], 60)
    assert poll(lambda: "refused" in api.get("/healthz")[1], 30)


@pytest.mark.lab
def test_the_port_leads_in_through_sudo_and_closes_with_the_lab(tmp_path):
    (tmp_path / "sudo").write_text(SUDO)
    (tmp_path / "sudo").chmod(0o755)
    path = f"{tmp_path}:{outside()['PATH']}"
    with running("-c", THROUGH_SUDO, "lab", NETWORK, PATH=path) as (lab, api):
        damage = json.dumps({"version": 1, "failed": {"switches": ["s2"]}}).encode()
        assert api.json("/api/v1/what-if", "POST", damage)["hit"] == ["video"]
        lab.communicate("exit\n")
        assert lab.returncode == 0
        assert "refused" in api.get("/healthz")[1]


@pytest.mark.lab
def test_a_port_that_is_taken_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = python("-m", "ryu_psr", "lab", NETWORK, "--dashboard-port", str(port))
    problem = f"the dashboard cannot listen on 127.0.0.1:{port}: Address already in use\n"
    assert (done.returncode, done.stderr) == (1, problem)


@pytest.mark.parametrize("options", [("--stay", "--json"), ("--dashboard-port", "8080")])
def test_options_that_cannot_go_together_are_refused(options):
    done = python("-m", "ryu_psr", "demo", *options)
    assert (done.returncode, "--stay" in done.stderr) == (2, True)
