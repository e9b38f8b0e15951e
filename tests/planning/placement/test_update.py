import pickle
from dataclasses import replace

import networkx as nx
from hypothesis import given, settings
from hypothesis import strategies as st

from ryu_psr.model import NO_DAMAGE, Network, Substrate
from ryu_psr.model.site_rules import site_violations
from ryu_psr.planning import place_controllers, update_controllers
from tests.networks import USNET, damage, damages
from tests.sites import names, wired, wishful_networks


def updated(network, previous=None, *, sites=None, **failed):
    down = damage(network.substrate, **failed)
    result = update_controllers(network, down, previous, sites=sites)
    assert site_violations(result, network.substrate, down) == []
    return result


def homes(result):
    return {name: home.site for name, home in result.homes.items()}


@settings(max_examples=150)
@given(wishful_networks(), st.data())
def test_any_run_of_failures_obeys_the_rules_and_settles(network, data):
    previous = None
    for _ in range(3):
        down = data.draw(damages(network.substrate, most=3))
        result = update_controllers(network, down, previous)
        assert site_violations(result, network.substrate, down) == []
        again = update_controllers(network, down, pickle.loads(pickle.dumps(result)))
        assert (again.changed, again.led, again.homes) == (False, result.led, result.homes)
        previous = result


@given(wishful_networks(), wishful_networks())
def test_any_result_may_come_before_any_network(first, second):
    updated(second, updated(first))


def test_the_first_result_is_that_of_the_command():
    network = wired(USNET, hops=1)
    first = updated(network)
    assert first.changed
    assert (first.led, first.homes) == (
        place_controllers(network).led,
        place_controllers(network).homes,
    )


def test_a_cut_link_or_a_failed_member_changes_nothing():
    network = wired(USNET, hops=1)
    first = updated(network)
    for pair in USNET[::4]:
        assert not updated(network, first, links=[pair]).changed
    member = next(n for n in range(24) if f"s{n}" not in first.controllers)
    after = updated(network, first, switches=[member])
    assert homes(after) == homes(first)
    assert after.homes[f"s{member}"].delay_ms is None
    assert updated(network, after).led == first.led


def test_only_a_failed_leader_is_replaced_and_it_does_not_come_back():
    network = wired(USNET, hops=1)
    first = updated(network)
    lost = first.controllers[0]
    after = updated(network, first, switches=[int(lost[1:])])
    assert after.changed
    for old, new in zip(first.led, after.led, strict=True):
        assert (new.leader == old.leader) == (old.leader != lost)
    assert {n for n in first.homes if homes(after)[n] != homes(first)[n]} == set(
        first.served()[lost]
    )
    assert updated(network, after).controllers == after.controllers


def test_a_leader_moves_for_the_bound_but_only_if_that_helps():
    clusters = names(0, 1, 2, 3, 4), names(5, 6)
    links = [*nx.cycle_graph(5).edges(), (5, 6), (0, 5)]
    network = wired(links, clusters=clusters, max_delay_ms=2)
    first = updated(network)
    assert first.controllers == ["s0", "s5"]
    after = updated(network, first, links=[(0, 1)])
    assert (after.controllers, after.unmet) == (["s3", "s5"], ())
    hopeless = wired(links, clusters=clusters, max_delay_ms=0.5)
    stuck = updated(hopeless, first)
    assert not stuck.changed
    assert "over 0.5 ms" in stuck.unmet[0]


def test_each_part_of_a_split_network_gets_a_controller_if_it_may():
    line = nx.path_graph(3)
    split = updated(wired(line), links=[(0, 1)])
    assert (len(split.controllers), split.unmet) == (2, ())
    capped = updated(wired(line, controllers=1), links=[(0, 1)])
    assert capped.unmet == ("no path to a controller from s0",)


def test_each_process_has_switches_and_all_others_as_backups():
    network, sites = wired(nx.path_graph(7)), names(0, 3, 6)
    first = updated(network, sites=sites)
    assert first.served() == {"s0": ["s0", "s1"], "s3": ["s2", "s3", "s4"], "s6": ["s5", "s6"]}
    assert first.homes["s2"].backups == ("s0", "s6")
    assert first.homes["s4"].backups == ("s6", "s0")
    after = updated(network, first, sites=sites, switches=[3])
    assert [(after.homes[n].site, after.homes[n].backups) for n in names(2, 4)] == [
        ("s0", ("s3", "s6")),
        ("s6", ("s3", "s0")),
    ]


def test_a_new_process_takes_its_share_but_not_the_border():
    network = wired(nx.path_graph(6))
    after = updated(network, updated(network, sites=["s0"]), sites=["s0", "s5"])
    assert after.served() == {"s0": ["s0", "s1", "s2", "s3"], "s5": ["s4", "s5"]}


def test_a_site_need_not_be_discovered_or_working():
    network = wired(nx.path_graph(3))
    result = updated(network, sites=["s0", "far"])
    assert {(home.site, home.backups) for home in result.homes.values()} == {("s0", ("far",))}
    assert result.unmet == ("sites that are not in the network: far",)
    assert set(homes(updated(network, sites=["far"])).values()) == {"far"}
    dark = updated(network, result, sites=["s0", "far"], switches=[0, 1, 2])
    assert (dark.led, homes(dark)) == ((), homes(result))
    assert update_controllers(Network(), NO_DAMAGE, result, sites=["s0"]).homes == {}


def test_a_reload_that_reorders_and_adds_switches_keeps_the_leaders():
    network = wired(USNET, hops=1)
    first, grown = updated(network), wired([*USNET, (23, 24)], hops=1)
    mirrored = Substrate(
        grown.substrate.switches[::-1],
        tuple(replace(k, ends=(24 - k.ends[0], 24 - k.ends[1])) for k in grown.substrate.links),
    )
    after = updated(replace(grown, substrate=mirrored), first)
    assert homes(first).items() <= homes(after).items()
    assert after.homes["s24"].delay_ms <= 2
