"""Each kind of failure, under real traffic."""

from itertools import combinations, pairwise

import pytest

from ryu_psr import Lab
from tests.lab.programs import ROOT

pytestmark = pytest.mark.lab

THREE_ROUTES = ROOT / "mininet_scripts/network.yaml"


def failures(lab):
    return [line for line in lab.log() if " failed" in line]


def path(lab, name):
    return lab.slices()[name]["links"][0]["path"]


@pytest.mark.parametrize(
    ("fault", "target", "told"),
    [
        ("cut", ("s1", "s3"), "link s1--s3 failed (port down): hit alarms"),
        ("black_hole", ("s3", "s5"), "link s3--s5 failed (silent): hit alarms"),
        ("kill", ("s3",), "switch s3 failed: hit alarms"),
    ],
)
def test_one_failure_is_one_recovery_that_spares_the_other_slice(fault, target, told):
    with Lab(THREE_ROUTES) as lab:
        video = lab.slices()["video"]
        with (
            lab.stream("alarms", "sensor", "desk") as hit,
            lab.stream("video", "cache", "viewer") as spared,
        ):
            getattr(lab, fault)(*target)
            lab.settle()
        assert hit.flowing
        assert (hit.duplicates, spared.duplicates, spared.lost) == (0, 0, 0)
        assert "s3" not in path(lab, "alarms")
        assert lab.slices()["video"] == video

        healed = lab.slices()
        with lab.stream("alarms", "sensor", "desk") as stream:
            (lab.revive if fault == "kill" else lab.mend)(*target)
            lab.settle()
        assert (stream.lost, lab.slices()) == (0, healed)
        assert [told in line for line in failures(lab)] == [True]


def test_a_node_moves_off_a_dead_switch_and_its_standby_takes_over():
    with Lab(THREE_ROUTES) as lab:
        with lab.stream("video", "cache", "viewer") as stream:
            lab.kill("s2")
            lab.settle()
        assert (stream.flowing, stream.duplicates) == (True, 0)
        assert "moved video.cache from s2 to s4" in failures(lab)[0]
        lab.revive("s2")
        lab.settle()
        ping = "ping -c 1 -w {} 10.0.0.2 >/dev/null; echo $?"
        assert lab.host("video", "cache", at="s4").cmd(ping.format(10)).strip() == "0"
        assert lab.host("video", "cache", at="s2").cmd(ping.format(1)).strip() == "1"


@pytest.mark.parametrize("back", [("mend", "s1", "s2"), ("mend", "s3", "s5"), ("revive", "s4")])
def test_a_slice_that_stayed_down_comes_back_with_whatever_returns(back):
    with Lab(THREE_ROUTES) as lab:
        lab.cut("s1", "s2")
        lab.black_hole("s3", "s5")
        lab.kill("s4")
        lab.settle()
        assert lab.slices()["alarms"]["state"] == "down"
        assert not lab.reaches("alarms", "sensor", "desk", timeout=0.2)
        getattr(lab, back[0])(*back[1:])
        lab.settle()
        assert lab.reaches("alarms", "sensor", "desk", timeout=5)


@pytest.mark.parametrize(("name", "survives"), [("grid", 1), ("bank", 2)])
def test_survives_keeps_all_hosts_joined_while_nothing_may_move(name, survives):
    with Lab(ROOT / "configs/survives.yaml") as lab:
        start = lab.slices()[name]
        first_hops = [tuple(next(pairwise(link["path"]))) for link in start["links"]]
        for links in combinations(first_hops, survives):
            for link in links:
                lab.cut(*link)
            lab.settle()
            now = lab.slices()[name]
            assert now["state"] == "degraded"
            assert sum(link["path"] is None for link in now["links"]) == survives
            for pair in combinations(start["nodes"], 2):
                assert lab.reaches(name, *pair, timeout=5), (links, pair)
            for link in links:
                lab.mend(*link)
            lab.settle()
            assert lab.slices()[name] == start
