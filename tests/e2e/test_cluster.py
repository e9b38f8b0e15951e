"""Three instances and a real etcd, under real traffic."""

import csv
import itertools
import socket
from contextlib import ExitStack, contextmanager

import pytest

from ryu_psr import Lab
from ryu_psr.lab.cluster import Cluster, Etcd
from ryu_psr.lab.controller import Api, Controller
from ryu_psr.lab.system import LabError, run
from ryu_psr.model import Settings
from tests.lab.programs import succeeds
from tests.openflow.running import NETWORK, python_of, refusal

pytestmark = pytest.mark.lab

SITES = ["s1", "s3", "s5"]
INTERVALS = itertools.count(5001)
ALARMS, VIDEO = ("alarms", "sensor", "desk"), ("video", "cache", "viewer")


@contextmanager
def running(**options):
    cluster = Cluster(NETWORK, SITES, **options)
    with Lab(NETWORK, controller=cluster) as lab:
        at_home(lab, cluster, SITES)
        yield lab, cluster
    assert not [line for line in lab.log() if "Traceback" in line], "\n".join(lab.log())


def rows(table, columns):
    form = "--format=csv", "--data=bare", "--no-headings", f"--columns={columns}"
    return csv.reader(run("ovs-vsctl", *form, "list", table).splitlines())


def switches_say():
    """The site that each switch obeys, by Open vSwitch's own account."""
    # It writes the roles down every 5 s, and whenever that interval is changed.
    interval = f"other_config:stats-update-interval={next(INTERVALS)}"
    run("ovs-vsctl", "set", "Open_vSwitch", ".", interval)
    obeyed = {
        row: SITES[int(target[-4:]) - 6653]
        for row, role, target, up in rows("Controller", "_uuid,role,target,is_connected")
        if role != "slave" and up == "true"
    }
    return {
        switch: [obeyed[row] for row in its.split() if row in obeyed]
        for switch, its in rows("Bridge", "name,controller")
    }


def at_home(lab, cluster, sites):
    """Wait until each switch obeys one master: the first of `sites` that the placement names."""

    def agreed():
        try:
            instances = cluster.api.json("/api/v1/cluster")["instances"]
            placement = cluster.api.json("/api/v1/placement")["placement"]
        except LabError:
            return False
        if set(instances) != set(sites) or set(
            placement["controllers"] if placement else ()
        ) != set(SITES):
            return False
        wanted = {
            switch: [next(site for site in (its["home"], *its["backups"]) if site in sites)]
            for switch, its in placement["switches"].items()
        }
        told = {switch: [site] for site, its in instances.items() for switch in its["switches"]}
        return wanted == told == switches_say()

    lab.wait_until(agreed, 60)
    lab.settle()


def test_any_instance_answers_and_a_planned_move_across_masters_loses_nothing():
    with running() as (lab, cluster), lab.stream(*ALARMS) as stream:
        assert cluster.planner == "s1"
        follower = "127.0.0.1:8082"
        assert "changed alarms" in succeeds("-m", "ryu_psr", "drain", "s3", "--api", follower)
        assert "s1     plans" in succeeds("-m", "ryu_psr", "cluster", "--api", follower)
        answers = [each.api.json("/api/v1/slices") for each in cluster.instances.values()]
        assert answers == [{"slices": lab.slices()}] * 3
        assert "ryu_psr_planner 0" in Api(Settings(api=("127.0.0.1", 8081))).text("/metrics")
    assert (stream.lost, stream.duplicates) == (0, 0)


@pytest.mark.parametrize(
    ("victim", "cut_first"), [("s3", False), ("s1", True)], ids=["master", "planner"]
)
def test_a_link_cut_as_an_instance_dies_is_healed_and_the_rest_loses_nothing(victim, cut_first):
    with running() as (lab, cluster), lab.stream(*VIDEO) as healthy:
        cluster.api.json("/api/v1/slices/x", "PUT", b"nodes: {n: {}}")
        steps = [lambda: lab.cut("s1", "s3"), lambda: cluster.instances[victim].stop(kill=True)]
        with lab.stream(*ALARMS) as hit:
            for step in steps if cut_first else steps[::-1]:
                step()
            at_home(lab, cluster, set(SITES) - {victim})
        assert (hit.flowing, lab.slices()["x"]["state"]) == (True, "up")
        with lab.stream(*ALARMS) as healed:
            cluster.start()
            at_home(lab, cluster, SITES)
    assert (healthy.lost, healed.lost) == (0, 0)


@pytest.mark.parametrize("victim", ["s3", "s1"], ids=["a master", "the planner"])
def test_an_instance_paused_past_its_lease_overwrites_nothing(victim):
    with running() as (lab, cluster), lab.stream(*VIDEO) as healthy:
        term = cluster.api.json("/api/v1/cluster")["term"]
        cluster.pause(victim)
        lab.cut("s1", "s3")
        at_home(lab, cluster, set(SITES) - {victim})
        assert (cluster.api.json("/api/v1/cluster")["term"] > term) == (victim == "s1")
        # The sleeper would choose the detour by s2, so make another the right one.
        cluster.api.json("/api/v1/drains/links/s1--s2", "PUT")
        lab.settle()
        before = lab.slices()
        with lab.stream(*ALARMS) as healed:
            cluster.pause(victim, paused=False)
            at_home(lab, cluster, SITES)
            assert lab.slices() == before
            lab.kill_controller()
            lab.start_controller()
            at_home(lab, cluster, SITES)
        assert lab.slices() == before
        assert not [line for line in lab.log() if "from outside" in line]
    assert (healthy.lost, healed.lost) == (0, 0)


def test_without_etcd_it_heals_and_says_so_and_catches_up_afterwards():
    with running() as (lab, cluster), ExitStack() as stack:
        healthy = stack.enter_context(lab.stream(*VIDEO))

        def errors():
            return cluster.api.json("/api/v1/status")["errors"]

        cluster.etcd.stop()
        lab.wait_until(lambda: "etcd is unreachable" in str(errors()))
        assert cluster.api.get("/api/v1/drains/switches/s4", "PUT")[0] == 503
        cluster.instances["s3"].stop(kill=True)
        lab.cut("s1", "s3")
        at_home(lab, cluster, ["s1", "s5"])
        assert lab.reaches(*ALARMS, timeout=5)
        lab.mend("s1", "s3")
        lab.settle()
        healed = lab.slices()
        cluster.etcd.start()
        lab.wait_until(lambda: not errors())
        lab.kill_controller()
        at_home(lab, cluster, ["s5"])
        assert lab.slices() == healed
        assert cluster.api.json("/api/v1/drains")["switches"] == []
    assert healthy.lost == 0


def test_a_planner_that_wakes_just_after_the_election_takes_no_switch_with_it():
    with running() as (lab, cluster):
        cluster.pause("s1")
        lab.wait_until(lambda: sum("now plans" in line for line in lab.log()) == 2)
        cluster.pause("s1", paused=False)
        at_home(lab, cluster, SITES)
        planner = cluster.planner
        cluster.etcd.pause()
        lab.wait_until(lambda: len(cluster.api.json("/api/v1/status")["errors"]) >= 3)
        cluster.etcd.pause(paused=False)
        lab.wait_until(lambda: not cluster.api.json("/api/v1/status")["errors"])
        for link in ("s1", "s3"), ("s2", "s5"):
            lab.cut(*link)
        lab.settle()
        assert (lab.reaches(*ALARMS, timeout=5), cluster.planner) == (True, planner)


def test_a_cluster_runs_under_real_ryu():
    with running(python=python_of("ryu")) as (lab, cluster):
        lab.kill_controller()
        lab.cut("s1", "s3")
        at_home(lab, cluster, ["s3", "s5"])
        assert lab.reaches(*ALARMS, timeout=5)


def test_an_instance_listens_for_the_others_where_it_is_told_to():
    variables = {"RYU_PSR_STATE": Etcd.url, "RYU_PSR_SITE": "s1", "RYU_PSR_PEER": "127.0.0.2:7100"}
    with Etcd(), Controller(NETWORK, variables=variables):
        socket.create_connection(("127.0.0.2", 7100)).close()
        flags = "--ofp-tcp-listen-port", "6654"
        [taken] = refusal("os-ken", *flags, RYU_PSR_CONFIG=str(NETWORK), **variables)
        assert "RYU_PSR_PEER: cannot listen" in taken
