import sys

import pytest

from ryu_psr import InputError, order_repairs
from ryu_psr.bench.order import random_graph, ruined
from tests.ruins import checked, require_torch, ruin

TRAP = ruin([(0, 1), (0, 2), (2, 3), (0, 4)], [0, 2, 1, 60, 1], {1: 1, 2: 2, 3: 1, 4: 1})


def test_the_network_learns_to_go_through_the_trap():
    require_torch()
    best, greedy = (checked(*TRAP, method=method).utility for method in ("exact", "ratio"))
    result = checked(*TRAP, method="deeppr", episodes=150)
    curve = result.learning_curve
    assert [point["episode"] for point in curve] == list(range(1, 151))
    assert result.utility == best > greedy
    assert curve[0]["learnt"] < best
    assert {point["learnt"] for point in curve[-10:]} == {best}


def test_a_seed_gives_one_curve_and_leaves_the_callers_torch_alone():
    torch = require_torch()
    case = ruined(random_graph(10, 0), "random", 0, effort=3)
    before = torch.get_num_threads(), torch.get_rng_state().tolist()
    with torch.no_grad():
        curves = [checked(*case, method="deeppr", episodes=8, seed=s).episodes for s in (-1, -1, 2)]
    assert curves[0] == curves[1] != curves[2]
    assert (torch.get_num_threads(), torch.get_rng_state().tolist()) == before


def test_links_islands_and_no_time():
    require_torch()
    case = ruin([(0, 1), (1, 2), (2, 3), (0, 3)], [0, 1, 5, 2], {1: 0, 3: 2}, cut={1: 1, 3: 2})
    assert len(checked(*case, method="deeppr", time_limit=1e-9).episodes) == 1


def test_it_learns_that_the_effort_ends_before_the_bait():
    require_torch()
    links, efforts = [(0, 1), (0, 2), (2, 3), (0, 4)], {1: 1, 2: 2, 3: 1, 4: 1}
    case = ruin(links, [0, 2, 1, 60, 1], efforts, stages=[(1,), (1,)])
    result = checked(*case, method="deeppr", episodes=100)
    assert (result.order, result.utility, result.episodes[-1].learnt) == (["s1", "s4"], 5, 5)


def test_without_pytorch_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(InputError, match=r"needs PyTorch: run pip install '\.\[deeppr\]'"):
        order_repairs(*TRAP, method="deeppr")
