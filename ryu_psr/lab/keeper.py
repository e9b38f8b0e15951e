"""The two processes that stand between the user and an isolated program.

    keeper.py outside [--listen=PORT] [UNSHARE OPTION...] -- COMMAND
      unshare
        keeper.py inside PIPE COMMAND       process 1: the kernel ends all others with it
          COMMAND

`unshare` ignores SIGINT and SIGTERM, and so does any process 1. A pipe therefore carries signals
past both, and its closing tells the inside that the outside was killed. With --listen, COMMAND
inherits a socket that listens on the machine's own loopback.

This file runs by path, perhaps under sudo, so it imports only the standard library.
"""

import os
import resource
import signal
import socket
import subprocess
import sys
import threading
from pathlib import Path

MARK = "RYU_PSR_NAMESPACE"
LISTEN = "--listen="
LISTENER = "RYU_PSR_LISTENER"  # holds the socket's file descriptor
# The namespace has its own /dev/shm, which goes with it however the program ends.
OVS_FOLDER = "/dev/shm/openvswitch"
OVS_VARIABLES = dict.fromkeys(
    ["OVS_RUNDIR", "OVS_DBDIR", "OVS_LOGDIR", "OVS_SYSCONFDIR"], OVS_FOLDER
)
UNSHARE = ["unshare", "--net", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc"]
MOUNT_SYSFS = ["mount", "-n", "-t", "sysfs", "sysfs", "/sys"]
KEEPER = [sys.executable, "-I", "-S", __file__]

_RELAYED = {signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGTERM}


def network_namespace() -> str:
    return str(Path("/proc/self/ns/net").readlink())


def _exit_status(returncode: int) -> int:
    return 128 - returncode if returncode < 0 else returncode


def _listener(port: int) -> int:
    try:
        return socket.create_server(("127.0.0.1", port)).detach()
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        sys.exit(f"the dashboard cannot listen on 127.0.0.1:{port}: {cause}")


def _outside(options: list[str], command: list[str]) -> int:
    handed_down = []
    # It is made here, and not by the caller, because sudo closes what it inherits.
    if options and options[0].startswith(LISTEN):
        handed_down.append(_listener(int(options.pop(0).removeprefix(LISTEN))))
        os.environ[LISTENER] = str(handed_down[0])
    awaited = {signal.SIGCHLD, *_RELAYED}
    signal.pthread_sigmask(signal.SIG_BLOCK, awaited)
    theirs, ours = os.pipe()
    unshare = subprocess.Popen(
        [*UNSHARE, *options, *KEEPER, "inside", str(theirs), *command],
        pass_fds=[theirs, *handed_down],
    )
    while unshare.poll() is None:
        received = signal.sigwaitinfo(awaited)
        # What the terminal sends, such as Ctrl-C, has reached the whole process group already.
        if received.si_signo in _RELAYED and received.si_code <= 0:
            os.write(ours, bytes([received.si_signo]))
    return _exit_status(unshare.returncode)


def _furnish() -> None:
    subprocess.run(MOUNT_SYSFS, check=True)
    subprocess.run(["mount", "-n", "-t", "tmpfs", "tmpfs", "/dev/shm"], check=True)
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    # Otherwise the kernel solicits routers through every switch port.
    if (ipv6 := Path("/proc/sys/net/ipv6/conf/default/disable_ipv6")).exists():
        ipv6.write_text("1")
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most_files, 65536), most_files))


def _relay(pipe: int, program: int) -> None:
    while number := os.read(pipe, 1):
        os.kill(program, number[0])
    os._exit(1)


def _inside(pipe: int, command: list[str]) -> int:
    os.set_inheritable(pipe, False)
    _furnish()
    try:
        program = os.posix_spawnp(
            command[0],
            command,
            os.environ | OVS_VARIABLES | {MARK: network_namespace()},
            setsigmask=(),
            setsigdef=[signal.SIGPIPE, signal.SIGXFSZ],
        )
    except OSError as error:
        print(f"cannot run {command[0]}: {error.strerror}", file=sys.stderr)
        return 127
    threading.Thread(target=_relay, args=(pipe, program), daemon=True).start()
    while True:
        ended, status = os.wait()
        if ended == program:
            return _exit_status(os.waitstatus_to_exitcode(status))


if __name__ == "__main__":
    side, *arguments = sys.argv[1:]
    if side == "inside":
        sys.exit(_inside(int(arguments[0]), arguments[1:]))
    split = arguments.index("--")
    sys.exit(_outside(arguments[:split], arguments[split + 1 :]))
