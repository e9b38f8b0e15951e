"""Substrates, slices, damage and embeddings, as immutable values.

Switches, links and nodes refer to each other by position, so that planners can index lists.
Names appear only at the edges: in files, results and messages.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ryu_psr.model.damage import NO_DAMAGE, Damage, Effort, Repair
from ryu_psr.model.errors import InputError
from ryu_psr.model.load import SLACK, Load
from ryu_psr.model.network import Network
from ryu_psr.model.placement import Placement, Route, State
from ryu_psr.model.settings import EtcdAccess, EtcdUrl, Objective, Settings, Strategy
from ryu_psr.model.slices import Connectivity, Node, PortRef, Slice, SliceLink
from ryu_psr.model.substrate import Defaults, Hops, Link, Substrate, Switch, link_name

if TYPE_CHECKING:
    from ryu_psr.model.embedding import Embedding, Recovery
    from ryu_psr.model.order import Order
    from ryu_psr.model.plan import Plan, Terms
    from ryu_psr.model.sites import Sites
    from ryu_psr.model.stage import Stage

__all__ = [
    "NO_DAMAGE",
    "SLACK",
    "Connectivity",
    "Damage",
    "Defaults",
    "Effort",
    "Embedding",
    "EtcdAccess",
    "EtcdUrl",
    "Hops",
    "InputError",
    "Link",
    "Load",
    "Network",
    "Node",
    "Objective",
    "Order",
    "Placement",
    "Plan",
    "PortRef",
    "Recovery",
    "Repair",
    "Route",
    "Settings",
    "Sites",
    "Slice",
    "SliceLink",
    "Stage",
    "State",
    "Strategy",
    "Substrate",
    "Switch",
    "Terms",
    "link_name",
]

# The planners' results are imported on first use, so that a file is checked sooner.
_HOMES = {
    "Embedding": "embedding",
    "Order": "order",
    "Plan": "plan",
    "Recovery": "embedding",
    "Sites": "sites",
    "Stage": "stage",
    "Terms": "plan",
}

if not TYPE_CHECKING:  # mypy would take any misspelt name for one of these

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
