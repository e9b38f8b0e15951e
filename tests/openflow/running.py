"""The real process, under either framework."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pytest

from ryu_psr.lab.controller import Controller
from ryu_psr.lab.system import poll
from tests.lab.programs import ROOT
from tests.openflow.fake_switch import CONTROLLER

NETWORK = ROOT / "mininet_scripts/network.yaml"

under_both = pytest.mark.parametrize("framework", ["os-ken", "ryu"])


def python_of(framework):
    if framework == "os-ken":
        return sys.executable
    if not (python := ROOT / ".venv-ryu/bin/python").exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("`make test` installs Ryu for this")
    return python


def listening():
    """Told without a connection, which the controller would take for a broken switch."""
    return f":{CONTROLLER[1]:04X} 00000000:0000 0A" in Path("/proc/net/tcp").read_text()


@contextmanager
def running(framework, config=NETWORK, flags=()):
    """A controller that listens for switches. It must print no traceback."""
    ports = "--ofp-tcp-listen-port", "6653", "--ofp-ssl-listen-port", "6653"
    with Controller(config, python=python_of(framework), flags=[*ports, *flags]) as controller:
        assert poll(listening, timeout=30), controller.log_tail()
        yield controller
        controller.check()
    assert "Traceback" not in "\n".join(controller.log())


def refusal(framework, *flags, **variables):
    """The lines with which the process refuses to start, less Ryu's greeting."""
    command = [python_of(framework), "-m", "ryu_psr.openflow.manager", "ryu_psr.app"]
    done = subprocess.run(
        [*command, "--ofp-listen-host", "127.0.0.1", *flags],
        env=os.environ | variables,
        capture_output=True,
        text=True,
        timeout=90,
        check=False,
    )
    assert done.returncode == 2, done.stderr
    lines = (done.stdout + done.stderr).splitlines()
    return [line for line in lines if not line.startswith(("loading app", "instantiating app"))]


def connected(controller):
    switches = controller.api.json("/api/v1/topology")["switches"]
    return {name for name, switch in switches.items() if switch["connected"]}


def logged(controller, text):
    return [line for line in controller.log() if text in line]


class Footprint(NamedTuple):
    megabytes: float
    threads: int
    descriptors: int


def footprint(controller):
    folder = Path(f"/proc/{controller.process.pid}")
    pages = int((folder / "statm").read_text().split()[1])
    threads, descriptors = (len(list((folder / name).iterdir())) for name in ("task", "fd"))
    return Footprint(pages * os.sysconf("SC_PAGESIZE") / 1e6, threads, descriptors)
