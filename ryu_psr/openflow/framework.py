"""The parts of Ryu if it is running us, or else the same parts of os-ken."""

import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

NAME = "ryu" if "ryu.base.app_manager" in sys.modules else "os_ken"

_Handler = TypeVar("_Handler")


def _part(name: str) -> Any:
    return import_module(f"{NAME}.{name}")


options = _part("cfg").CONF
app_manager = _part("base.app_manager")
controller = _part("controller.controller")
handler = _part("controller.handler")
hub = _part("lib.hub")
ofp_event = _part("controller.ofp_event")
ofp = _part("ofproto.ofproto_v1_3")
ofproto_parser = _part("ofproto.ofproto_parser")
parser = _part("ofproto.ofproto_v1_3_parser")

App: Any = app_manager.RyuApp if NAME == "ryu" else app_manager.OSKenApp
EventBase: Any = _part("controller.event").EventBase

on: Callable[[Any, list[str]], Callable[[_Handler], _Handler]] = handler.set_ev_cls
"""Decorates the method that takes these events from switches in these states."""
