from dataclasses import replace

import pytest

from ryu_psr.model.order import Order, Step
from ryu_psr.model.order_rules import order_utility, order_violations
from tests.ruins import ruin

NETWORK, DAMAGE = ruin([(0, 1), (1, 2)], [7, 1, 5], {1: 1, 2: 1}, cut={1: 1})
STEPS = Step(), Step((1,), (1,), (1,), 1), Step((2,), (), (2,), 6)
SOUND = Order(substrate=NETWORK.substrate, damage=DAMAGE, steps=STEPS, utility=7, bound=7)


def changed(number, **fields):
    steps = (step._replace(**fields) if n == number else step for n, step in enumerate(STEPS))
    return replace(SOUND, steps=tuple(steps))


def test_a_switch_counts_only_once_it_is_joined():
    assert order_violations(SOUND, DAMAGE) == []
    assert order_utility(NETWORK.substrate, DAMAGE, [2, 1], [1]) == 6
    assert order_utility(NETWORK.substrate, DAMAGE, [1, 2]) == 2


@pytest.mark.parametrize(
    ("order", "words"),
    [
        (changed(2, switches=(1,)), "repairs a switch twice"),
        (changed(1, links=(0,)), "one that is not to be repaired"),
        (changed(1, links=()), "stage 1: its repairs"),
        (replace(SOUND, steps=STEPS[:2]), "takes 2 stages, not 1"),
        (replace(SOUND, steps=(*STEPS, Step(utility=6))), "takes 2 stages, not 3"),
        (replace(SOUND, steps=(STEPS[1], Step(), STEPS[2])), "stage 0: its repairs"),
        (changed(1, joined=(1, 2)), "stage 1: other switches"),
        (changed(2, utility=13), "stage 2: has the utility 6"),
        (replace(SOUND, utility=6), "has the utility 7, not 6"),
        (replace(SOUND, bound=6), "above its bound"),
    ],
)
def test_each_rule_can_be_broken(order, words):
    assert words in order_violations(order, DAMAGE)[0]
