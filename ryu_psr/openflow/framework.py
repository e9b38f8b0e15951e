"""The parts of Ryu if it is running us, or else the same parts of os-ken."""

import select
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

on: Callable[[Any, list[str]], Callable[[_Handler], _Handler]] = handler.set_ev_cls
"""Decorates the method that takes these events from switches in these states."""


class Poller:
    """An epoll. Eventlet hides it, since a wait on it would stop every green thread."""

    def __init__(self) -> None:
        patcher = sys.modules.get("eventlet.patcher")
        self._green = bool(patcher and patcher.is_monkey_patched("select"))
        self._select = patcher.original("select") if patcher else select
        self._epoll = self._select.epoll()

    def add(self, descriptor: int) -> None:
        self._epoll.register(descriptor, self._select.EPOLLIN)

    def await_room(self, descriptor: int, wanted: bool) -> None:
        self._epoll.modify(descriptor, self._select.EPOLLIN | self._select.EPOLLOUT * wanted)

    def remove(self, descriptor: int) -> None:
        self._epoll.unregister(descriptor)

    def wait(self, seconds: float, most: int) -> list[tuple[int, int]]:
        if self._green:
            select.select([self._epoll], [], [], seconds)
        return list(self._epoll.poll(0 if self._green else seconds, most))
