"""OpenFlow over TLS, with Ryu's flags."""

import os
import socket
import ssl
from contextlib import ExitStack, suppress

import pytest
from os_ken.ofproto import ofproto_v1_3 as ofp

from ryu_psr import Lab
from ryu_psr.lab.system import poll, run
from tests.openflow.fake_switch import CONTROLLER, FakeSwitch, message
from tests.openflow.running import (
    NETWORK,
    connected,
    footprint,
    logged,
    refusal,
    running,
    under_both,
)

pytestmark = pytest.mark.lab

SWITCHES = {"s1", "s2", "s3", "s4", "s5"}


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    """A folder with NAME.key and NAME.pem. The stranger's come from another authority."""
    folder = tmp_path_factory.mktemp("keys")
    signers = {"ca": None, "other": None, "controller": "ca", "switch": "ca", "stranger": "other"}
    for name, signer in signers.items():
        signing = ["-CA", folder / f"{signer}.pem", "-CAkey", folder / f"{signer}.key"]
        run(
            *["openssl", "req", "-x509", "-nodes", "-newkey", "ec"],
            *["-pkeyopt", "ec_paramgen_curve:P-256", "-subj", f"/CN={name}"],
            *["-keyout", folder / f"{name}.key", "-out", folder / f"{name}.pem"],
            *(signing if signer else []),
        )
    return folder


def flags(keys, key="controller.key", cert="controller.pem", ca="ca.pem"):
    given = {"--ctl-privkey": key, "--ctl-cert": cert, "--ca-certs": ca}
    return [f"{flag}={keys / name}" for flag, name in given.items() if name]


def client(keys, name):
    context = ssl.create_default_context(cafile=keys / "ca.pem")
    context.check_hostname = False
    if name:
        context.load_cert_chain(keys / f"{name}.pem", keys / f"{name}.key")
    return context


def is_served(tls):
    with FakeSwitch(1) as switch, suppress(ssl.SSLError, ConnectionError):
        return switch.connect(tls=tls).answer_until(ofp.OFPT_BARRIER_REQUEST)
    return False


@under_both
def test_open_vswitch_is_refused_with_a_wrong_certificate_and_served_with_a_good_one(
    framework, keys
):
    def present(name):
        run("ovs-vsctl", "set-ssl", keys / f"{name}.key", keys / f"{name}.pem", keys / "ca.pem")
        for switch in SWITCHES:
            run("ovs-vsctl", "del-controller", switch)
            run("ovs-vsctl", "set-controller", switch, "ssl:127.0.0.1:6653")

    with Lab(NETWORK, controller=False) as lab:
        present("stranger")
        with running(framework, flags=flags(keys)) as controller:
            lab.wait_until(lambda: logged(controller, "certificate verify failed"), timeout=15)
            assert connected(controller) == set()
            present("switch")
            lab.wait_until(lambda: connected(controller) == SWITCHES, timeout=15)
            lab.settle()
            assert lab.reaches("alarms", "sensor", "desk")
            lab.cut("s1", "s3")
            lab.settle()
            assert lab.reaches("alarms", "sensor", "desk")
            assert len(logged(controller, "certificate verify failed")) == 1


@under_both
def test_bad_and_silent_clients_are_dropped_and_the_listener_goes_on(framework, keys, tmp_path):
    (tmp_path / "ryu.conf").write_text("[DEFAULT]\nsocket_timeout = 1\n")
    given = *flags(keys), "--config-file", tmp_path / "ryu.conf"
    with running(framework, flags=given) as controller, ExitStack() as stack:
        idle = footprint(controller)
        for data in b"", b"\x16\x03\x01\x02\x00\x01", b"GET / HTTP/1.1\r\n\r\n":
            stack.enter_context(socket.create_connection(CONTROLLER)).sendall(data)
        socket.create_connection(CONTROLLER).close()
        refused = None, client(keys, None), client(keys, "stranger")
        assert [is_served(tls) for tls in refused] == [False] * 3
        switch = stack.enter_context(FakeSwitch(2).connect(tls=client(keys, "switch")))
        assert switch.answer_until(ofp.OFPT_BARRIER_REQUEST)
        os.write(switch.socket.fileno(), b"\x17\x03\x03\x00\x20" + bytes(32))  # a corrupt record
        assert is_served(client(keys, "switch"))
        assert poll(lambda: footprint(controller).threads <= idle.threads, timeout=10)
        assert poll(lambda: footprint(controller).descriptors <= idle.descriptors, timeout=10)
        assert logged(controller, "did not return a certificate")


@under_both
def test_messages_longer_than_a_record_pass_both_ways(framework, keys):
    with running(framework, flags=flags(keys)), FakeSwitch(1) as switch:
        assert switch.connect(tls=client(keys, "switch")).answer_until(ofp.OFPT_BARRIER_REQUEST)
        switch.send(message(ofp.OFPT_ECHO_REQUEST, bytes(60_000)) * 15)
        assert all(switch.answer_until(ofp.OFPT_ECHO_REPLY) for _ in range(15))


def test_without_an_authority_any_switch_is_served_and_that_draws_a_warning(keys):
    given = *flags(keys, ca=None), "--ofp-listen-host", "0.0.0.0"
    with running("os-ken", flags=given) as controller:
        assert is_served(client(keys, None))
        assert len(logged(controller, "WARNING without --ca-certs")) == 1
        assert not logged(controller, "without TLS")


@pytest.mark.parametrize(
    ("framework", "wrong", "told"),
    [
        ("os-ken", {"key": None}, "--ctl-privkey"),
        ("ryu", {"key": "switch.key"}, "switch.key"),
        ("os-ken", {"ca": "missing.pem"}, "missing.pem"),
    ],
)
def test_tls_that_cannot_work_stops_it_with_one_line(framework, keys, wrong, told):
    [line] = refusal(framework, *flags(keys, **wrong))
    assert told in line
