from dataclasses import replace

import networkx as nx
import pytest

from ryu_psr.model import Damage, Terms
from ryu_psr.model.plan_rules import plan_violations
from tests.networks import network, node, slice_of, substrate
from tests.plans import planned, quake

RING = substrate(nx.cycle_graph(5), cpu=10)
NETWORK = network(RING, slice_of([node(0, cpu=4), node(1, 2, at=1)], [(0, 1)]))
WHOLE = planned(NETWORK, quake(RING, (1, 1), switches=[1], links=[(1, 2)]))
PARTIAL = planned(
    NETWORK, quake(RING, (4, 10), switches=[0], links=[(0, 1), (0, 4)], repair={"partial": True})
)


def changed(plan, number, **fields):
    steps = list(plan.steps)
    steps[number] = replace(steps[number], **fields)
    return replace(plan, steps=tuple(steps))


BROKEN = {
    "has 1 stages instead of 2": replace(WHOLE, steps=WHOLE.steps[:1]),
    "stage 0: repairs something": changed(WHOLE, 0, repaired=Damage(frozenset([1]))),
    "not broken": changed(WHOLE, 1, repaired=Damage(frozenset([1, 2]))),
    "has spent 1 on links, of 0.5": replace(
        WHOLE, damage=quake(RING, (1, 0.5), switches=[1], links=[(1, 2)])
    ),
    "wrong about which switches": changed(WHOLE, 0, embedding=WHOLE.start),
    "moves 1 ordinary nodes, of 0": replace(WHOLE, terms=Terms("limited", moves_left=(0, 1))),
    "a link left its path": replace(WHOLE, terms=Terms("fixed")),
    "which is down": changed(WHOLE, 0, embedding=replace(WHOLE.start, damage=WHOLE.damage)),
    "above its bound": replace(WHOLE, bound=1),
    "repairs switches in part": changed(WHOLE, 1, cpu={1: 1}),
    "more than the CPU that is back": changed(PARTIAL, 1, cpu={0: 3}),
    "more than the bandwidth": changed(
        PARTIAL, 1, bandwidth=dict.fromkeys(PARTIAL.steps[1].bandwidth, 9)
    ),
    "has spent 5 on switches": changed(PARTIAL, 1, cpu={0: 5}),
    "other than what they lost": changed(PARTIAL, 1, cpu={0: 4, 3: 1}),
    "takes back": changed(PARTIAL, 0, cpu={0: 5}),
    "waits for CPU has a working link": changed(PARTIAL, 1, waiting={"a": frozenset([0])}),
}


@pytest.mark.parametrize("message", BROKEN)
def test_each_broken_rule_is_found(message):
    assert message in "\n".join(plan_violations(BROKEN[message]))
