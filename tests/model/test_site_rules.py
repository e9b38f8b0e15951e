from dataclasses import replace

import networkx as nx
import pytest

from ryu_psr import place_controllers
from ryu_psr.model.site_rules import site_violations
from tests.networks import damage
from tests.sites import names, wired

LINE = wired(nx.path_graph(5), clusters=(names(0, 1, 2), names(2, 3, 4)), max_delay_ms=1)


@pytest.fixture(scope="module")
def sites():
    return place_controllers(LINE)


def wishing(**changes):
    return lambda sites: replace(sites, wishes=replace(sites.wishes, **changes))


def first_cluster(**changes):
    return lambda sites: replace(sites, led=(replace(sites.led[0], **changes), sites.led[1]))


def first_home(**changes):
    return lambda s: replace(s, homes=s.homes | {"s0": replace(s.homes["s0"], **changes)})


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda sites: replace(sites, homes={}), "does not give every switch a home"),
        (lambda sites: replace(sites, cost=5), "costs 4, not 5"),
        (lambda sites: replace(sites, bound=5), "below its bound"),
        (wishing(controllers=1), "has 2 clusters, of 1 allowed"),
        (wishing(sites=("s1",)), "s3 is not an allowed site"),
        (wishing(max_delay_ms=0.5), "nothing says so"),
        (first_cluster(switches=names(1, 2)), "do not hold exactly"),
        (first_cluster(leader="s4"), "its leader is not a member"),
        (first_home(site="s3"), "s3 may not be its home"),
        (first_home(site="s3"), "another is near enough"),
        (first_home(backups=()), "not all the other sites"),
        (first_home(delay_ms=None), "is 1 ms from its home, not None"),
    ],
)
def test_each_broken_rule_is_found(sites, spoil, message):
    assert site_violations(sites, LINE.substrate) == []
    assert message in "\n".join(site_violations(spoil(sites), LINE.substrate))


def test_damage_is_taken_into_account(sites):
    spoilt = first_home(backups=("s3", "s0"))(sites)
    found = "\n".join(site_violations(spoilt, LINE.substrate, damage(LINE.substrate, switches=[3])))
    assert "its leader has failed" in found
    assert "a backup out of reach comes before" in found
