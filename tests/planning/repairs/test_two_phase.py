import networkx as nx
import pytest

from ryu_psr.bench.disasters import SMALL
from ryu_psr.model import NO_DAMAGE, Terms
from ryu_psr.planning import embed
from ryu_psr.planning.repairs import relaxation
from ryu_psr.planning.repairs.formulation import Units
from ryu_psr.planning.repairs.integer_stage import Column
from ryu_psr.planning.repairs.problem import Problem
from ryu_psr.planning.repairs.two_phase import stage_order
from ryu_psr.planning.run import Run
from tests.networks import hops, network, node, slice_of, substrate
from tests.plans import planned, quake

STAR = substrate(nx.star_graph(4))


@pytest.mark.parametrize("stage", [0, 1])
def test_generated_columns_reach_the_optimum_over_all_paths(stage, monkeypatch):
    monkeypatch.setattr(relaxation, "TOLERANCE", 0)
    start = SMALL.embedding(4)
    harm, base = SMALL.damage(start, 4, 30), start.network.substrate
    problem = Problem(start, harm, Terms())
    generated, listed = (
        relaxation.Relaxation(problem, stage, Units(problem), harm, harm if stage else NO_DAMAGE)
        for _ in range(2)
    )
    graph = nx.Graph(link.ends for link in base.links)
    for index, tenant in enumerate(problem.tenants):
        for wire, (a, b, _, _) in enumerate(tenant.wires):
            for first in tenant.homes[a]:
                for walk in nx.all_simple_paths(graph, first, set(tenant.homes[b]) - {first}):
                    listed.add((index, wire), Column(first, walk[-1], hops(base, *walk)))
    listed.solve(Run())
    generated.solve(Run())
    assert generated.score == pytest.approx(listed.score)
    assert 0 < sum(map(len, generated.columns.values())) < sum(map(len, listed.columns.values()))


def test_the_heaviest_stage_is_solved_first_and_binds_the_others():
    a = slice_of([0, 1], [(0, 1)], stage_weights=(1, 9, 0))
    b = slice_of([0, 2], [(0, 1)], name="b", stage_weights=(1, 1, 11))
    start, harm = embed(network(STAR, a, b)), quake(STAR, (1,), (), switches=[1, 2])
    assert stage_order(Problem(start, harm, Terms())) == [2, 1, 0]
    assert planned(start, harm, method="two-phase").serving == [[], ["b"], ["b"]]


def test_seats_that_cannot_be_reached_in_time_give_way():
    """The last stage would swap two nodes, but they cannot pass each other one at a time."""
    line = substrate([(0, 1)], cpu=1, datacenters=[0, 1])
    a = slice_of([node(0, 1, at=0, cpu=1, datacenter=True)], stage_weights=(1, 5))
    b = slice_of([node(0, 1, at=1, cpu=1, datacenter=True)], name="b", weight=0)
    plan = planned(
        network(line, a, b), quake(line, (), datacenters=[0]), max_moves=(0, 1), method="two-phase"
    )
    assert plan.moves == 0
