"""Three slices on a link that really holds no more than the file says."""

import select
import socket
import threading
import time
from collections import Counter
from contextlib import ExitStack, suppress

import pytest

from ryu_psr import Lab
from ryu_psr.lab.system import run
from ryu_psr.lab.traffic import host_socket
from tests.lab.programs import ROOT

pytestmark = pytest.mark.lab

NETWORK = ROOT / "configs/elastic.yaml"
PAYLOAD, FRAME = 1400, 1442


class Traffic(ExitStack):
    """Each slice sends UDP at its rate in `offered`."""

    def __init__(self, lab):
        super().__init__()
        self.offered, self._arrived, self._senders, self._receivers = {}, Counter(), {}, {}
        for name in lab.slices():
            assert lab.reaches(name, "west", "east")
            sender, receiver = (
                self.enter_context(host_socket(host, socket.AF_INET, socket.SOCK_DGRAM))
                for host in (lab.host(name, "west"), lab.host(name, "east"))
            )
            receiver.bind(("", 5000))
            sender.connect((lab.host(name, "east").IP(), 5000))
            self._senders[name], self._receivers[receiver] = sender, name
        self._ended = threading.Event()
        thread = threading.Thread(target=self._pump)
        thread.start()
        self.callback(thread.join)
        self.callback(self._ended.set)

    def _pump(self):
        owed, last = Counter(), time.monotonic()
        while not self._ended.is_set():
            for receiver in select.select(list(self._receivers), [], [], 0.001)[0]:
                receiver.recv(2048)
                self._arrived[self._receivers[receiver]] += FRAME
            passed, last = min(0.02, time.monotonic() - last), time.monotonic()
            for name, rate in self.offered.items():
                frames, owed[name] = divmod(owed[name] + rate * 125_000 * passed, FRAME)
                for _ in range(int(frames)):
                    with suppress(OSError):
                        self._senders[name].send(bytes(PAYLOAD))

    def rates(self):
        """The Mbit/s that arrive in the next second."""
        before, start = self._arrived.copy(), time.monotonic()
        time.sleep(1)
        octets, seconds = self._arrived - before, time.monotonic() - start
        return {name: octets[name] / 125_000 / seconds for name in self._senders}


@pytest.fixture(scope="module")
def lab():
    with Lab(NETWORK) as running:
        for cable in running.switch("s1").connectionsTo(running.switch("s2")):
            # A tenth more than the file's 10 Mbit/s, for tags and probes.
            shape = ["root", "tbf", "rate", "11mbit", "burst", "30kb", "latency", "100ms"]
            run("tc", "qdisc", "add", "dev", cable[0].name, *shape)
        yield running


def borrowed(lab, name):
    return lab.slices()[name]["links"][0]["borrowed"]


def test_two_elastic_slices_shift_their_shares_and_a_third_keeps_its_guarantee(lab):
    def arrives(**wanted):
        rates = traffic.rates()
        return rates == pytest.approx(wanted, rel=0.15)

    with Traffic(lab) as traffic:
        traffic.offered = {"backup": 12, "video": 0.5, "voice": 3}
        lab.wait_until(lambda: arrives(backup=5.9, video=0.5, voice=3))
        traffic.offered = {"backup": 0.5, "video": 12, "voice": 3}
        lab.wait_until(lambda: arrives(backup=0.5, video=5.9, voice=3))
        traffic.offered = {"backup": 12, "video": 12, "voice": 3}
        lab.wait_until(lambda: arrives(backup=3.5, video=3.5, voice=3))


def test_tcp_wins_the_loan_of_an_idle_slice(lab):
    with ExitStack() as stack:
        client, server = (
            stack.enter_context(
                host_socket(lab.host("video", node), socket.AF_INET, socket.SOCK_STREAM)
            )
            for node in ("west", "east")
        )
        server.bind(("", 5001))
        server.listen()
        client.connect((lab.host("video", "east").IP(), 5001))
        client.setblocking(False)
        receiver = stack.enter_context(server.accept()[0])

        def carried():
            start, octets = time.monotonic(), 0
            while time.monotonic() < start + 1:
                readable, writable, _ = select.select([receiver], [client], [], 0.1)
                octets += len(receiver.recv(1 << 16)) if readable else 0
                if writable:
                    client.send(bytes(1 << 14))
            return octets / 125_000

        # An even share is 3.5 Mbit/s.
        lab.wait_until(lambda: carried() > 4.5 and borrowed(lab, "video") > 4.5)
