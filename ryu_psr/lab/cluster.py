"""Several controllers and an etcd of their own, which the lab treats as one controller."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from ryu_psr.files import load_network
from ryu_psr.lab.controller import OPENFLOW_HOST, OPENFLOW_PORT, Api, Controller
from ryu_psr.lab.isolation import isolate
from ryu_psr.lab.system import LabError, end, poll, search_path
from ryu_psr.model import Settings

_CLIENTS, _PEERS = "127.0.0.1:2379", "http://127.0.0.1:2380"


class Etcd:
    """It runs for the length of a `with` block. Within one, `stop` and `start` restart it."""

    url = f"etcd://{_CLIENTS}/lab"

    def __init__(self, *flags: str, scheme: str = "http") -> None:
        program = shutil.which("etcd", path=search_path())
        if program is None:
            raise LabError(
                "a cluster needs etcd; on Debian or Ubuntu: sudo apt-get install etcd-server"
            )
        urls = f"{scheme}://{_CLIENTS}"
        self._command = [
            *(program, "--listen-client-urls", urls, "--advertise-client-urls", urls),
            *("--listen-peer-urls", _PEERS, "--initial-advertise-peer-urls", _PEERS),
            *("--initial-cluster", f"default={_PEERS}", *flags),
        ]
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        isolate()
        self._folder = Path(tempfile.mkdtemp(prefix="etcd-", dir="/dev/shm"))
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        shutil.rmtree(self._folder)

    def start(self) -> None:
        log = self._folder / "log"
        # The user's own ETCD_ variables are for the user's own etcd.
        environment = {
            name: text for name, text in os.environ.items() if not name.startswith("ETCD_")
        }
        with log.open("wb") as output:
            self._process = process = subprocess.Popen(
                [*self._command, "--data-dir", self._folder / "data"],
                env=environment
                | {"ETCD_UNSUPPORTED_ARCH": _GO_ARCHITECTURES.get(os.uname().machine, "")},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        poll(lambda: b"ready to serve client" in log.read_bytes() or process.poll() is not None, 60)
        if b"ready to serve client" not in log.read_bytes():
            self.stop()
            raise LabError(f"etcd did not start:\n{log.read_text()}")

    def pause(self, *, paused: bool = True) -> None:
        assert self._process
        self._process.send_signal(signal.SIGSTOP if paused else signal.SIGCONT)

    def stop(self) -> None:
        if self._process:
            self._process.kill()
            end(self._process)
            self._process = None


_GO_ARCHITECTURES = {"aarch64": "arm64"}  # etcd 3.4 wants to be told that it may run there


class Cluster:
    """An instance at each of `sites`. Their OpenFlow and API ports count up from the usual ones."""

    def __init__(
        self,
        config: str | os.PathLike[str],
        sites: Sequence[str],
        python: str | os.PathLike[str] = sys.executable,
    ) -> None:
        settings: Settings = load_network(config).settings
        self.etcd = Etcd()
        self.ports = [OPENFLOW_PORT + number for number in range(len(sites))]
        self.instances = {
            site: Controller(
                config,
                python=python,
                flags=("--ofp-tcp-listen-port", str(port)),
                api=(OPENFLOW_HOST, settings.api[1] + port - OPENFLOW_PORT),
                variables={"RYU_PSR_STATE": self.etcd.url, "RYU_PSR_SITE": site},
            )
            for site, port in zip(sites, self.ports, strict=True)
        }
        self.api = Api(settings, [each.api.addresses[0] for each in self.instances.values()])
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            stack.enter_context(self.etcd)
            for instance in self.instances.values():
                stack.enter_context(instance)
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    @property
    def planner(self) -> str:
        return str(self.api.json("/api/v1/cluster")["planner"])

    def start(self) -> None:
        """Start those that were stopped."""
        for instance in self.instances.values():
            if instance.process is None:
                instance.start()

    def stop(self, *, kill: bool = False) -> None:
        """Stop the planner."""
        self.instances[self.planner].stop(kill=kill)

    def pause(self, site: str, *, paused: bool = True) -> None:
        instance = self.instances[site]
        assert instance.process
        instance.process.send_signal(signal.SIGSTOP if paused else signal.SIGCONT)
        self.api.addresses.sort(key=instance.api.addresses.__contains__)

    def check(self) -> None:
        for instance in self.instances.values():
            instance.check()

    def log(self) -> list[str]:
        """The lines of all, in order of time, each followed by its site."""
        return sorted(
            f"{line} [{site}]" for site, each in self.instances.items() for line in each.log()
        )

    def log_tail(self) -> str:
        return "".join(instance.log_tail() for instance in self.instances.values())
