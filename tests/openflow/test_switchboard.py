"""The switchboard in this process, on real sockets, with a clock that the test turns."""

import select
import socket
import struct
import sys
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from os_ken.controller.ofp_handler import OFPHandler

from ryu_psr.control.core import Core
from ryu_psr.openflow import loop
from ryu_psr.openflow.framework import Poller, app_manager, ofp
from ryu_psr.openflow.switchboard import Switchboard
from tests.openflow.fake_switch import FakeSwitch, hung_up, message


class Bench(ExitStack):
    def __init__(self):
        super().__init__()
        self.now = 0
        self.core, self.loop = Core(None, key=b"test"), loop.Loop()
        self.board = Switchboard(self.loop, self.core)
        self._server = self.enter_context(socket.create_server(("127.0.0.1", 0)))
        self.address = self._server.getsockname()

    @property
    def connected(self):
        return self.core.status().connected

    def connect(self, switch=None, host="192.0.2.1"):
        """Serve a switch until it is sent rules, or turned away."""
        switch = self.enter_context(switch or FakeSwitch(1, {1: "eth1"}))
        switch.connect(self.address)
        self.adopt(host)
        self.serve(switch, lambda: switch.received[ofp.OFPT_FLOW_MOD] or hung_up(switch.socket))
        return switch

    def adopt(self, host="192.0.2.1"):
        self.connection = self.board.adopt(self._server.accept()[0], (host, 1234))
        self.callback(self.connection.hang_up)

    def flood(self, switch, done):
        """Send echo requests, and read no reply."""
        for _ in range(1000):
            switch.send(message(ofp.OFPT_ECHO_REQUEST, bytes(30_000)))
            self.loop.read(0.001)
            self.board.step(self.now)
            if done():
                return
        raise AssertionError("still waiting")

    def serve(self, switch, done):
        for _ in range(10_000):
            self.loop.read(0.001)
            self.board.step(self.now)
            if done():
                return
            if switch and select.select([switch.socket], [], [], 0)[0]:
                switch.answer()
        raise AssertionError("still waiting")


@pytest.fixture
def bench(monkeypatch):
    handshake = OFPHandler()
    app_manager.register_app(handshake)
    with Bench() as bench:
        monkeypatch.setattr(loop, "time", SimpleNamespace(monotonic=lambda: bench.now))
        yield bench
    app_manager.unregister_app(handshake)


def test_a_second_switch_with_the_same_dpid_gets_one_error_and_the_first_stays(bench, caplog):
    first = bench.connect()
    others = [bench.connect(host="192.0.2.2") for _ in range(3)]
    assert [hung_up(switch.socket) for switch in (first, *others)] == [False, True, True, True]
    assert bench.connected == {1}
    assert ["192.0.2.2 has dpid 0000000000000001" in line for line in caplog.messages] == [True]


def test_a_switch_may_replace_its_own_half_open_connection(bench, caplog):
    first = bench.connect()
    bench.now = 1
    bench.serve(None, lambda: True)  # it is sent an echo request
    bench.now = 3
    second = bench.connect()
    assert (hung_up(first.socket), hung_up(second.socket), bench.connected) == (True, False, {1})
    assert "dpid" not in caplog.text


def test_a_closed_connection_is_noticed_at_once(bench):
    switch = bench.connect()
    assert bench.connected == {1}
    switch.close()
    bench.serve(None, lambda: not bench.connected)


def test_a_refused_rule_is_reported(bench, caplog):
    class Full(FakeSwitch):
        def _obey(self, kind, body, xid):
            if kind == ofp.OFPT_FLOW_MOD:
                cause = struct.pack("!HH", ofp.OFPET_FLOW_MOD_FAILED, ofp.OFPFMFC_TABLE_FULL)
                self.send(message(ofp.OFPT_ERROR, cause, xid))
            else:
                super()._obey(kind, body, xid)

    bench.serve(bench.connect(Full(1, {1: "eth1"})), lambda: "refused a flow" in caplog.text)
    assert "TABLE_FULL" in caplog.text
    assert bench.core.status().not_ready == "some rules could not be installed"


def test_a_switch_that_dies_between_two_answers_is_given_up_on(bench):
    switch = bench.connect()
    switch.send(message(ofp.OFPT_BARRIER_REPLY))
    bench.loop.read(10)
    for now in 1, 20:
        bench.board.sweep(now)
    assert not bench.connected
    bench.serve(None, lambda: hung_up(switch.socket))


def test_a_message_may_arrive_a_byte_at_a_time(bench):
    switch = bench.connect()
    for byte in message(ofp.OFPT_ECHO_REQUEST, b"hello"):
        switch.send(bytes([byte]))
        bench.loop.read(10)
    bench.serve(switch, lambda: switch.received[ofp.OFPT_ECHO_REPLY])


def test_a_switch_that_talks_but_never_reads_is_given_up_on(bench):
    switch = bench.connect()
    bench.flood(switch, lambda: bench.connection.backlog > 500_000)
    for now, left in (10, {1}), (20, set()):
        bench.now = now
        switch.send(message(ofp.OFPT_ECHO_REPLY))
        bench.loop.read(10)
        bench.board.sweep(now)
        assert bench.connected == left


def test_a_stranger_cannot_pile_up_replies_before_the_handshake(bench):
    stranger = bench.enter_context(FakeSwitch(1)).connect(bench.address)
    bench.adopt()
    bench.flood(stranger, lambda: not bench.connection.is_active)


def test_an_error_in_one_event_loses_none_that_came_with_it(bench, monkeypatch, caplog):
    switch = bench.connect()
    monkeypatch.setattr(bench.core, "handle", lambda *_: 1 / 0)
    switch.send(message(ofp.OFPT_ECHO_REPLY) + message(ofp.OFPT_ECHO_REQUEST))
    bench.serve(switch, lambda: switch.received[ofp.OFPT_ECHO_REPLY])
    assert "ZeroDivisionError" in caplog.text


def test_what_arrives_during_a_stall_is_read_before_the_next_tick(bench, monkeypatch):
    order = []

    def stall(*_):
        """A wait that spans SIGSTOP and SIGCONT returns nothing, whatever has arrived."""
        monkeypatch.setattr(Poller, "wait", wait)
        bench.loop.post(lambda _: order.append("read"))
        bench.now += 60
        return []

    wait = Poller.wait
    monkeypatch.setattr(Poller, "wait", stall)
    with pytest.raises(SystemExit):
        bench.loop.run(tick=lambda _: order.append("tick"), step=sys.exit)
    assert order == ["read", "tick"]
