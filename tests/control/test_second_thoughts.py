"""What the worker adds to a first answer, hold-downs, and detours."""

from dataclasses import replace
from typing import get_args

import networkx as nx
import pytest
from hypothesis import given, settings

from ryu_psr.control.deciding import healing
from ryu_psr.model import settings as settings_of
from ryu_psr.planning import embedding, recovery, repairs
from tests import networks as make
from tests.delivery import check_delivery, losing_nothing
from tests.simulation import Simulation, with_hosts


def test_the_file_can_name_every_method():
    names = settings_of.EmbedMethod, settings_of.RecoverMethod, settings_of.PlanMethod
    assert [set(get_args(n)) for n in names] == [
        set(p.METHODS) for p in (embedding, recovery, repairs)
    ]


@pytest.fixture
def cornered(monkeypatch):
    """Two detours take all three slices, but not if the narrowest chooses first."""
    recover = healing.recover_within

    def weak(*arguments, method, **options):
        return recover(*arguments, method="renovate" if method == "fast" else method, **options)

    monkeypatch.setattr(healing, "recover_within", weak)
    substrate = make.substrate([(0, 1, 100), (0, 2, 9), (2, 1, 9), (0, 3, 7, 2), (3, 1, 7, 2)])
    slices = [
        make.slice_of([0, 1], [(0, 1, w)], name=n) for n, w in zip("abc", (3, 4, 9), strict=True)
    ]
    return lambda **more: Simulation(
        with_hosts(make.network(substrate, *slices), time_limit_s=30, **more)
    )


def test_exact_follows_the_first_answer_and_brings_back_more(cornered, log):
    sim = cornered()
    sim.thinking = False
    sim.cut(0)
    sim.settle()
    assert [sim.state(name) for name in "abc"] == ["up", "up", "down"]
    with losing_nothing(sim, "a", "b"):
        sim.thinking = True
    assert sim.reaches(name="c")
    assert log()[-1].startswith("found a better recovery: routed 3 links")


def test_a_published_method_is_left_to_itself(cornered):
    sim = cornered(recover_method="renovate")
    sim.cut(0)
    sim.rest()
    assert sim.state("c") == "down"


def test_an_answer_to_an_old_question_is_dropped(cornered):
    sim = cornered()
    sim.thinking = False
    sim.cut(0)
    sim.run_until(lambda: sim.core.job)
    job = sim.core.job
    sim.cut(3)
    sim.settle()
    before = sim.status.slices()
    sim.core.answer(job, job(), sim.now)
    assert sim.status.slices() == before


def test_the_guarantee_is_restored_without_loss_and_its_level_is_reported():
    tenant = make.slice_of([0, 1], [(0, 1), (0, 1)], survives=1)
    triangle = make.slice_of([0, 1, 2], [(0, 1), (1, 2), (2, 0)], name="b", survives=1)
    sim = Simulation(
        with_hosts(make.network(make.substrate(nx.complete_graph(4)), tenant, triangle))
    )

    def levels():
        return [entry["survives"] for entry in sim.status.slices().values()]

    sim.thinking = False
    sim.cut(0)
    sim.cut(1)
    sim.settle()
    assert levels() == [0, 0]
    sim.mend(0)
    sim.settle()
    assert levels() == [0, 0]
    with losing_nothing(sim, "a", "b"):
        sim.thinking = True
    assert levels() == [1, 1]


def test_a_link_that_flaps_is_held_down_for_longer_each_time_and_then_forgiven(sim):
    def held_for():
        sim.cut(2)
        sim.settle()
        sim.mend(2)
        start = sim.now
        sim.settle()
        return int(sim.now - start)

    assert [held_for() for _ in range(4)] == [0, 1, 2, 4]
    sim.run(15)
    assert held_for() == 0
    for _ in range(30):
        sim.cut(2)
        sim.run(0.2)
        sim.mend(2)
        sim.run(0.7)
    assert sim.embedding.damage.links == {2}
    assert sim.status.warnings == ("link s2--s3 flaps, and is held down",)


@settings(max_examples=25)
@given(make.networks(make.substrates(min_switches=3, max_switches=6), max_slices=2))
def test_detours_survive_any_link_failure_with_the_controller_stopped(network):
    slices = {name: replace(each, fast_failover=True) for name, each in network.slices.items()}
    sim = Simulation(with_hosts(replace(network, slices=slices)))
    graph = nx.MultiGraph((*link.ends, n) for n, link in enumerate(network.substrate.links))
    for learned in False, True:
        sim.running = False
        for edge in graph.edges(keys=True):
            if nx.is_connected(nx.restricted_view(graph, [], [edge])):
                sim.cut(edge[2])
                check_delivery(sim, learned=learned)
                sim.mend(edge[2])
        sim.running = True
        sim.restart()
        sim.settle()
        check_delivery(sim)


def test_with_detours_the_controllers_own_recovery_loses_nothing(ring):
    network = ring()
    slices = {name: replace(each, fast_failover=True) for name, each in network.slices.items()}
    sim = Simulation(replace(network, slices=slices))
    with losing_nothing(sim, "a", "b"):
        sim.run(0.1)
        sim.cut(1)
    assert sim.status.slices()["a"]["links"][0]["path"] == ["s0", "s5", "s4", "s3", "s2"]
