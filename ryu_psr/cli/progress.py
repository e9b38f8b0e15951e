"""Shows on standard error how far a long run has come."""

import logging
import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import monotonic

from ryu_psr.cli.output import printable

QUIET_SECONDS = 1.0
_TERMINAL_SECONDS = 0.2
_LOG_SECONDS = 5.0
_CLEAR_LINE = "\r\x1b[K"


class _Latest(logging.Handler):
    record: logging.LogRecord | None = None

    def emit(self, record: logging.LogRecord) -> None:
        self.record = record


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show what planners report inside this block, once it has lasted a second.

    A terminal gets one line, which is wiped at the end. A log gets a new one every few seconds.
    """
    from ryu_psr.planning.run import progress

    latest, done, level = _Latest(), threading.Event(), progress.level
    # A thread keeps the clock running while a solver has nothing new to say.
    painter = threading.Thread(target=_paint, args=(latest, done), daemon=True)
    progress.addHandler(latest)
    progress.setLevel(logging.DEBUG)
    painter.start()
    try:
        yield
    finally:
        done.set()
        painter.join()
        progress.setLevel(level)
        progress.removeHandler(latest)


def _paint(latest: _Latest, done: threading.Event) -> None:
    start = monotonic()
    if done.wait(QUIET_SECONDS):
        return
    with suppress(OSError):  # nobody is reading, which is no reason to stop the run
        terminal = sys.stderr.isatty()
        while not done.is_set():
            text = printable(latest.record.getMessage()) if latest.record else "working"
            line = f"[{monotonic() - start:.0f} s] {text}"
            width = shutil.get_terminal_size().columns - 1
            sys.stderr.write(_CLEAR_LINE + line[:width] if terminal else line + "\n")
            sys.stderr.flush()
            done.wait(_TERMINAL_SECONDS if terminal else _LOG_SECONDS)
        if terminal:
            sys.stderr.write(_CLEAR_LINE)
            sys.stderr.flush()
