"""Keeps a malformed message from hanging the framework's parser.

Many of its loops step on by a length in the message, and never end if that is 0. Each turn reads a
field, so a limit on the reads for one message ends them all.
"""

import struct
import threading
from functools import cache
from importlib import import_module
from types import SimpleNamespace
from typing import Any

from ryu_psr.openflow.framework import NAME, ofproto_parser
from ryu_psr.openflow.logs import warn_malformed

_VERSIONS = "0", "2", "3", "4", "5"  # a switch's hello may be in any of them
_READS_PER_BYTE = 4


@cache
def install() -> None:
    parse, budget = ofproto_parser.msg, threading.local()

    def unpack_from(layout: str, data: bytes, offset: int = 0) -> tuple[Any, ...]:
        if (reads := getattr(budget, "reads", None)) is not None:
            if not reads:
                raise struct.error("the message has no end")
            budget.reads = reads - 1
        return struct.unpack_from(layout, data, offset)

    def parse_within_budget(datapath: Any, version: int, kind: int, size: int, *rest: Any) -> Any:
        budget.reads = _READS_PER_BYTE * size
        try:
            message = parse(datapath, version, kind, size, *rest)
        finally:
            budget.reads = None
        if message is None:
            warn_malformed(datapath.address)
        return message

    counting = SimpleNamespace(**vars(struct) | {"unpack_from": unpack_from})
    for minor in _VERSIONS:
        vars(import_module(f"{NAME}.ofproto.ofproto_v1_{minor}_parser"))["struct"] = counting
    ofproto_parser.msg = parse_within_budget
    ofproto_parser.LOG.addFilter(lambda record: not record.exc_info)
