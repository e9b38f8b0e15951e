"""Makes the framework's log fit to read."""

import logging

from ryu_psr.openflow.framework import app_manager

_PROBING = {"Tick", "EventOFPPacketIn", "EventOFPEchoReply"}


def tidy_logs() -> None:
    """Put the time on each line, unless a format was configured, and leave out the probing."""
    for handler in logging.getLogger().handlers:
        if handler.formatter is None:
            handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)-7s %(message)s"))
    app_manager.LOG.addFilter(_worth_reading)


def _worth_reading(record: logging.LogRecord) -> bool:
    """With --verbose, the framework logs each event that it passes on."""
    if record.levelno > logging.DEBUG or not isinstance(record.args, tuple) or not record.args:
        return True
    return str(record.args[-1]) not in _PROBING
