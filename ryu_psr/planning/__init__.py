"""The planners: one subpackage for each problem, and in it one module for each method."""

from ryu_psr.planning.embedding import admit, embed
from ryu_psr.planning.embedding.protect import protect
from ryu_psr.planning.embedding.splits import survives_now
from ryu_psr.planning.order import order_repairs
from ryu_psr.planning.placement import place_controllers, update_controllers
from ryu_psr.planning.recovery import recover, recover_within
from ryu_psr.planning.repairs import plan_repairs, replan_repairs

__all__ = [
    "admit",
    "embed",
    "order_repairs",
    "place_controllers",
    "plan_repairs",
    "protect",
    "recover",
    "recover_within",
    "replan_repairs",
    "survives_now",
    "update_controllers",
]
