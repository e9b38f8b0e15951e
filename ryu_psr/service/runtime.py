"""Connects the core to the store, the worker and other threads."""

import gc
import logging
import queue
import secrets
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from ryu_psr.control import records
from ryu_psr.control.core import Core
from ryu_psr.control.deciding.advice import Job
from ryu_psr.control.status import Status
from ryu_psr.model import InputError, Network, Settings
from ryu_psr.service.events import Events
from ryu_psr.service.recorder import Recorder
from ryu_psr.service.timings import Timings
from ryu_psr.service.worker import Worker, WorkerError
from ryu_psr.store import Store, StoreError

log = logging.getLogger("ryu_psr")

T = TypeVar("T")

# Rules are many small tuples with no cycles. By default, collecting took a third of a large start.
_RARE_COLLECTIONS = 20_000, 10, 1000


def patience(settings: Settings) -> float:
    """How long a worker may take. A first answer is finished even past the time limit."""
    return 120 + 10 * settings.time_limit_s


class Runtime:
    """The loop calls `before_step` and `after_step`. The rest is for any other thread.

    Raises InputError if the store cannot be used.
    """

    def __init__(self, network: Network | None, store: Store | None) -> None:
        stored = records.read(store.load(), store.location) if store else None
        self.cluster: Mapping[str, Any] | None = None  # as the API shows it
        self._closed = False
        gc.set_threshold(*_RARE_COLLECTIONS)
        self.core = Core(network, secrets.token_bytes(32), stored)
        self.recorder = Recorder(store)
        self.events, self.timings = Events(), Timings()
        self._status = self.core.status()
        self._calls: queue.SimpleQueue[Callable[[float], None]] = queue.SimpleQueue()
        self._replies: list[tuple[Future[Any], Any]] = []
        self._frozen = False
        self._worker = Worker()
        self._running: Job | None = None

    def status(self) -> Status:
        return replace(self._status, store_error=self.recorder.error, cluster=self.cluster)

    def on_loop(self, action: Callable[[Core, float], T]) -> T:
        """Run `action` on the loop, and return once the status shows its effect."""
        reply: Future[T] = Future()

        def call(now: float) -> None:
            try:
                self._replies.append((reply, action(self.core, now)))
            except Exception as error:
                reply.set_exception(error)

        self._calls.put(call)
        while not wait([reply], timeout=0.1).done:
            if self._closed:
                raise StoreError("this instance no longer plans; the request may or may not stand")
        return reply.result()

    def close(self) -> None:
        self._closed = True
        self._worker.cancel()
        self._worker.close()
        self.recorder.close()

    def before_step(self, now: float) -> None:
        while not self._calls.empty():
            self._calls.get()(now)

    def after_step(self, now: float) -> None:
        """Call it once the step's commands are sent."""
        core = self.core
        core.journal.sent(now)
        self._status = core.status()
        if core.scribe.changes:
            self.recorder.submit(core.scribe.changes)
            core.scribe.changes = {}
        if not (self._frozen or self._status.not_ready):
            # A full collection stops the loop for as long as it takes to visit what is not frozen.
            self._frozen = True
            gc.freeze()
        if core.journal.events:
            self.timings.observe(core.journal.events)
            self.events.publish(core.journal.events)
            core.journal.events = []
        while self._replies:
            reply, result = self._replies.pop()
            reply.set_result(result)
        # Even killing a job that is out of date waits until a recovery is through.
        if core.job is not self._running and (core.job or not core.journal.telling):
            self._switch_to(core.job)

    def _switch_to(self, job: Job | None) -> None:
        if self._running is not None:
            self._worker.cancel()
            self._worker = Worker()
        self._running = job
        if job is not None:
            arguments = self._worker, job, patience(self.core.state.settings)
            threading.Thread(target=self._work, args=arguments, name="job", daemon=True).start()

    def _work(self, worker: Worker, job: Job, timeout: float) -> None:
        answer, trouble = None, None
        try:
            answer = worker.call(job, timeout)
        except (WorkerError, InputError) as error:
            trouble = error

        def take(core: Core, now: float) -> bool:
            if job is not self._running:
                return False
            self._running = None
            if trouble:
                core.journal.counts["worker_failures"] += 1
                log.error("%s; going on without its answer", trouble)
            core.answer(job, answer, now)
            return True

        with suppress(StoreError):
            if self.on_loop(take):
                return
        worker.close()
