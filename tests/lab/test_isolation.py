"""The lab keeps to its namespaces, and leaves nothing behind."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from ryu_psr import InputError, Lab
from ryu_psr.lab import isolation
from ryu_psr.lab.keeper import network_namespace
from ryu_psr.lab.system import poll
from tests.lab.programs import outside, python, succeeds

NETWORK = str(Path(__file__).with_name("bare.yaml"))
ISOLATE = "from ryu_psr.lab.isolation import isolate; isolate(); "
WAITING_LAB = f"""
import sys, ryu_psr
with ryu_psr.Lab({NETWORK!r}, controller=False):
    print("running", flush=True)
    raise RuntimeError(sys.stdin.readline())
"""


def processes():
    """Those alive in this test run's own process namespace, and in any below it."""
    alive = set()
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            if stat.read_text().rpartition(") ")[2][0] != "Z":
                alive.add(stat.parent.name)
    return alive


def traces(folder):
    return processes(), socket.if_nameindex(), [*Path("/dev/shm").iterdir(), *folder.iterdir()]


@pytest.mark.lab
def test_an_isolated_program_keeps_its_arguments_streams_and_status():
    report = "import os, sys; print(os.readlink('/proc/self/ns/net'), sys.argv[1:], input())"
    done = python("-c", f"{ISOLATE}{report}; sys.exit(7)", "a b", "--", stdin="typed\n")
    namespace, rest = done.stdout.split(" ", 1)
    assert namespace != network_namespace()
    assert (rest, done.returncode) == ("['a b', '--'] typed\n", 7)


@pytest.mark.lab
@pytest.mark.parametrize(
    ("ending", "status"),
    [(None, 1), (signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)],
)
def test_nothing_outlives_the_program(tmp_path, ending, status):
    before = traces(tmp_path)
    with subprocess.Popen(
        [sys.executable, "-c", WAITING_LAB],
        env=outside(TMPDIR=str(tmp_path), HOME=str(tmp_path)),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as program:
        assert program.stdout.readline() == b"running\n"
        assert traces(tmp_path)[1:] == before[1:]
        if ending:
            program.send_signal(ending)
        else:
            program.stdin.close()
        assert program.wait() == status
    poll(lambda: traces(tmp_path) == before, timeout=30)
    assert traces(tmp_path) == before


@pytest.mark.lab
def test_one_lab_can_follow_another(tmp_path):
    before = traces(tmp_path), sorted(Path("/proc/self/fd").iterdir())
    for _ in range(2):
        with Lab(NETWORK, controller=False) as lab:
            assert lab.host("red", "a").IP() == "10.0.0.1"
        assert (traces(tmp_path), sorted(Path("/proc/self/fd").iterdir())) == before
    with pytest.raises(RuntimeError, match="only inside its block"):
        lab.cut("north")


@pytest.mark.lab
def test_a_lab_runs_in_a_user_namespace():
    forced = "import ryu_psr.lab.isolation as i; i.os.geteuid = lambda: 1000\n"
    report = "    print(open('/proc/self/uid_map').read().split()[2])"
    program = f"{forced}import ryu_psr\nwith ryu_psr.Lab({NETWORK!r}, controller=False):\n{report}"
    done = python("-c", program)
    if "needs root here" in done.stderr:
        pytest.skip("this machine allows no user namespaces")
    assert (done.stdout, done.stderr) == ("1\n", "")


@pytest.mark.lab
def test_any_command_can_be_started_in_the_namespaces():
    assert succeeds("-m", "ryu_psr.lab", "ls", "/sys/class/net").split().count("lo") == 1
    assert python("-m", "ryu_psr.lab", "no-such-program").returncode == 127


def test_a_program_that_cannot_start_again_is_told_what_to_do():
    done = python("-", stdin=ISOLATE)
    assert "start it there: python -m ryu_psr.lab python" in done.stderr


def test_missing_programs_are_named_with_their_packages(monkeypatch):
    monkeypatch.setattr("shutil.which", lambda name, path: name not in ("mnexec", "ovs-vsctl"))
    with pytest.raises(RuntimeError, match=r"apt-get install mininet openvswitch-switch$"):
        isolation.exec_isolated(["true"])


class TestPrivileges:
    @pytest.fixture
    def launch(self, monkeypatch):
        """The command line that would be executed, on a machine of the given kind."""

        def launch(*, uid, obstacle="", sudo="/usr/bin/sudo"):
            calls = []
            monkeypatch.setattr(os, "geteuid", lambda: uid)
            monkeypatch.setattr(os, "execve", lambda _, command, __: calls.append(command))
            monkeypatch.setattr("shutil.which", lambda name: sudo)
            monkeypatch.setattr(isolation, "require_programs", lambda: None)
            monkeypatch.setattr(isolation, "_obstacle", lambda _: obstacle)
            isolation.exec_isolated(["true"])
            return calls[0]

        return launch

    def test_a_user_namespace_comes_before_sudo(self, launch, capsys):
        command = launch(uid=1000)
        assert (command[0], "--user" in command) == (sys.executable, True)
        assert capsys.readouterr().err == ""

    def test_sudo_is_announced(self, launch, capsys):
        command = launch(uid=1000, obstacle="not permitted")
        assert (command[0], "--user" in command) == ("/usr/bin/sudo", False)
        assert "(not permitted), so it will use sudo" in capsys.readouterr().err

    @pytest.mark.parametrize(("uid", "message"), [(1000, "no sudo"), (0, "--privileged")])
    def test_a_dead_end_is_explained(self, launch, uid, message):
        with pytest.raises(RuntimeError, match=message):
            launch(uid=uid, obstacle="not permitted", sudo=None)


def test_an_unknown_datapath_is_bad_input():
    with pytest.raises(InputError, match='must be "user" or "kernel"'):
        Lab(NETWORK, datapath="dpdk")
