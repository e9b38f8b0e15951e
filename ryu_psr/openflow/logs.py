"""Makes the framework's log fit to read."""

import logging
import time
from typing import Any

from ryu_psr.openflow.framework import app_manager
from ryu_psr.openflow.tls import cause

_PROBING = {"EventOFPPacketIn", "EventOFPEchoReply"}
_WARNINGS_A_MINUTE = 20

_warned: dict[str, float] = {}  # within the last minute, and when


def tidy_logs() -> None:
    """Put the time on each line, unless a format was configured, and leave out the probing."""
    for handler in logging.getLogger().handlers:
        if handler.formatter is None:
            handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)-7s %(message)s"))
    app_manager.LOG.addFilter(_worth_reading)


def warn_sparingly(text: str) -> None:
    """A refused switch tries again every second, and a stranger as often as it likes."""
    now = time.monotonic()
    for old, when in list(_warned.items()):
        if now > when + 60:
            _warned.pop(old, None)
    if text not in _warned and len(_warned) < _WARNINGS_A_MINUTE:
        _warned[text] = now
        logging.getLogger("ryu_psr").warning("%s", text)


def warn_dropped(address: Any, error: Exception) -> None:
    warn_sparingly(f"dropped the connection from {address[0]}: {cause(error)}")


def warn_malformed(address: Any) -> None:
    warn_sparingly(f"ignoring malformed OpenFlow messages from {address[0]}")


def _worth_reading(record: logging.LogRecord) -> bool:
    """With --verbose, the framework logs each event that it passes on."""
    if record.levelno > logging.DEBUG or not isinstance(record.args, tuple) or not record.args:
        return True
    return str(record.args[-1]) not in _PROBING
