"""`ryu-manager` as a process. The lab's namespaces give it ports of its own."""

import signal
import socket
import subprocess
import sys

import pytest

from ryu_psr.lab.controller import Api, Controller
from ryu_psr.lab.system import poll
from ryu_psr.model import Settings
from tests.lab.programs import python

pytestmark = pytest.mark.lab

MANAGER = "-m", "ryu_psr.openflow.manager"


def refusal(*arguments, **variables):
    done = python(*MANAGER, *arguments, "--ofp-listen-host", "127.0.0.1", **variables)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False), done.stderr
    return done.stderr


def test_a_bad_network_file_stops_it_with_every_error(tmp_path):
    (tmp_path / "bad.yaml").write_text("version: 1\nsubstrate: {swiches: {}}\ncontroler: {}\n")
    shown = refusal("ryu_psr.app", RYU_PSR_CONFIG=str(tmp_path / "bad.yaml"))
    assert "bad.yaml:2" in shown
    assert "bad.yaml:3" in shown


@pytest.mark.parametrize(
    ("port", "told"), [(6653, "listen for switches"), (8080, "controller.api")]
)
def test_a_busy_port_is_named(port, told):
    with socket.create_server(("127.0.0.1", port)):
        shown = refusal("ryu_psr.app")
    assert told in shown
    assert str(port) in shown


def test_a_wrong_app_or_flag_is_named():
    assert "ryu_psr.ap" in refusal("ryu_psr.ap")
    assert "--loud" in refusal("ryu_psr.app", "--loud")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_it_cleanly(number):
    with Controller() as controller, socket.socket() as switch:
        assert poll(lambda: switch.connect_ex(("127.0.0.1", 6653)) == 0, timeout=60)
        controller.process.send_signal(number)
        assert controller.process.wait(30) == 0
    assert "Traceback" not in "\n".join(controller.log())


def test_ryus_config_file_sets_the_port(tmp_path):
    config = tmp_path / "ryu.conf"
    config.write_text("[DEFAULT]\nofp_listen_host = 127.0.0.1\nofp_tcp_listen_port = 7001\n")
    command = [sys.executable, *MANAGER, "--config-file", config, "--verbose", "ryu_psr.app"]
    with subprocess.Popen(command) as manager, socket.socket() as switch:
        try:
            assert poll(lambda: switch.connect_ex(("127.0.0.1", 7001)) == 0, timeout=60)
            assert switch.recv(2) == b"\x04\x00"  # an OpenFlow 1.3 hello
            assert poll(lambda: Api(Settings()).ok("/healthz"), timeout=60)
        finally:
            manager.kill()
