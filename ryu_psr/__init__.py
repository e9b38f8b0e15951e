"""Keep network slices alive through failures.

The names in ``__all__`` are the public Python interface. All that a submodule holds is internal,
and of a planner's result only `to_dict()` is public. The examples read the files in a clone's
configs/.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ryu_psr.files import load_damage, load_network
    from ryu_psr.lab import Lab
    from ryu_psr.model import Damage, Embedding, InputError, Network, Order, Plan, Recovery, Sites
    from ryu_psr.planning import embed, order_repairs, place_controllers, plan_repairs, recover

__all__ = [
    "Damage",
    "Embedding",
    "InputError",
    "Lab",
    "Network",
    "Order",
    "Plan",
    "Recovery",
    "Sites",
    "embed",
    "load_damage",
    "load_network",
    "order_repairs",
    "place_controllers",
    "plan_repairs",
    "recover",
]

# Imported on first use: the commands start sooner, and eventlet can patch the standard library
# before anything of ours has used it.
_HOMES = {
    "embed": "planning",
    "order_repairs": "planning",
    "place_controllers": "planning",
    "plan_repairs": "planning",
    "recover": "planning",
    "load_damage": "files",
    "load_network": "files",
    "Lab": "lab",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'model')}"), name)


def __dir__() -> list[str]:
    return list(__all__)
