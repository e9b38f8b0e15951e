"""The rules that an order of repairs obeys. Each stage is worked out afresh, with no shortcut."""

import math
from collections.abc import Iterator, Sequence
from itertools import repeat

import networkx as nx

from ryu_psr.model.damage import Damage, Repair
from ryu_psr.model.load import SLACK
from ryu_psr.model.order import Order
from ryu_psr.model.substrate import Substrate


def order_utility(
    substrate: Substrate, damage: Damage, switches: Sequence[int], links: Sequence[int] = ()
) -> float:
    """The utility of repairing `switches` and `links` in turn, each as soon as it is paid for."""
    return math.fsum(
        substrate.switches[switch].utility
        for left in _damages(substrate, damage, switches, links)
        for switch in _counting(substrate, damage, left)
    )


def order_violations(order: Order, damage: Damage) -> list[str]:
    """Every broken rule, in words."""
    substrate, repair = order.substrate, damage.repair or Repair()
    switches = [switch for step in order.steps for switch in step.switches]
    links = [link for step in order.steps for link in step.links]
    due = damage.efforts(substrate)[:2]
    if not any(effort.links for effort in (*repair.stages, repair.each_stage) if effort):
        due[1] = {link: effort for link, effort in due[1].items() if not effort}
    for noun, queue, efforts in zip(("switch", "link"), (switches, links), due, strict=True):
        if len(efforts.keys() & queue) != len(queue):
            return [f"repairs a {noun} twice, or one that is not to be repaired"]
        # The rest may stay broken only if the effort that is left does not pay for the largest.
        queue += sorted(efforts.keys() - queue, key=efforts.__getitem__, reverse=True)
    damages = [damage, *_damages(substrate, damage, switches, links)]
    if len(damages) != len(order.steps):
        return [f"takes {len(damages) - 1} stages, not {len(order.steps) - 1}"]
    found = list(_stages(order, damages))
    utility = order_utility(substrate, damage, switches, links)
    if not math.isclose(utility, order.utility, abs_tol=SLACK):
        found.append(f"has the utility {utility:g}, not {order.utility}")
    if order.utility > order.bound:
        found.append(f"has the utility {order.utility}, above its bound of {order.bound}")
    return found


def _stages(order: Order, damages: Sequence[Damage]) -> Iterator[str]:
    before, counted = damages[0], set[int]()
    for number, (step, left) in enumerate(zip(order.steps, damages, strict=True)):
        repaired, counting = before.without(left), _counting(order.substrate, damages[0], left)
        if Damage(frozenset(step.switches), frozenset(step.links)) != repaired:
            yield f"stage {number}: its repairs are not those that the effort pays for"
        if sorted(step.joined) != sorted(counting - counted):
            yield f"stage {number}: other switches reach an orchestrator than it says"
        utility = math.fsum(order.substrate.switches[switch].utility for switch in counting)
        if not math.isclose(utility, step.utility, abs_tol=SLACK):
            yield f"stage {number}: has the utility {utility:g}, not {step.utility}"
        before, counted = left, counting


def _damages(
    substrate: Substrate, damage: Damage, switches: Sequence[int], links: Sequence[int]
) -> Iterator[Damage]:
    """What is still down at the end of each stage, from stage 1 until no repair can follow."""
    repair, efforts = damage.repair or Repair(), damage.efforts(substrate)
    queues, saved = (list(switches), list(links)), [0.0, 0.0]
    for done, arriving in enumerate(
        repeat(repair.each_stage) if repair.each_stage else repair.stages
    ):
        coming = [arriving, *repair.stages[done:]]
        if not any(
            queue and (not done or any(effort[kind] for effort in coming))
            for kind, queue in enumerate(queues)
        ):
            return
        for kind, queue in enumerate(queues):
            saved[kind] += arriving[kind]
            while queue and efforts[kind][queue[0]] <= saved[kind] + SLACK:
                saved[kind] -= efforts[kind][queue.pop(0)]
        yield Damage(
            damage.switches.difference(switches).union(queues[0]),
            damage.links.difference(links).union(queues[1]),
        )


def _counting(substrate: Substrate, damage: Damage, left: Damage) -> set[int]:
    """The repaired switches that working switches and links join to an orchestrator."""
    dead = left.dead_links(substrate)
    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(set(range(len(substrate.switches))) - left.switches)
    graph.add_edges_from(link.ends for k, link in enumerate(substrate.links) if k not in dead)
    return {
        switch
        for part in nx.connected_components(graph)
        if any(substrate.switches[member].orchestrator for member in part)
        for switch in part & damage.switches
    }
