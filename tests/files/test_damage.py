import pytest

from ryu_psr import InputError, load_damage
from ryu_psr.model import Damage, Effort, Repair
from tests.files.test_network import RING


@pytest.fixture
def damage(load, write):
    return lambda text: load_damage(write(f"version: 1\n{text}", "quake.yaml"), load(RING))


def test_a_pair_is_every_link_between_the_two_and_a_name_is_one(damage):
    assert damage("failed: {links: [[s2, s1]]}").links == {0, 3}
    assert damage("failed: {links: [north, s2--s3]}").links == {3, 1}


def test_every_key_reaches_the_model(damage):
    found = damage(
        "failed: {switches: [s2], datacenters: [s1]}\n"
        "repair:\n"
        "  stages: [{switches: 1}, {links: 2, datacenters: 0.5}]\n"
        "  effort: {switches: {s2: 2}, links: {north: 3}, datacenters: {s1: 4}}\n"
        "  link_weight: 0\n"
    )
    repair = Repair((Effort(1), Effort(0, 2, 0.5)), None, {1: 2}, {3: 3}, {0: 4}, 0)
    assert found == Damage(frozenset({1}), frozenset(), frozenset({0}), repair)
    assert damage("repair: {each_stage: {links: 1}}").repair == Repair(each_stage=Effort(links=1))


def test_nothing_need_have_failed(damage):
    assert damage("failed:") == Damage()


def test_every_error_comes_at_once(damage):
    with pytest.raises(InputError) as caught:
        damage(
            "failed:\n"
            "  switches: [s41]\n"
            "  links:\n"
            "    - [s1, s14]\n"
            "    - nort\n"
            "    - s1\n"
            "  datacenters: [s2]\n"
            "repair:\n"
            "  stages: [{links: -1}]\n"
            "  each_stage: {links: 1}\n"
            "  effort: {switches: {s2: }}\n"
        )
    assert str(caught.value).replace("quake.yaml:", "").splitlines() == [
        '3: failed.switches: no switch "s41" (did you mean "s14"?)',
        '5: failed.links: no link between "s1" and "s14"',
        '6: failed.links: no link "nort" (did you mean "north"?)',
        '7: failed.links: "s1" is a switch; write a pair in its own brackets, as in [[s1, s2]]',
        '8: failed.datacenters: switch "s2" is not a datacenter',
        '10: repair.stages[0].links: must not be negative, but is "-1"',
        "11: repair.each_stage: give either stages or each_stage, not both",
        "12: repair.effort.switches.s2: expected a number such as 2 or 0.5, not nothing",
    ]
