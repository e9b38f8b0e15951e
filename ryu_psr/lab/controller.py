"""The controller as a process of its own, and its HTTP interface."""

import http.client
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, Self

from ryu_psr.files import load_network
from ryu_psr.files.settings import read_token
from ryu_psr.lab.isolation import isolate
from ryu_psr.lab.system import LabError, end, poll
from ryu_psr.model import Settings

OPENFLOW_HOST, OPENFLOW_PORT = "127.0.0.1", 6653
_OURS = {f"RYU_PSR_{name}" for name in ("API", "CONFIG", "PEER", "SITE", "STATE")}


class Api:
    """A client that, unlike urllib, sends nothing to the user's proxy."""

    def __init__(self, settings: Settings, addresses: Sequence[tuple[str, int]] = ()) -> None:
        self.addresses = list(addresses or [settings.api])  # the first that answers is used
        token = read_token(settings)
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}

    def get(self, route: str, method: str = "GET", body: bytes | None = None) -> tuple[int, str]:
        """The status and the body. The status is 0 if nothing answers."""
        for address in list(self.addresses):
            try:
                with closing(http.client.HTTPConnection(*address, timeout=120)) as connection:
                    connection.request(method, route, body, self._headers)
                    response = connection.getresponse()
                    return response.status, response.read().decode()
            except (OSError, http.client.HTTPException) as error:
                cause = str(error)
        return 0, cause

    def ok(self, route: str) -> bool:
        return self.get(route)[0] == 200

    def json(self, route: str, method: str = "GET", body: bytes | None = None) -> Any:
        return json.loads(self.text(route, method, body))

    def text(self, route: str, method: str = "GET", body: bytes | None = None) -> str:
        status, text = self.get(route, method, body)
        if status != 200:
            host, port = self.addresses[0]
            who = "the controller refuses" if status else "no controller answers"
            raise LabError(f"{who} {route} at {host}:{port}: {text.strip()}")
        return text


class Controller:
    """`ryu-manager ryu_psr.app` under any Python, with a network file or without.

    It runs for the length of a `with` block. Within one, `stop` and `start` restart it. Its state
    goes with the block, whatever the file says, so that no lab touches that of a real network.
    """

    def __init__(
        self,
        config: str | os.PathLike[str] | None = None,
        *,
        python: str | os.PathLike[str] = sys.executable,
        flags: Sequence[str] = ("--ofp-tcp-listen-port", str(OPENFLOW_PORT)),
        api: tuple[str, int] | None = None,
        variables: Mapping[str, str] | None = None,
    ) -> None:
        self.config = None if config is None else Path(config).absolute()
        self.python, self.flags = python, flags
        settings = load_network(self.config).settings if self.config else Settings()
        self.api = Api(settings, [api or settings.api])
        self.ports = [OPENFLOW_PORT]
        self.variables = {"RYU_PSR_API": f"{api[0]}:{api[1]}"} if api else {}
        self.variables |= variables or {}
        self.process: subprocess.Popen[bytes] | None = None
        self._log: Path | None = None
        self._final_log: list[str] = []

    def __enter__(self) -> Self:
        isolate()
        self._log = Path(tempfile.mkdtemp(prefix="controller-", dir="/dev/shm")) / "log"
        self._log.touch()
        self.state = self._log.with_name("state.db")
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        self._final_log = self.log()
        if self._log:
            shutil.rmtree(self._log.parent)
            self._log = None

    def start(self) -> None:
        """Start the process, and return once it answers."""
        assert self._log, "start() belongs inside the with block"
        environment = {key: value for key, value in os.environ.items() if key not in _OURS}
        if self.config:
            environment["RYU_PSR_CONFIG"] = str(self.config)
            environment["RYU_PSR_STATE"] = str(self.state)
        listen = ["--ofp-listen-host", OPENFLOW_HOST, *self.flags]
        with self._log.open("ab") as output:
            self.process = subprocess.Popen(
                [self.python, "-m", "ryu_psr.openflow.manager", "ryu_psr.app", *listen],
                env=environment | self.variables,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,  # Ctrl-C at the Mininet prompt must not reach it
            )
        if not poll(self._answers, timeout=60):
            raise LabError(f"the controller did not answer within 60 s{self.log_tail()}")

    def stop(self, *, kill: bool = False) -> None:
        if self.process:
            if kill:
                self.process.kill()
            end(self.process)
            self.process = None

    def check(self) -> None:
        """Raise LabError if the process has ended without being told to."""
        if self.process and (status := self.process.poll()) is not None:
            raise LabError(f"the controller exited with status {status}{self.log_tail()}")

    def log(self) -> list[str]:
        """Every line that it has written, across restarts, and still after the block."""
        return self._log.read_text(errors="replace").splitlines() if self._log else self._final_log

    def log_tail(self) -> str:
        """The end of the log, to append to an error message."""
        lines = self.log()[-40:] or ["(nothing)"]
        return "\n  ".join(["\nThe controller's log ends with:", *lines])

    def _answers(self) -> bool:
        self.check()
        return self.api.ok("/healthz")
