"""The arguments that every planner takes: its method, its time limit and its seed."""

import logging
import math
from collections.abc import Callable, Collection
from importlib import import_module
from time import perf_counter
from typing import Any

from ryu_psr.model import InputError

progress = logging.getLogger("ryu_psr.progress")


class Run:
    """One call of a planner: its seed, and the time that it has used and has left."""

    def __init__(self, time_limit: float | None = None, seed: int = 0) -> None:
        if time_limit is not None and not (_is(time_limit, int, float) and time_limit > 0):
            raise InputError(
                f"time_limit: expected seconds above 0, or None for no limit, not {time_limit!r}"
            )
        if not _is(seed, int):
            raise InputError(f"seed: expected a whole number, not {seed!r}")
        self.seed = seed
        self._time_limit = math.inf if time_limit is None else time_limit
        self._start = perf_counter()

    @property
    def seconds(self) -> float:
        return perf_counter() - self._start

    @property
    def expired(self) -> bool:
        return self.seconds >= self._time_limit

    @property
    def left(self) -> float:
        return max(0, self._time_limit - self.seconds)

    def report(self, text: str) -> None:
        """Say how far a long search has come. The commands show the latest line."""
        progress.debug("%s", text)


def check_choice(argument: str, given: object, choices: Collection[str]) -> None:
    """Raise `InputError`, naming the choices, unless `given` is one of them."""
    if not isinstance(given, str) or given not in choices:
        raise InputError(f"{argument}: expected one of {', '.join(choices)}, not {given!r}")


def check_type(argument: str, given: object, expected: type, source: str) -> None:
    """Raise `InputError`, naming the function that makes an `expected`, unless `given` is one."""
    if not isinstance(given, expected):
        raise InputError(f"{argument}: expected what {source} returns, not {type(given).__name__}")


def _is(value: object, *types: type) -> bool:
    return isinstance(value, types) and not isinstance(value, bool)


def deferred(module: str, function: str) -> Callable[..., Any]:
    """A method whose module is imported when it first runs, since OR-Tools takes a second."""
    return lambda *arguments: getattr(import_module(module), function)(*arguments)
