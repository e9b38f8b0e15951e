"""The lab without a controller, on flows written by hand."""

import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from ryu_psr import InputError, Lab
from ryu_psr.lab.system import run
from ryu_psr.lab.traffic import host_socket

pytestmark = pytest.mark.lab

NETWORK = Path(__file__).with_name("bare.yaml")
HUB, BLUE = "New York; exit", "blue $(sky)"
NORTH, SOUTH, WEST = 2, 3, 4  # the hub's ports; blue-a has 1
BRIEFLY = 0.3


@pytest.fixture(scope="module")
def running():
    with Lab(NETWORK, controller=False) as lab:
        yield lab


@pytest.fixture
def lab(running):
    """Slice red, joined over the link called north."""
    for switch in (HUB, "s2", "s3"):
        running.revive(switch)
    for link in ("north", "south", "west"):
        running.mend(link)
    join(running, HUB, 10, NORTH)
    join(running, "s2", 10, 1)
    join(running, "s3", 10, 1)
    assert running.reaches("red", "a", "b", timeout=10)
    return running


def join(lab, switch, a, b):
    dpctl = lab.switch(switch).dpctl
    assert dpctl("del-flows") == ""
    assert dpctl("add-flow", f"in_port={a},actions={b}") == ""
    assert dpctl("add-flow", f"in_port={b},actions={a}") == ""


def carriers(lab, switch):
    """Whether each of a switch's ports has a carrier, by port number."""
    ports = lab.switch(switch).intfs.items()
    return {n: Path(f"/sys/class/net/{p}/operstate").read_text() == "up\n" for n, p in ports if n}


def test_switches_have_their_dpid_and_the_settings_that_the_controller_needs(lab):
    columns = ["datapath_id", "protocols", "fail_mode", "other_config:disable-in-band"]
    settings = run("ovs-vsctl", "get", "bridge", lab.switch(HUB).name, *columns).split()
    assert settings == ["ff00000000000001", "[OpenFlow13]", "secure", '"true"']


def test_hosts_carry_tcp_in_full_size_packets(lab):
    a, b = lab.host("red", "a"), lab.host("red", "b", at="s2")
    payload = bytes(range(256)) * 1000
    with (
        host_socket(b, socket.AF_INET, socket.SOCK_STREAM) as server,
        host_socket(a, socket.AF_INET, socket.SOCK_STREAM) as client,
        ThreadPoolExecutor() as threads,
    ):
        server.bind(("", 5000))
        server.listen()
        client.settimeout(10)
        client.connect((b.IP(), 5000))
        threads.submit(client.sendall, payload)
        with server.accept()[0] as connection, connection.makefile("rb") as received:
            assert received.read(len(payload)) == payload


def test_hosts_have_no_ipv6_address(lab):
    assert "inet6" not in lab.host("red", "a").cmd("ip address")


def test_an_answer_from_another_slice_does_not_count_as_reaching(lab):
    join(lab, "s2", 20, 1)
    assert lab.host("red", "b", at="s2").IP() == lab.host(BLUE, "b").IP()
    assert not lab.reaches("red", "a", "b", timeout=BRIEFLY)


def test_cutting_by_name_spares_the_parallel_link(lab):
    lab.cut("south")
    assert carriers(lab, HUB)[SOUTH] is False
    assert lab.reaches("red", "a", "b")


def test_cutting_a_pair_cuts_every_link_between_them(lab):
    lab.cut("s2", HUB)
    assert {port for port, up in carriers(lab, HUB).items() if not up} == {NORTH, SOUTH}
    assert not lab.reaches("red", "a", "b", timeout=BRIEFLY)
    lab.mend(HUB, "s2")
    assert lab.reaches("red", "a", "b", timeout=10)


def test_a_black_hole_drops_everything_while_its_ports_stay_up(lab):
    lab.black_hole("north")
    assert not lab.reaches("red", "a", "b", timeout=BRIEFLY)
    lab.wait_until(lambda: all(carriers(lab, HUB).values()))
    lab.mend("north")
    assert lab.reaches("red", "a", "b", timeout=10)


def test_a_killed_switch_leaves_its_neighbours_ports_up_and_comes_back_empty(lab):
    lab.kill("s2")
    assert not lab.reaches("red", "a", "b", timeout=BRIEFLY)
    lab.wait_until(lambda: all(carriers(lab, HUB).values()))
    lab.revive("s2")
    assert "actions" not in lab.switch("s2").dpctl("dump-flows")
    join(lab, "s2", 10, 1)
    assert lab.reaches("red", "a", "b", timeout=10)


@pytest.mark.parametrize("fault", [Lab.cut, Lab.black_hole])
def test_reviving_a_switch_does_not_mend_its_links(lab, fault):
    fault(lab, "north")
    lab.kill("s2")
    lab.revive("s2")
    join(lab, "s2", 10, 1)
    assert not lab.reaches("red", "a", "b", timeout=BRIEFLY)


def test_an_undisturbed_stream_loses_nothing(lab):
    with lab.stream("red", "a", "b") as stream:
        assert str(stream) == "red, a to b: not measured yet"
    assert stream.sent >= 20
    assert (stream.lost, stream.duplicates, stream.outage_ms, stream.flowing) == (0, 0, 0, True)


def test_streams_follow_a_node_to_its_standby_host_in_both_directions(lab):
    with lab.stream("red", "a", "b") as there, lab.stream("red", "b", "a") as back:
        lab.kill("s2")
        join(lab, HUB, 10, WEST)
    for stream in (there, back):
        assert stream.flowing
        assert 0 < stream.lost < stream.sent
        assert stream.outage_ms > 0


def test_a_stream_counts_duplicates(lab):
    lab.switch("s2").dpctl("add-flow", "in_port=2,actions=10")
    lab.switch(HUB).dpctl("add-flow", f"in_port=10,actions={NORTH},{SOUTH}")
    with lab.stream("red", "a", "b") as stream:
        pass
    assert stream.duplicates > 0
    assert stream.lost == 0


def test_a_stream_tells_when_traffic_does_not_come_back_or_never_starts(lab):
    with lab.stream("red", "a", "b") as stream:
        lab.cut("north")
    assert not stream.flowing
    assert "did not come back" in str(stream)
    with pytest.raises(TimeoutError, match="no probe arrived"), lab.stream("red", "a", "b"):
        pass


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda lab: lab.kill("s22"), 'no switch "s22" (did you mean "s2"?)'),
        (lambda lab: lab.cut("nroth"), 'no link "nroth" (did you mean "north"?)'),
        (lambda lab: lab.cut("s2", "s3"), "no link between s2 and s3"),
        (lambda lab: lab.host("green", "a"), 'no slice "green"'),
        (lambda lab: lab.host(BLUE, "relay"), "node relay has no `ports`"),
        (lambda lab: lab.host("red", "b", at=HUB), "only on s2, s3"),
        (lambda lab: lab.reaches("red", "a", "a"), "needs two nodes"),
    ],
)
def test_wrong_names_are_explained(running, call, message):
    with pytest.raises(InputError) as raised:
        call(running)
    assert message in str(raised.value)


def test_waits_that_run_out_say_what_they_waited_for(running):
    with pytest.raises(TimeoutError, match=r"condition at .*test_bare_lab.py:\d+ is still false"):
        running.wait_until(lambda: False, timeout=0)
    with pytest.raises(TimeoutError, match="no controller answers"):
        running.settle(timeout=0)


def test_a_second_lab_is_refused_and_the_first_keeps_working(lab):
    with pytest.raises(RuntimeError, match="running already"), Lab(NETWORK, controller=False):
        pass
    assert lab.reaches("red", "a", "b")
