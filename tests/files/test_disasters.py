from pathlib import Path

import pytest

from ryu_psr import InputError, load_damage, load_network
from ryu_psr.model import Effort
from ryu_psr.model.stage import named

USNET = load_network(Path(__file__).parents[2] / "configs/usnet.yaml")
SWITCHES = {
    "west": {"latitude": 0, "longitude": "179", "cpu": 8},
    "east": {"latitude": 0, "longitude": -179},
    "north": {"latitude": 2, "longitude": 180, "datacenter": True},
    "nowhere": {},
}
LINKS = [{"between": pair} for pair in (["west", "east"], ["north", "nowhere"])]
ISLANDS = load_network({"version": 1, "substrate": {"switches": SWITCHES, "links": LINKS}})


def load(network=ISLANDS, **sections):
    return load_damage({"version": 1, **sections}, network)


def test_a_region_takes_what_is_in_it_and_the_links_that_cross_it():
    def failed(**region):
        return list(named(load(failed={"region": region}), ISLANDS.substrate).values())

    assert failed(centre="north", radius_km=0) == [["north"], [["north", "nowhere"]], ["north"]]
    assert failed(centre=[-0.5, 180], radius_km=56) == [[], [["west", "east"]], []]
    assert failed(centre=[-0.5, 180], radius_km=55) == [[], [], []]
    assert failed(centre=[0, 178], radius_km=100) == [[], [], []]


def test_a_draw_repeats_and_grows_with_its_chance():
    def links(chance, seed):
        return load(USNET, failed={"random": {"links": chance, "seed": seed}}).links

    assert links(0.3, 1) == links("30%", 1) != links(0.3, 2)
    assert links(0, 1) < links(0.3, 1) < links(0.6, 1) < links(1, 1) == set(range(43))
    assert sum(len(links(0.3, seed)) for seed in range(20)) == pytest.approx(
        0.3 * 43 * 20, rel=0.15
    )


def test_the_sources_of_damage_add_up():
    region = {"centre": "s12", "radius_km": 5000, "probability": 0.5}
    some = load(USNET, failed={"region": region})
    more = load(
        USNET, failed={"region": region, "switches": ["s1", "s2"], "random": {"datacenters": 1}}
    )
    assert 0 < len(some.switches) < 24
    assert (more.switches, more.datacenters) == (some.switches | {0, 1}, {5, 11, 16})


def test_a_partial_repair_counts_cpu_and_bandwidth():
    repair = {"partial": True, "each_stage": {"cpu": 3, "bandwidth": "0.5G"}}
    damage = load(failed={"switches": ["west"], "links": [["west", "east"]]}, repair=repair)
    assert damage.budgets(ISLANDS.substrate) == [Effort(3 * n, 500 * n) for n in range(4)]


MISTAKES = {
    "region.centre: missing": {"failed": {"region": {"radius_km": 1}}},
    "region.radius_km: missing": {"failed": {"region": {"centre": "west"}}},
    'did you mean "west"': {"failed": {"region": {"centre": "wets", "radius_km": 1}}},
    '"nowhere" has no latitude': {"failed": {"region": {"centre": "nowhere", "radius_km": 1}}},
    "degrees from -90 to 90": {"failed": {"region": {"centre": [120, 0], "radius_km": 1}}},
    "expected a switch or": {"failed": {"region": {"centre": [1], "radius_km": 1}}},
    "a percentage such as 30%": {"failed": {"random": {"links": 30}}},
    'each_stage.cpu: needs "partial: true"': {"repair": {"each_stage": {"cpu": 1}}},
    "counts bandwidth instead": {"repair": {"partial": True, "stages": [{"links": 1}]}},
    "has no use": {"repair": {"partial": True, "effort": {"switches": {"west": 1}}}},
    '"east" has no limit': {"failed": {"switches": ["east"]}, "repair": {"partial": True}},
    "over 100,000 stages": {
        "failed": {"switches": ["east"]},
        "repair": {"each_stage": {"switches": 1e-320}},
    },
}


@pytest.mark.parametrize("message", MISTAKES)
def test_one_mistake_is_one_error(message):
    with pytest.raises(InputError) as caught:
        load(**MISTAKES[message])
    [problem] = caught.value.problems
    assert message in problem


def test_positions_come_in_pairs_and_a_region_needs_some():
    with pytest.raises(InputError, match=r"s1\.longitude: missing"):
        load_network({"version": 1, "substrate": {"switches": {"s1": {"latitude": -3}}}})
    bare = load_network({"version": 1, "substrate": {"switches": {"s1": {}}}})
    with pytest.raises(InputError, match="no switch has a latitude"):
        load(bare, failed={"region": {"centre": [0, 0], "radius_km": 1}})


def test_a_slice_has_its_weight_after_its_stage_weights():
    entry = {"weight": 2, "stage_weights": [9, 0], "nodes": {"n": {}}}
    slices = load_network(
        {"version": 1, "substrate": {"switches": SWITCHES}, "slices": {"a": entry}}
    ).slices
    assert [slices["a"].weight_in(stage) for stage in range(3)] == [9, 0, 2]
