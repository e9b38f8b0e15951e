"""Carries out the operator's requests, one at a time, without holding up the loop."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from ryu_psr.control import records, story
from ryu_psr.control.core import Core
from ryu_psr.control.deciding import requests
from ryu_psr.control.deciding.forecast import repair_order, what_if
from ryu_psr.control.deciding.requests import ConflictError
from ryu_psr.control.deciding.state import State
from ryu_psr.control.status import Status
from ryu_psr.model import InputError
from ryu_psr.service.runtime import Runtime, patience
from ryu_psr.service.worker import Worker, WorkerError
from ryu_psr.store import StoreError

log = logging.getLogger("ryu_psr")

_ATTEMPTS = 10
_NEED_RESTART = "api", "state", "token_file", "etcd"

T = TypeVar("T")
Request = Callable[[State], State]


class Desk:
    """`path` is that of the network file."""

    def __init__(self, runtime: Runtime, path: Path | None) -> None:
        self.events, self.timings = runtime.events, runtime.timings
        self._runtime, self._path = runtime, path
        self._started_with = runtime.status().state.settings
        self._worker, self._forecaster = Worker(), Worker()
        self._one_at_a_time, self._forecasting = threading.Lock(), threading.Lock()
        self._reload_errors: tuple[str, ...] = ()
        self._reload_failures = 0

    def status(self) -> Status:
        return replace(
            self._runtime.status(),
            reload_errors=self._reload_errors,
            reload_failures=self._reload_failures,
        )

    def carry_out(self, request: Request, why: str, *, dry_run: bool = False) -> dict[str, Any]:
        """Apply a request, and return what it changed once that is stored.

        Raises InputError or WorkerError, and then nothing has changed.
        """
        if self._path is None:
            raise ConflictError("the controller runs without a network file; set RYU_PSR_CONFIG")
        with self._one_at_a_time:
            for _ in range(_ATTEMPTS):
                before = self._runtime.status().state
                after = self._worker.call(
                    partial(request, replace(before, remarks=())), patience(before.settings)
                )
                if dry_run:
                    return _summary(before, after, applied=False)
                if adopted := self._commit(before, after, why):
                    return _summary(before, adopted, applied=True)
        raise ConflictError("the network keeps changing; try again")

    def what_if(self, damage: str) -> dict[str, Any]:
        return self._ask(what_if, damage)

    def repair_order(self) -> dict[str, Any]:
        return self._ask(repair_order, self._runtime.status().orchestrators())

    def reload(self, *, dry_run: bool = False) -> dict[str, Any]:
        request = partial(requests.reload, path=self._path or Path(), fixed=self._fixed_settings())
        try:
            summary = self.carry_out(request, "reloaded", dry_run=dry_run)
        except (InputError, WorkerError) as error:
            if not dry_run:
                self._reload_errors = tuple(str(error).splitlines())
                self._reload_failures += 1
                for problem in self._reload_errors:
                    log.error("not reloaded: %s", problem)
            raise
        if not dry_run:
            self._reload_errors = ()
        return summary

    def reload_soon(self) -> None:
        """Reload on another thread. The log tells how it went."""

        def reload() -> None:
            with suppress(InputError, WorkerError):
                self.reload()

        threading.Thread(target=reload, name="reload", daemon=True).start()

    def close(self) -> None:
        for worker in self._worker, self._forecaster:
            worker.cancel()
            worker.close()

    def _ask(self, question: Callable[[State, T], dict[str, Any]], about: T) -> dict[str, Any]:
        """Questions have a worker of their own, so as never to hold up a report of real damage."""
        with self._forecasting:
            state = self._runtime.status().state
            return self._forecaster.call(partial(question, state, about), patience(state.settings))

    def _fixed_settings(self) -> dict[str, Any]:
        return {key: getattr(self._started_with, key) for key in _NEED_RESTART}

    def _commit(self, before: State, after: State, why: str) -> State | None:
        """The new state, or None if the old one has changed meanwhile."""

        def adopt(core: Core, now: float) -> State | None:
            if core.state is not before:
                return None
            core.adopt(after, why, now)
            return core.state

        recorder = self._runtime.recorder
        # Stored first: the rest follows from the requests, also after a crash.
        try:
            recorder.flush(records.of_requested(after.requested))
        except StoreError:
            self._store_present_requests()  # a write that timed out may still land
            raise
        adopted = self._runtime.on_loop(adopt)
        if adopted is None:
            self._store_present_requests()
        try:
            recorder.flush()
        except StoreError as error:
            warning = f"done, but where the slices now sit is not stored yet: {error}"
            return adopted and replace(adopted, warnings=(*adopted.warnings, warning))
        return adopted

    def _store_present_requests(self) -> None:
        self._runtime.recorder.submit(records.of_requested(self._runtime.status().state.requested))


def _summary(before: State, after: State, *, applied: bool) -> dict[str, Any]:
    old, new = before.embedding, after.embedding
    moved = set(story.changed_slices(old, new))
    changed = [
        name
        for name, placement in new.placements.items()
        if name in old.placements
        and (name in moved or story.definition(old, name) != story.definition(new, name))
    ]
    added = [name for name in new.placements if name not in old.placements]
    substrate = new.network.substrate
    return {
        "applied": applied,
        "added": added,
        "changed": changed,
        "removed": [name for name in old.placements if name not in new.placements],
        "moves": list(story.node_moves(old, new)),
        "slices": {n: new.placements[n].to_dict(substrate, new.damage) for n in added + changed},
        "left_on_drained": dict(after.staying),
        "warnings": [*after.warnings, *after.remarks],
    }
