import pytest

from ryu_psr.forwarding import numbers
from ryu_psr.forwarding.numbers import Lease, Numbers, OutOfTagsError, Pool
from tests import networks as make
from tests.simulation import Simulation, with_hosts

TAGS, GROUPS = Pool("tag", 1, 1), Pool("group", 1)


def test_a_purpose_keeps_its_number_and_a_freed_one_rests():
    pools = Numbers()
    lease = Lease(pools)
    kept, dropped = lease.number(GROUPS, "kept"), lease.number(GROUPS, "dropped")
    lease.renew()
    assert lease.number(GROUPS, "kept") == kept
    lease.renew()
    assert pools.take(GROUPS) not in (kept, dropped)
    lease.recycle()
    assert pools.take(GROUPS) == dropped


def test_a_tag_is_reused_only_when_no_fresh_one_is_left():
    pools = Numbers()
    pools.give_back(TAGS, pools.take(TAGS))
    assert [pools.take(TAGS) for _ in range(4094)] == [*range(2, 4095), 1]
    with pytest.raises(OutOfTagsError):
        pools.take(TAGS)


def test_a_slice_that_finds_no_tag_says_so_and_the_others_work(monkeypatch):
    monkeypatch.setattr(numbers, "LAST_TAG", 1)
    slices = [make.slice_of([0, 1], [(0, 1)], name=name) for name in "ab"]
    sim = Simulation(with_hosts(make.network(make.substrate([(0, 1)]), *slices)), start=False)
    sim.connect(0)
    sim.connect(1)
    sim.run(1)
    assert sim.reaches(name="a")
    assert "tags of port 1 are in use" in sim.status.slices()["b"]["errors"][0]
    assert any("tags of port 1" in warning for warning in sim.status.warnings)
    assert sim.status.not_ready
