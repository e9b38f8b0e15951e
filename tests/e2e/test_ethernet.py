"""A slice is one isolated Ethernet network."""

import os
import select
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import pytest

from ryu_psr import Lab
from ryu_psr.lab.traffic import host_socket
from tests.e2e.wire import BROADCAST, Wire
from tests.lab.programs import ROOT

pytestmark = pytest.mark.lab

HOSTS = [("grid", "control"), ("grid", "plant"), ("grid", "town")]
HOSTS += [("bank", "ledger"), ("bank", "mirror")]


@pytest.fixture(scope="module")
def lab():
    with Lab(ROOT / "configs/survives.yaml") as running:
        yield running


@pytest.fixture
def wire(lab):
    with Wire({host: lab.host(*host) for host in HOSTS}) as opened:
        yield opened


@pytest.mark.parametrize("sender", HOSTS)
def test_a_broadcast_reaches_each_host_of_its_slice_once_and_no_other(wire, sender):
    others = {host: 1 for host in HOSTS if host[0] == sender[0] and host != sender}
    assert wire.deliveries(sender, BROADCAST) == others


def test_two_slices_use_the_same_addresses(lab, wire):
    plant, mirror = lab.host("grid", "plant"), lab.host("bank", "mirror")
    assert (plant.IP(), plant.MAC()) == (mirror.IP(), mirror.MAC())
    assert lab.reaches("grid", "control", "plant")
    assert lab.reaches("bank", "ledger", "mirror")
    lab.wait_until(lambda: wire.deliveries(HOSTS[0], plant.MAC()) == {("grid", "plant"): 1})
    assert wire.deliveries(("bank", "ledger"), plant.MAC()) == {("bank", "mirror"): 1}


def test_a_full_packet_passes_unbroken(lab):
    assert ", 0% packet loss" in lab.host("grid", "town").cmd("ping -c 1 -s 1472 -M do 10.0.0.1")


def test_tcp_carries_a_file(lab):
    data = os.urandom(1 << 20)
    with ExitStack() as stack:
        listener, client = (
            stack.enter_context(
                host_socket(lab.host("bank", n), socket.AF_INET, socket.SOCK_STREAM)
            )
            for n in ("mirror", "ledger")
        )
        listener.bind(("", 5000))
        listener.listen()
        client.connect(("10.0.0.2", 5000))
        server = stack.enter_context(listener.accept()[0])
        stack.enter_context(ThreadPoolExecutor()).submit(client.sendall, data)
        assert server.recv(len(data), socket.MSG_WAITALL) == data


@pytest.mark.parametrize("target", ["10.0.0.2", "10.255.255.255"])
def test_a_meter_holds_a_link_to_its_bandwidth(lab, target):
    assert lab.reaches("grid", "control", "plant")
    with ExitStack() as stack:
        sender, receiver = (
            stack.enter_context(host_socket(lab.host("grid", n), socket.AF_INET, socket.SOCK_DGRAM))
            for n in ("control", "plant")
        )
        sender.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        receiver.bind(("", 5000))
        start, sent, received = time.monotonic(), 0, 0
        for _ in range(1000):
            with suppress(OSError):
                sent += sum(sender.sendto(bytes(1400), (target, 5000)) for _ in range(5))
            while select.select([receiver], [], [], 0.0005)[0]:
                received += len(receiver.recv(2048))
        allowed = 10e6 / 8 * (time.monotonic() - start + 0.3)  # the rate, and one burst
    assert 0 < received <= allowed < sent
