"""Damaged networks with orchestrators, and their best order by brute force."""

import os
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from itertools import permutations

import pytest
from hypothesis import strategies as st

from ryu_psr import order_repairs
from ryu_psr.model import Damage, Effort, Network, Repair
from ryu_psr.model.order_rules import order_utility, order_violations
from tests.networks import substrate, substrates


def require_torch():
    if find_spec("torch") is None:
        in_ci = os.environ.get("CI", "").lower() in ("true", "1")
        reason = "the tests of deeppr need PyTorch: run pip install '.[deeppr]'"
        (pytest.fail if in_ci else pytest.skip)(reason)
    return import_module("torch")


def marked(base, utilities, orchestrators):
    switches = tuple(
        replace(switch, utility=utilities[n], orchestrator=n in orchestrators)
        for n, switch in enumerate(base.switches)
    )
    return Network(replace(base, switches=switches))


def ruin(links, utilities, efforts, *, orchestrators=(0,), cut=(), each_stage=(1, 1), stages=()):
    """A network and its damage. `efforts` has the failed switches, and `cut` the failed links."""
    network = marked(substrate(links, switches=len(utilities)), utilities, orchestrators)
    repair = Repair(
        tuple(Effort(*stage) for stage in stages),
        None if stages else Effort(*each_stage),
        efforts,
        dict(cut),
    )
    return network, Damage(frozenset(efforts), frozenset(dict(cut)), repair=repair)


def checked(network, damage, **options):
    result = order_repairs(network, damage, **options)
    assert order_violations(result, damage) == []
    return result


def best_utility(network, damage):
    """Of every order of the failed switches, with every order of the failed links."""
    return max(
        order_utility(network.substrate, damage, switch_order, link_order)
        for switch_order in permutations(damage.switches)
        for link_order in permutations(damage.links)
    )


@st.composite
def ruins(draw, most_switches=4, most_links=2):
    """Any switch may fail or be an orchestrator, and effort may come unevenly or run out."""
    base = draw(substrates(3, most_switches + 2))
    switches, amounts = range(len(base.switches)), st.sampled_from([1, 2, 3, 0.5, 0.1, 0])
    utilities = [draw(st.sampled_from([1, 2, 7, 30, 0, 1 / 3])) for _ in switches]
    orchestrators = draw(st.sets(st.sampled_from(switches), min_size=1, max_size=2))
    failed = draw(st.permutations(switches))[: most_switches - draw(st.integers(0, 2))]
    cut = draw(st.permutations(range(len(base.links))))[: most_links - draw(st.integers(0, 2))]
    efforts = [{element: draw(amounts) for element in elements} for elements in (failed, cut)]
    each = Effort(draw(st.sampled_from([1, 2, 3, 1.5])), draw(st.sampled_from([1, 0.7, 2, 0])))
    stages = ()
    if draw(st.booleans()):
        some = draw(st.lists(st.builds(Effort, amounts, amounts), max_size=4))
        last = Effort(
            *(draw(st.sampled_from([3 * n, 1, 2.5])) for n in (most_switches, most_links))
        )
        stages, each = (*some, last, Effort(draw(amounts), draw(amounts))), None
    damage = Damage(frozenset(failed), frozenset(cut), repair=Repair(stages, each, *efforts))
    return marked(base, utilities, orchestrators), damage
