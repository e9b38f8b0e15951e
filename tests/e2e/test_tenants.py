"""What a host can and cannot do to the others."""

import itertools
import os
import re
import threading
import time
from contextlib import contextmanager, suppress

import pytest

from ryu_psr.control.programming.addresses import PER_PORT
from ryu_psr.forwarding.pipeline import REPORTS_PER_SECOND
from tests.e2e.wire import BROADCAST, EXPERIMENTAL, Wire, address
from tests.openflow.running import footprint, logged

pytestmark = pytest.mark.lab

HOSTS = [("alarms", "sensor"), ("alarms", "desk"), ("video", "cache"), ("video", "viewer")]
SENSOR, DESK, CACHE, VIEWER = HOSTS  # the desk and the viewer share a switch
CUSTOMER, SERVICE, OLD_SERVICE = b"\x81\x00", b"\x88\xa8", b"\x91\x00"


@pytest.fixture
def wire(lab):
    with Wire({host: lab.host(*host) for host in HOSTS}) as opened:
        yield opened


def tags_in_use(lab):
    """Each tag that some rule takes, with every priority."""
    shown = "".join(lab.switch(f"s{n}").dpctl("dump-flows") for n in range(1, 6))
    numbers = set(map(int, re.findall(r"dl_vlan=(\d+)", shown)))
    assert numbers
    return [(priority << 13 | n).to_bytes(2) for n in numbers | {0, 4095} for priority in range(8)]


def test_no_tag_takes_a_frame_to_another_slice(lab, wire):
    tags, token, strays, plain = tags_in_use(lab), os.urandom(46), set(), set()
    shapes = [CUSTOMER], [SERVICE], [OLD_SERVICE], [CUSTOMER] * 2, [SERVICE, CUSTOMER]
    stacks = [b"".join(kind + tag for kind in shape) for shape in shapes for tag in tags]
    stacks += [outer + bytes(2) + CUSTOMER + tag for outer in (CUSTOMER, SERVICE) for tag in tags]
    for sender in HOSTS:
        own = wire.hosts[sender].MAC()
        targets = {BROADCAST} | {host.MAC() for host in wire.hosts.values()} - {own}
        for stack, target in itertools.product([*stacks, b""], targets):
            start = address(target) + address(own) + stack
            wire.sockets[sender].send(start + EXPERIMENTAL + token + bytes([len(stack)]))
            # Read as we go, so that no buffer on the way overflows and hides a stray.
            for host, frame in wire.arrivals(lambda f: token in f, 0.0002 if stack else 0.1):
                (strays if host[0] != sender[0] else plain).add((sender, host, frame[-1]))
    assert not strays
    assert {sender for sender, _, tagged in plain if not tagged} == set(HOSTS)


def test_forged_addresses_neither_reach_another_slice_nor_draw_its_frames(lab, wire):
    secret = "02:00:00:00:77:01"  # only the viewer has it
    cache = wire.hosts[CACHE].MAC()
    assert wire.deliveries(VIEWER, BROADCAST, source=secret) == {CACHE: 1}
    assert wire.deliveries(DESK, secret) == {SENSOR: 1}
    assert wire.deliveries(DESK, BROADCAST, source=secret) == {SENSOR: 1}
    assert wire.deliveries(CACHE, secret) == {VIEWER: 1}
    for source in BROADCAST, "00:00:00:00:00:00":
        assert wire.deliveries(DESK, cache, source=source).keys() <= {SENSOR}
    assert lab.reaches("video", "cache", "viewer")


@contextmanager
def flooding(raw, frame):
    """Send `frame(n)` for n = 0, 1, ... and yield a function that tells how far it has come."""
    sent, stop = 0, threading.Event()

    def flood():
        nonlocal sent
        while not stop.wait(0.001):
            for _ in range(20):
                with suppress(OSError):
                    raw.send(frame(sent))
                    sent += 1

    thread = threading.Thread(target=flood)
    thread.start()
    try:
        yield lambda: sent
    finally:
        stop.set()
        thread.join()


FLOODS = {
    "packets": lambda n: address(BROADCAST) + address("02:00:00:00:88:01") + EXPERIMENTAL,
    "lldp": lambda n: address("01:80:c2:00:00:0e") + address("02:00:00:00:88:01") + b"\x88\xcc",
    "addresses": lambda n: address(BROADCAST) + b"\x06\x00" + n.to_bytes(4) + EXPERIMENTAL,
}


@pytest.mark.parametrize("kind", FLOODS)
def test_a_flood_from_one_host_fails_no_link_and_a_cut_still_heals(lab, controller, wire, kind):
    failures, before = len(logged(controller, " failed")), footprint(controller)
    ignored, start = lab.metrics()["ryu_psr_ignored_lldp_total"], time.monotonic()
    hop = lab.slices()["alarms"]["links"][0]["path"][:2]
    with flooding(wire.sockets[VIEWER], lambda n: FLOODS[kind](n) + os.urandom(90)) as sent:
        lab.wait_until(lambda: sent() > 20_000)
        lab.cut(*hop)
        lab.settle()
        assert lab.reaches("alarms", "sensor", "desk")
    lab.mend(*hop)
    lab.settle()
    [failure] = logged(controller, " failed")[failures:]
    assert "link {}--{} failed".format(*hop) in failure
    allowed = REPORTS_PER_SECOND * (time.monotonic() - start + 2)
    assert lab.metrics()["ryu_psr_ignored_lldp_total"] - ignored <= allowed
    assert lab.switch("s5").dpctl("dump-flows").count("dl_src=06:00") <= min(allowed, PER_PORT)
    assert footprint(controller).megabytes < before.megabytes + 20
