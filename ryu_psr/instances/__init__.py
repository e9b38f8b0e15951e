"""One running controller: alone, or as a member of a cluster."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from flask import Flask

from ryu_psr.control.messages import Driver
from ryu_psr.files import load_network, values
from ryu_psr.instances.single import Single
from ryu_psr.model import InputError, Settings
from ryu_psr.store import is_etcd
from ryu_psr.web.guard import required_token

Post = Callable[[Callable[[float], None]], None]
"""Has the loop call a function with the time, and then take a step. Any thread may use it."""


class Instance(Driver, Protocol):
    """The loop calls all of this, except for `close`."""

    app: Flask
    shares_switches: bool

    def tick(self, now: float) -> None: ...

    def after_step(self, now: float) -> None: ...

    def reload_soon(self) -> None: ...

    def close(self) -> None: ...


def from_environment(post: Post) -> tuple[Instance, tuple[str, int]]:
    """The instance that the RYU_PSR_ variables ask for, and the address for its API."""
    name = os.environ.get("RYU_PSR_CONFIG")
    path = Path(name).absolute() if name else None
    network = load_network(name) if name else None
    settings = network.settings if network else Settings()
    settings = replace(settings, api=_address("RYU_PSR_API") or settings.api)
    token, state = required_token(settings), os.environ.get("RYU_PSR_STATE") or settings.state
    if not (network and path and state and is_etcd(state)):
        return Single(network, path, state, token), settings.api

    from ryu_psr.instances.member import Member

    site = os.environ.get("RYU_PSR_SITE", "")
    if site not in network.substrate.switch_index:
        cause = f"no switch {values.shown(site)}" if site else "not set"
        raise InputError(f"RYU_PSR_SITE: {cause}; name the switch at which this instance stands")
    return Member(network, path, state, token, site, _address("RYU_PSR_PEER"), post), settings.api


def _address(variable: str) -> tuple[str, int] | None:
    try:
        return values.address(text) if (text := os.environ.get(variable)) else None
    except ValueError as error:
        raise InputError(f"{variable}: {error}") from None
