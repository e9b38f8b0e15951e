"""Writes to the store on a thread of its own, so that no disk delays a recovery."""

import logging
import threading
import time
from contextlib import suppress

from ryu_psr.control.records import Changes
from ryu_psr.store import Store, StoreError

log = logging.getLogger("ryu_psr")

_PAUSE = 0.05  # lets the rules of a recovery go out before their records are made
_RETRY = 1


class Recorder:
    """With no store it keeps nothing. `error` says why the last write failed, if it did."""

    def __init__(self, store: Store | None) -> None:
        self.error: str | None = None
        self._store = store
        self._pending: Changes = {}
        self._guard = threading.Lock()  # of `_pending`, and never held for long
        self._writing = threading.Lock()
        self._work = threading.Event()
        if store is not None:
            threading.Thread(target=self._run, name="recorder", daemon=True).start()

    def submit(self, changes: Changes) -> None:
        if self._store is not None:
            with self._guard:
                self._pending |= changes
            self._work.set()

    def flush(self, extra: Changes | None = None) -> None:
        """Write all that was submitted, with `extra`, so that it outlasts a power cut.

        Raises StoreError. What was submitted is then tried again, and `extra` is not.
        """
        self._write(extra or {}, durable=True)

    def close(self) -> None:
        with suppress(StoreError):
            self.flush()
        with self._writing:
            store, self._store = self._store, None
            self._work.set()
            if store is not None:
                store.close()

    def _write(self, extra: Changes, *, durable: bool) -> None:
        with self._writing:
            if self._store is None:
                return
            with self._guard:
                changes, self._pending = self._pending, {}
            texts = {key: make() if make else None for key, make in (changes | extra).items()}
            try:
                self._store.save(texts, durable=durable)
            except StoreError as error:
                with self._guard:
                    self._pending = changes | self._pending
                if self.error is None:
                    log.error("%s; recovery goes on, but the API takes no changes", error)
                self.error = str(error)
                self._work.set()
                raise
            if self.error:
                log.info("the state is being stored again")
                self.error = None

    def _run(self) -> None:
        while self._store is not None and self._work.wait():
            time.sleep(_RETRY if self.error else _PAUSE)
            self._work.clear()
            with suppress(StoreError):
                self._write({}, durable=False)
