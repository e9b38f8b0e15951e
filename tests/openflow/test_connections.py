"""Switches that come and go, stall or talk nonsense, against the real process."""

import operator
import resource
import socket
import ssl
from contextlib import ExitStack, suppress

import pytest
from os_ken.ofproto import ofproto_v1_3 as ofp

from ryu_psr import load_network
from ryu_psr.lab.system import poll
from tests.openflow.fake_switch import CONTROLLER, FakeSwitch, hung_up, message
from tests.openflow.running import NETWORK, connected, footprint, logged, running, under_both

pytestmark = [pytest.mark.lab, under_both]

# How far a switch gets: its first bytes, its features, its ports, its rules, a round of probes.
STAGES = [
    ofp.OFPT_HELLO,
    ofp.OFPT_FEATURES_REQUEST,
    ofp.OFPT_MULTIPART_REQUEST,
    ofp.OFPT_FLOW_MOD,
    ofp.OFPT_ECHO_REQUEST,
]


def start_network(stack, controller):
    substrate = load_network(NETWORK).substrate
    hosts = {"s1": ["sensor"], "s2": ["cache"], "s4": ["cache"], "s5": ["desk", "viewer"]}
    switches = [
        FakeSwitch(s.dpid, enumerate((f"{s.name}-{host}" for host in hosts.get(s.name, ())), 1))
        for s in substrate.switches
    ]
    for link in substrate.links:
        switches[link.ends[0]].plug(switches[link.ends[1]])
    for switch in switches:
        stack.enter_context(switch).connect().serve()
    assert poll(lambda: controller.api.ok("/readyz"), timeout=30), controller.log_tail()
    return switches


def reconnect(times):
    """Each time, get to some stage and leave: politely, by a reset, or in mid-message."""
    served = 0
    for turn in range(times):
        with FakeSwitch(100 + turn % 4, {1: "eth1", 2: "eth2"}).connect() as switch:
            served += switch.answer_until(STAGES[turn % len(STAGES)])
            if turn % 3 == 1:
                switch.send(message(ofp.OFPT_ECHO_REQUEST, bytes(100))[: turn % 100])
            switch.close(reset=turn % 3 == 2)
    return served


def test_a_thousand_reconnects_some_half_open_leave_nothing_behind(framework):
    with running(framework) as controller, ExitStack() as stack:
        start_network(stack, controller)
        idle = footprint(controller)
        # These never close, like a switch that has lost its power.
        silent = [stack.enter_context(socket.create_connection(CONTROLLER)) for _ in range(10)]
        for turn in range(40):
            switch = stack.enter_context(FakeSwitch(200 + turn, {1: "eth1"}).connect())
            assert switch.answer_until(STAGES[turn % len(STAGES)])
            silent.append(switch.socket)
        reconnect(100)
        warm = footprint(controller)
        assert reconnect(1000) > 900  # one may overtake the end of its last connection
        assert poll(lambda: all(map(hung_up, silent)), timeout=60, interval=0.2)

        def grown():
            now = footprint(controller)
            return max(now.threads - idle.threads, now.descriptors - idle.descriptors)

        assert poll(lambda: grown() <= 0, timeout=30), (idle, footprint(controller))
        assert footprint(controller).megabytes < warm.megabytes + 2
        assert connected(controller) >= {"s1", "s2", "s3", "s4", "s5"}
        assert controller.api.json("/api/v1/slices")["slices"]["alarms"]["state"] == "up"


def test_a_switch_that_stops_reading_delays_no_other(framework, tmp_path):
    # With this patience, a write that blocked the loop would outlast the test.
    (tmp_path / "ryu.conf").write_text("[DEFAULT]\nsocket_timeout = 1000\n")
    flags = "--config-file", tmp_path / "ryu.conf"
    with running(framework, flags=flags) as controller, ExitStack() as stack:
        s1, s2, s3, s4, s5 = start_network(stack, controller)
        s2.stall()
        # The replies fill every buffer on their way, but not the controller's memory.
        before = footprint(controller).megabytes
        s2.socket.settimeout(30)
        for _ in range(1000):
            s2.socket.sendall(message(ofp.OFPT_ECHO_REQUEST, bytes(60_000)))
        assert footprint(controller).megabytes < before + 20
        # A new host of the video slice: s2 is owed a rule too, and never confirms it.
        learned = len(s5.flows)
        s5.packet_in(2, bytes.fromhex("ffffffffffff 020000000077 88b5") + bytes(46))
        assert poll(lambda: len(s5.flows) == learned + 2, timeout=10)
        before = [dict(switch.flows) for switch in (s1, s4, s5)]
        s1.set_port(next(port for port, (peer, _) in s1.peers.items() if peer is s3), up=False)

        def rerouted():
            return all(map(operator.ne, before, (s1.flows, s4.flows, s5.flows)))

        assert poll(rerouted, timeout=10), controller.log_tail()
        assert controller.api.json("/api/v1/slices")["slices"]["alarms"]["state"] == "up"
        assert not hung_up(s2.socket)


def client_hello():
    outgoing = ssl.MemoryBIO()
    client = ssl.create_default_context().wrap_bio(ssl.MemoryBIO(), outgoing)
    with suppress(ssl.SSLWantReadError):
        client.do_handshake()
    return outgoing.read()


def test_what_is_not_openflow_costs_a_line_and_the_listener_goes_on(framework):
    with running(framework) as controller:
        for data in client_hello(), b"GET / HTTP/1.1\r\n\r\n", b"\xff" * 8, b"\x01\0\0\x08\0\0\0\0":
            with socket.create_connection(CONTROLLER) as stranger:
                stranger.sendall(data + bytes(0 if data[0] == 1 else 1 << 16))
                assert poll(lambda: hung_up(stranger), timeout=10), data
        # Zeros are lengths of 0, on which the framework's parser would never come to an end.
        malformed = [message(kind, body) for kind in range(31) for body in (b"\xff", bytes(64))]
        malformed += [
            message(ofp.OFPT_MULTIPART_REPLY, bytes([0, n, *[0] * 94])) for n in range(14)
        ]
        for dpid, data in enumerate(malformed, 100):
            with FakeSwitch(dpid).connect() as switch:
                assert switch.answer_until(ofp.OFPT_BARRIER_REQUEST)
                switch.send(data + message(ofp.OFPT_ECHO_REQUEST))
                assert switch.answer_until(ofp.OFPT_ECHO_REPLY) or hung_up(switch.socket)
        with FakeSwitch(1).connect() as switch:
            assert switch.answer_until(ofp.OFPT_BARRIER_REQUEST)
        for told in "does not speak OpenFlow", "unsupported version 0x1", "malformed OpenFlow":
            assert len(logged(controller, told)) == 1


def test_the_listener_outlasts_a_lack_of_descriptors(framework):
    with running(framework) as controller:
        limit = footprint(controller).descriptors + 5
        resource.prlimit(controller.process.pid, resource.RLIMIT_NOFILE, (limit, limit))
        with ExitStack() as stack:
            for _ in range(20):
                stack.enter_context(socket.create_connection(CONTROLLER))
            assert poll(lambda: logged(controller, "Too many open files"), timeout=10)
        with FakeSwitch(1).connect() as switch:
            assert switch.answer_until(ofp.OFPT_BARRIER_REQUEST)


def test_another_app_hears_the_switches_and_writes_to_them(framework, tmp_path, monkeypatch):
    (tmp_path / "guest.py").write_text(GUEST)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")
    with running(framework, flags=["--app-lists", "guest"]) as controller, ExitStack() as stack:
        switch, *_ = start_network(stack, controller)
        switch.packet_in(1, bytes(12) + b"\x88\xb5 a guest's frame")
        assert poll(lambda: switch.received[ofp.OFPT_GET_CONFIG_REQUEST], timeout=10)
        switch.close()
        assert poll(lambda: logged(controller, "the guest lost 1"), timeout=10)


GUEST = """
from ryu_psr.openflow.framework import App, handler, ofp_event, on, parser


class Guest(App):
    @on(ofp_event.EventOFPPacketIn, [handler.MAIN_DISPATCHER])
    def heard(self, event):
        if b"guest" in event.msg.data:
            event.msg.datapath.send_msg(parser.OFPGetConfigRequest(event.msg.datapath))

    @on(ofp_event.EventOFPStateChange, [handler.DEAD_DISPATCHER])
    def lost(self, event):
        self.logger.warning("the guest lost %s", event.datapath.id)
"""


def test_it_dials_a_switch_that_listens_and_dials_again(framework):
    with socket.create_server(("127.0.0.1", 7002)) as server:
        server.settimeout(30)
        with running(framework, flags=["--ofp-switch-address-list", "127.0.0.1:7002"]):
            for _ in range(2):
                with FakeSwitch(1, {1: "eth1"}) as switch:
                    switch.socket, _ = server.accept()
                    switch.send(message(ofp.OFPT_HELLO))
                    assert switch.answer_until(ofp.OFPT_FLOW_MOD)
