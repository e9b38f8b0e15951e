"""Elastic slices borrow what nobody has reserved. Rates are those of the meters on the way."""

from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ryu_psr.control.deciding import requests
from ryu_psr.forwarding.rules import Meter
from tests import networks as make
from tests.simulation import TICK, Simulation, with_hosts
from tests.switch_model import Frame

TRIANGLE = make.substrate([(0, 1), (0, 2), (2, 1)])


def pair(name, bandwidth, a=0, b=1, **fields):
    return make.slice_of([a, b], [(0, 1, bandwidth)], name=name, **fields)


def start(*slices, **settings):
    sim = Simulation(with_hosts(make.network(TRIANGLE, *slices), **settings))
    sim.rest()
    return sim


def meters(sim, name):
    """Those that a frame passes between the two hosts of a slice."""
    a, b = sim.serving(name).values()
    arrived = sim.send(a.port, Frame(b.address, a.address))
    return [m for port, frame in arrived if port == b.port for m in frame.meters]


def rate(sim, name):
    return min((meter.rate / 1000 for meter in meters(sim, name)), default=0)


def offer(sim, **loads):
    """Let slices offer so many Mbit/s for three rounds."""
    sim.offered = lambda dpid, meter: sum(
        load for name, load in loads.items() if any(meter is m for m in meters(sim, name))
    )
    sim.run(3.2)


@pytest.fixture
def sim():
    return start(pair("a", 10, elastic=True), pair("b", 10, elastic=True), pair("sure", 20))


def test_idle_slices_share_evenly_and_a_plain_one_gets_nothing(sim):
    assert [rate(sim, name) for name in ("a", "b", "sure")] == [40, 40, 20]
    slices = sim.status.slices()
    assert slices["a"]["links"][0]["borrowed"] == 30
    assert "borrowed" not in slices["sure"]["links"][0]


def test_the_loan_follows_the_load_and_never_cuts_a_reservation(sim):
    for busy, idle in "ab", "ba":
        offer(sim, **{busy: 200, "sure": 200})
        assert (rate(sim, busy), rate(sim, idle), rate(sim, "sure")) == (68.5, 11.5, 20)
    offer(sim, a=200, b=200)
    assert rate(sim, "a") == rate(sim, "b") == 40


def test_busy_slices_share_by_weight():
    sim = start(pair("a", 10, elastic=True, weight=3), pair("b", 10, elastic=True))
    offer(sim, a=200, b=200)
    assert (rate(sim, "a"), rate(sim, "b")) == (70, 30)


def test_lending_leaves_the_controller_ready_and_the_store_alone(sim):
    reasons, sim.stored = set(), {}
    sim.after_install = lambda: reasons.add(sim.status.not_ready)
    offer(sim, a=200)
    assert reasons == {None}
    assert not [key for key in sim.stored if key.startswith("slice/")]
    sim.sent()
    sim.run(3)
    assert not [rule for rule in sim.sent() if isinstance(rule, Meter)], "a steady load"


def test_a_recovery_takes_the_loan_back_in_its_own_step():
    sim = start(pair("a", 10, 0, 2, elastic=True), pair("sure", 70))
    offer(sim, a=200)
    assert rate(sim, "a") == 100
    sim.cut(0)
    sim.run(TICK)
    assert (rate(sim, "a"), rate(sim, "sure")) == (30, 70)


def test_a_new_slice_takes_the_loan_back(sim):
    nodes = "nodes: {m: {at: s0}, n: {at: s1}}"
    sim.request(requests.put_slice, "new", nodes + "\nlinks: [{between: [m, n], bandwidth: 60}]")
    sim.run(TICK)
    assert rate(sim, "a") == rate(sim, "b") == 10


def test_an_elastic_link_that_reserves_nothing_is_metered():
    sim = start(pair("a", 0, elastic=True), pair("sure", 100))
    assert rate(sim, "a") == 0.001


def test_a_reload_ends_the_loan(sim):
    plain = {name: replace(its, elastic=name == "b") for name, its in sim.file.slices.items()}
    sim.reload(replace(sim.file, slices=plain))
    sim.run(1.2)
    assert (rate(sim, "a"), rate(sim, "b")) == (10, 70)


def test_a_restart_with_idle_slices_changes_no_rule(sim):
    sim.sent()
    sim.restart()
    sim.rest()
    assert sim.sent() == []


def test_loans_stand_while_a_switch_at_their_end_is_mute(sim):
    sim.disconnect(1)
    offer(sim, a=200)
    assert (rate(sim, "a"), rate(sim, "b"), sim.status.not_ready) == (40, 40, None)
    sim.connect(1)
    offer(sim, a=200)
    assert rate(sim, "a") == 68.5


@pytest.mark.parametrize("failure", [False, True])
def test_what_a_mute_switch_cannot_give_back_is_not_lent_again(failure):
    line = make.substrate([(0, 1), (1, 2), (2, 3), (3, 2)])
    slices = pair("a", 10, 1, 2, elastic=True), pair("b", 10, 0, 2, elastic=True)
    sim = Simulation(with_hosts(make.network(line, *slices)))
    offer(sim, a=200)
    held = meters(sim, "a")[0]
    assert held.rate == 88_000
    sim.disconnect(1)
    if failure:
        sim.cut(3)
    offer(sim, b=200)
    assert meters(sim, "a")[0] == held
    assert meters(sim, "b")[0].rate == 12_000


@settings(max_examples=15)
@given(st.data(), st.sampled_from(["any", "fixed"]))
def test_the_meters_never_pass_more_than_a_link_holds(data, strategy):
    ends, widths = st.permutations(range(3)), st.sampled_from([0, 10, 25])
    slices = [
        pair(name, data.draw(widths), *data.draw(ends)[:2], elastic=True) for name in "abc"
    ] + [pair("sure", 25)]
    sim = start(*slices, strategy=strategy)
    cut = set()
    for link in data.draw(st.lists(st.integers(0, 2), max_size=3)):
        sim.offered = lambda dpid, meter, link=link: 60 * ((meter.number + link) % 3)
        sim.run(1.2)
        cut ^= {link}
        if link in cut:
            sim.cut(link)
            sim.run(TICK)
        else:
            sim.mend(link)
            sim.settle()
        passing = Counter()
        for name, placement in sim.embedding.placements.items():
            for wanted, hops in placement.working():
                assert rate(sim, name) >= wanted.bandwidth
                passing.update(dict.fromkeys(hops, rate(sim, name)))
        assert max(passing.values(), default=0) <= 100.01
