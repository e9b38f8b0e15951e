from random import Random

import networkx as nx
import pytest

from ryu_psr.bench.embedding import Size, unplaced_network
from ryu_psr.files import load_network
from ryu_psr.planning import embed
from ryu_psr.planning.embedding import distances
from ryu_psr.planning.room import Room
from tests.networks import damage, substrate


@pytest.mark.parametrize("candidates", [4, 0])
@pytest.mark.parametrize(("name", "value"), [("TABLE_WORTH", 0), ("TABLE_SWITCHES", 0)])
def test_fast_is_as_good_with_each_way_of_measuring(monkeypatch, name, value, candidates):
    net = load_network(unplaced_network(1, Size(40, 90, 4, 5), 1, candidates=candidates))
    usual = embed(net).cost
    monkeypatch.setattr(distances, name, value)
    assert embed(net).cost == usual


def test_the_table_of_distances_equals_single_searches(monkeypatch):
    rng = Random(0)
    pairs = nx.gnm_random_graph(30, 45, seed=0).edges()
    base = substrate([(a, b, 100, rng.choice([0, 1, 2.5, 7])) for a, b in pairs], switches=31)
    room = Room(base, damage=damage(base, switches=[3]))
    monkeypatch.setattr(distances, "TABLE_WORTH", -1)
    table, single = distances.Distances(room), distances.Distances(room)
    for start in range(31):
        assert list(table.row(start)) == pytest.approx(single.from_nearest([start]))
        assert table.between(start, 7) == pytest.approx(single.between(start, 7))
