"""A process for slow work. It may be killed at any time, and ends when its parent does."""

import os
import pickle
import queue
import socket
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, BinaryIO, TypeVar

from ryu_psr.model import InputError

T = TypeVar("T")


class WorkerError(RuntimeError):
    """The worker died, took too long, or met a fault of ours."""


class Worker:
    """One thread at a time may `call`. The process starts with the first call."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._cancelled = False

    def call(self, job: Callable[[], T], timeout: float) -> T:
        """What `job` returns, or the InputError that it raises. Raises WorkerError."""
        try:
            if not self._cancelled and (self._process is None or self._process.poll() is not None):
                self._start()
            if self._cancelled:
                raise EOFError
            self._socket.settimeout(timeout)
            self._socket.sendall(pickle.dumps(job))
            with self._socket.makefile("rb") as stream:
                result, error = pickle.load(stream)
        except (OSError, EOFError, pickle.UnpicklingError) as trouble:
            status = self.close()
            if self._cancelled:
                raise WorkerError("the worker process was stopped") from None
            if isinstance(trouble, TimeoutError):
                raise WorkerError(f"the worker process took over {timeout:g} s") from None
            cause = (
                f"could not start: {trouble}" if status is None else f"ended with status {status}"
            )
            raise WorkerError(f"the worker process {cause}") from None
        if error is not None:
            raise error
        return result  # type: ignore[no-any-return]

    def cancel(self) -> None:
        """Make the running call fail, and every later one. Any thread may do this."""
        self._cancelled = True
        if process := self._process:
            process.kill()

    def close(self) -> int | None:
        """End the process, and return its status."""
        process, self._process = self._process, None
        if process is None:
            return None
        self._socket.close()
        process.kill()
        return process.wait()

    def _start(self) -> None:
        self.close()
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"import {__name__} as w; w.serve({theirs.fileno()})"],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                # Ctrl-C is for the controller. In a session of its own, its nice would count for
                # nothing, since Linux shares the processor out by session first.
                process_group=0,
            )


def _listen(stream: BinaryIO, jobs: "queue.SimpleQueue[Callable[[], Any]]") -> None:
    try:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                jobs.put(pickle.load(stream))
    finally:
        os._exit(0)


def serve(descriptor: int) -> None:
    os.nice(10)
    parent = socket.socket(fileno=descriptor)
    parent.setblocking(True)
    jobs: queue.SimpleQueue[Callable[[], Any]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(parent.makefile("rb"), jobs), daemon=True).start()
    while True:
        job = jobs.get()
        try:
            answer: tuple[Any, Exception | None] = job(), None
        except InputError as error:
            answer = None, error
        except Exception:
            answer = None, WorkerError(f"the worker process failed:\n{traceback.format_exc()}")
        with suppress(OSError):
            parent.sendall(pickle.dumps(answer))
