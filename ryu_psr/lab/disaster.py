"""A disaster from start to end: the damage, the controller's plan, and each stage's repairs."""

import os
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from ryu_psr.files import load_damage
from ryu_psr.model import Network, Slice
from ryu_psr.model.stage import named

if TYPE_CHECKING:
    from ryu_psr.lab.lab import Lab


def rehearse(
    lab: "Lab", network: Network, path: str | os.PathLike[str]
) -> Iterator[dict[str, Any]]:
    failed = named(load_damage(path, network), network.substrate)
    _each(failed, lab.kill, lab.cut, lab.fail_datacenter)
    lab.settle()
    lab.report(path)
    plan = lab.plan()
    for number, stage in enumerate(plan["stages"] if plan else ()):
        _each(stage["repaired"], lab.revive, lab.mend, lab.repair_datacenter)
        lab.settle()
        lab.plan()
        lab.settle()
        promised = stage["serving"]
        yield {
            "stage": number,
            "failed": failed if number == 0 else {kind: [] for kind in failed},
            "repaired": stage["repaired"],
            "promised": promised,
            # That nothing arrives takes the whole wait to tell, so it gets a shorter one.
            "carrying": [
                name
                for name, tenant in network.slices.items()
                if _carries(lab, tenant, timeout=5 if name in promised else 1.2)
            ],
        }


def _each(parts: Mapping[str, Any], to_switch: Any, to_link: Any, to_datacenter: Any) -> None:
    for link in parts["links"]:
        to_link(*([link] if isinstance(link, str) else link))
    for switch in parts["switches"]:
        to_switch(switch)
    for switch in parts["datacenters"]:
        to_datacenter(switch)


def _carries(lab: "Lab", tenant: Slice, timeout: float) -> bool:
    """Whether packets between its hosts show the connectivity that a slice asks for."""
    servers = [node.name for node in tenant.nodes if node.ports and node.datacenter]
    users = [node.name for node in tenant.nodes if node.ports and not node.datacenter]

    def reaches(a: str, b: str) -> bool:
        return lab.reaches(tenant.name, a, b, timeout)

    if tenant.connectivity == "network" and not all(reaches(users[0], b) for b in users[1:]):
        return False
    return not servers or all(any(reaches(user, server) for server in servers) for user in users)
