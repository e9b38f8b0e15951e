"""An Open vSwitch that shares nothing with the machine's own."""

import os
import shutil
import socket
import subprocess
from contextlib import ExitStack
from pathlib import Path
from typing import Literal, Self, get_args

from ryu_psr.lab.isolation import isolate
from ryu_psr.lab.keeper import OVS_FOLDER, OVS_VARIABLES
from ryu_psr.lab.system import LabError, end, poll, run
from ryu_psr.model import InputError

Datapath = Literal["user", "kernel"]

_FOLDER = Path(OVS_FOLDER)


class OpenVSwitch:
    """A private ovsdb-server and ovs-vswitchd, for the length of a `with` block.

    Entering isolates the program. Leaving removes every interface made meanwhile.
    """

    def __init__(self, datapath: Datapath = "user") -> None:
        if datapath not in get_args(Datapath):
            raise InputError(f'datapath: must be "user" or "kernel", not "{datapath}"')
        if datapath == "kernel" and not Path("/sys/module/openvswitch").exists():
            raise LabError(
                "the kernel datapath needs its module: run `sudo modprobe openvswitch`, "
                "or use the userspace datapath"
            )
        self.datapath = datapath
        self._cleanup = ExitStack()

    @property
    def environment(self) -> dict[str, str]:
        """An environment in which `mn` and the ovs-* commands use this Open vSwitch."""
        return os.environ | OVS_VARIABLES

    def __enter__(self) -> Self:
        isolate()
        try:
            _FOLDER.mkdir()
        except FileExistsError:
            raise LabError("a lab is running already, and a program has room for one") from None
        with ExitStack() as stack:
            stack.callback(shutil.rmtree, _FOLDER)
            stack.callback(_remove_interfaces, keep=_interfaces())
            run("ovsdb-tool", "create")
            stack.callback(end, _start("ovsdb-server", f"--remote=punix:{_FOLDER}/db.sock"))
            run("ovs-vsctl", "--timeout=30", "--retry", "--no-wait", "init")
            if self.datapath == "kernel":
                # A kernel datapath outlives the daemon, and `ip` cannot delete its ports.
                stack.callback(subprocess.run, ["ovs-dpctl", "del-dp", "ovs-system"], check=False)
                stack.callback(end, _start("ovs-vswitchd"))
            else:
                stack.callback(end, _start("ovs-vswitchd", "--disable-system"))
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()


def _start(daemon: str, *options: str) -> subprocess.Popen[bytes]:
    log = _FOLDER / f"{daemon}.log"
    with log.open("wb") as output:
        process = subprocess.Popen(
            [daemon, "--pidfile", "-vsyslog:off", *options],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,  # Ctrl-C at the Mininet prompt must not reach it
        )
    control = _FOLDER / f"{daemon}.{process.pid}.ctl"
    poll(lambda: control.exists() or process.poll() is not None, timeout=30, interval=0.005)
    if not control.exists():
        end(process)
        raise LabError(f"{daemon} did not start:\n{log.read_text()}")
    return process


def _interfaces() -> set[str]:
    return {name for _, name in socket.if_nameindex()}


def _remove_interfaces(keep: set[str]) -> None:
    # The kernel pauses after each deletion, but only once for a whole group.
    batch = [f"link set dev {name} group 1\n" for name in _interfaces() - keep]
    if batch:
        # The ports of a host that has just ended vanish by themselves, so some lines may fail.
        subprocess.run(
            ["ip", "-force", "-batch", "-"],
            input="".join([*batch, "link delete group 1\n"]).encode(),
            capture_output=True,
            check=False,
        )
