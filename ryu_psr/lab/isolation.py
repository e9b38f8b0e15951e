"""Moving a program into network, mount and process namespaces of its own."""

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from typing import NoReturn

from ryu_psr.lab.keeper import KEEPER, LISTEN, MARK, MOUNT_SYSFS, UNSHARE, network_namespace
from ryu_psr.lab.system import LabError, require_programs, search_path

_AS_USER = ["--user", "--map-root-user"]


def is_isolated() -> bool:
    return MARK in os.environ and os.environ[MARK] == network_namespace()


def isolate(listen: int | None = None) -> None:
    """Start this program again, from its first line, inside fresh namespaces.

    There the call returns at once. When the program ends, in whatever way, the kernel removes
    every process, interface and mount that it made. `listen` is a port outside for `relay_to`,
    or 0 for any that is free.
    """
    if is_isolated():
        return
    interactive = sys.argv[0] in ("", "-") or hasattr(sys, "ps1")
    mid_test = "pytest" in sys.modules and "PYTEST_CURRENT_TEST" in os.environ
    if interactive or mid_test:
        program = "pytest" if mid_test else "python"
        raise LabError(
            "the lab needs namespaces of its own, and cannot restart this program in them; "
            f"start it there: python -m ryu_psr.lab {program}"
        )
    exec_isolated([sys.executable, *sys.orig_argv[1:]], listen)


def exec_isolated(command: Sequence[str], listen: int | None = None) -> NoReturn:
    """Replace this process with `command`, run in fresh namespaces."""
    require_programs()
    launcher = _launcher([] if listen is None else [f"{LISTEN}{listen}"])
    sys.stdout.flush()
    sys.stderr.flush()
    os.execve(launcher[0], [*launcher, "--", *command], os.environ | {"PATH": search_path()})


def _launcher(options: list[str]) -> list[str]:
    """The way into the namespaces that takes the least privilege."""
    keeper = [*KEEPER, "outside", *options]
    root = os.geteuid() == 0
    if root and not _obstacle([]):
        return keeper
    obstacle = _obstacle(_AS_USER)
    if not obstacle:
        return [*keeper, *_AS_USER]
    if root:
        raise LabError(
            f"the lab cannot make its namespaces ({obstacle}); a container needs --privileged"
        )
    sudo = shutil.which("sudo")
    if not sudo:
        raise LabError(f"the lab needs root here ({obstacle}), and there is no sudo")
    print(f"The lab needs root here ({obstacle}), so it will use sudo.", file=sys.stderr)
    # sudo drops the first two whatever it is told. The last keeps root's files out of the checkout.
    kept = [
        f"PATH={search_path()}",
        f"PYTHONPATH={os.environ.get('PYTHONPATH', '')}",
        "PYTHONDONTWRITEBYTECODE=1",
    ]
    return [sudo, "--preserve-env", "env", *kept, *keeper]


def _obstacle(options: list[str]) -> str:
    """Why `unshare` with these options would not do, or nothing if it would."""
    if options and not os.access("/dev/net/tun", os.R_OK | os.W_OK):
        return "Open vSwitch could not open /dev/net/tun"
    trial = subprocess.run(
        [*UNSHARE, *options, *MOUNT_SYSFS], capture_output=True, text=True, check=False
    )
    if not trial.returncode:
        return ""
    return trial.stderr.partition("\n")[0] or "unshare failed"
