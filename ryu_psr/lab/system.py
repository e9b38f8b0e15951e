"""Running other programs, and waiting for what they do."""

import os
import shutil
import subprocess
import sysconfig
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

DEBIAN_PACKAGES = {
    "ethtool": "ethtool",
    "ifconfig": "net-tools",
    "ip": "iproute2",
    "mnexec": "mininet",
    "mount": "mount",
    "ovs-vsctl": "openvswitch-switch",
    "ovs-vswitchd": "openvswitch-switch",
    "ovsdb-server": "openvswitch-switch",
    "tc": "iproute2",
    "unshare": "util-linux",
}


class LabError(RuntimeError):
    """This machine cannot run the lab, or a part of the lab has stopped."""


def search_path() -> str:
    """PATH with our own commands, and the folders that Debian gives only to root."""
    folders = [
        *os.get_exec_path(),
        sysconfig.get_path("scripts"),
        "/usr/local/sbin",
        "/usr/sbin",
        "/sbin",
    ]
    return os.pathsep.join(dict.fromkeys(folders))


def require_programs() -> None:
    missing = [name for name in DEBIAN_PACKAGES if not shutil.which(name, path=search_path())]
    if missing:
        packages = sorted({DEBIAN_PACKAGES[name] for name in missing})
        raise LabError(
            f"the lab cannot find {', '.join(missing)}; "
            f"on Debian or Ubuntu: sudo apt-get install {' '.join(packages)}"
        )


def run(*command: str, stdin: str = "") -> str:
    """The output of a command that must succeed. No shell reads the arguments."""
    done = subprocess.run(command, input=stdin, capture_output=True, text=True, check=False)
    if done.returncode:
        raise LabError(f"{command[0]} failed: {done.stderr.strip()}")
    return done.stdout


def end(process: subprocess.Popen[bytes]) -> None:
    """Ask a process to stop, and insist if it does not."""
    process.terminate()
    try:
        process.wait(5)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def poll(condition: Callable[[], T], timeout: float, interval: float = 0.02) -> T:
    """The first true value of `condition`, or its last value once time is up."""
    deadline = time.monotonic() + timeout
    while not (value := condition()) and time.monotonic() < deadline:
        time.sleep(interval)
    return value
