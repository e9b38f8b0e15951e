"""Checks the arguments of `place_controllers`, and lays them over the network's settings."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, get_args

from ryu_psr.model import InputError, Network
from ryu_psr.model.settings import Clustering, PlacementSettings
from ryu_psr.planning.run import check_choice


def overridden(network: Network, **arguments: Any) -> PlacementSettings:
    """The settings with each argument that is not None. Raises `InputError`."""
    given = {key: value for key, value in arguments.items() if value is not None}
    known, wishes = network.substrate.switch_index, network.settings.placement
    if "clusters" in given:
        listed = enumerate(_items("clusters", given["clusters"], "lists of switches"))
        given["clusters"] = tuple(_switches(f"clusters[{n}]", each, known) for n, each in listed)
    if "sites" in given:
        given["sites"] = _switches("sites", given["sites"], known)
    if "clustering" in given:
        check_choice("clustering", given["clustering"], get_args(Clustering))
    for key in given.keys() & {"hops", "controllers"}:
        if isinstance(count := given[key], bool) or not isinstance(count, Integral) or count < 1:
            raise InputError(f"{key}: expected a whole number from 1 up, not {count!r}")
    delay: Any = given.get("max_delay_ms", 0)
    if isinstance(delay, bool) or not isinstance(delay, Real) or not float(delay) >= 0:
        raise InputError(f"max_delay_ms: expected milliseconds from 0 up, not {delay!r}")
    if given.keys() & {"clusters", "clustering", "hops"}:
        hops = wishes.hops if given.get("clustering") == "trees" else None
        wishes = replace(wishes, clusters=None, clustering=None, hops=hops)
    wishes = replace(wishes, **given)
    if conflicts := [f"{key}: {cause}" for key, cause in wishes.conflicts()]:
        raise InputError(*conflicts)
    return wishes


def _items(argument: str, given: object, kind: str) -> list[object]:
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"{argument}: expected a list of {kind}, not {given!r}")
    # A set has another order in each process, and the result must not.
    items = sorted(given, key=str) if isinstance(given, set | frozenset) else list(given)
    if not items:
        raise InputError(f"{argument}: is empty; expected one or more {kind}")
    return items


def _switches(argument: str, given: object, known: Mapping[str, int]) -> tuple[str, ...]:
    names = [str(name) for name in _items(argument, given, "switches")]
    for name in names:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            hint = f' (did you mean "{close[0]}"?)' if close else ""
            raise InputError(f'{argument}: no switch "{name}"{hint}')
    return tuple(dict.fromkeys(names))
