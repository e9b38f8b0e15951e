"""The controller as a process of its own, and its HTTP interface."""

import http.client
import json
import os
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any, Self

from ryu_psr.files import load_network
from ryu_psr.lab.isolation import isolate
from ryu_psr.lab.system import LabError, end, poll
from ryu_psr.model import Settings

OPENFLOW_HOST, OPENFLOW_PORT = "127.0.0.1", 6653


class Api:
    """A client that, unlike urllib, sends nothing to the user's proxy."""

    def __init__(self, address: tuple[str, int]) -> None:
        self.address = address

    def get(self, route: str) -> tuple[int, str]:
        """The status and the body. The status is 0 if nothing answers."""
        try:
            with closing(http.client.HTTPConnection(*self.address, timeout=10)) as connection:
                connection.request("GET", route)
                response = connection.getresponse()
                return response.status, response.read().decode()
        except (OSError, http.client.HTTPException) as error:
            return 0, str(error)

    def ok(self, route: str) -> bool:
        return self.get(route)[0] == 200

    def json(self, route: str) -> Any:
        status, body = self.get(route)
        if status != 200:
            host, port = self.address
            raise LabError(f"no controller answers {route} at {host}:{port}: {body.strip()}")
        return json.loads(body)


class Controller:
    """`ryu-manager ryu_psr.app` under any Python, with a network file or without.

    It runs for the length of a `with` block. Within one, `stop` and `start` restart it.
    """

    def __init__(
        self,
        config: str | os.PathLike[str] | None = None,
        *,
        python: str | os.PathLike[str] = sys.executable,
    ) -> None:
        self.config = None if config is None else Path(config).absolute()
        self.python = python
        settings = load_network(self.config).settings if self.config else Settings()
        self.api = Api(settings.api)
        self.process: subprocess.Popen[bytes] | None = None
        self._log: Path | None = None
        self._final_log: list[str] = []

    def __enter__(self) -> Self:
        isolate()
        descriptor, name = tempfile.mkstemp(".log", "controller-", "/dev/shm")
        os.close(descriptor)
        self._log = Path(name)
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
            self._log.unlink()
            self._log = None

    def start(self) -> None:
        """Start the process, and return once it answers."""
        assert self._log, "start() belongs inside the with block"
        environment = {key: value for key, value in os.environ.items() if key != "RYU_PSR_CONFIG"}
        if self.config:
            environment["RYU_PSR_CONFIG"] = str(self.config)
        listen = ["--ofp-listen-host", OPENFLOW_HOST, "--ofp-tcp-listen-port", str(OPENFLOW_PORT)]
        with self._log.open("ab") as output:
            self.process = subprocess.Popen(
                [self.python, "-m", "ryu_psr.openflow.manager", "ryu_psr.app", *listen],
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,  # Ctrl-C at the Mininet prompt must not reach it
            )
        if not poll(self._answers, timeout=60):
            raise LabError(f"the controller did not answer within 60 s{self.log_tail()}")

    def stop(self) -> None:
        if self.process:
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
