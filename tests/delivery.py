"""What the frames of a simulation must do."""

from collections import Counter
from contextlib import contextmanager
from itertools import permutations

from tests.switch_model import BROADCAST

UNKNOWN = 0x02FFFFFFFFFF


def joined(sim, name):
    """For each serving host, the ports of the others that working links join it to."""
    hosts = sim.serving(name)
    for part in sim.embedding.placements[name].parts():
        for node in part:
            yield hosts[node], Counter(hosts[other].port for other in part if other != node)


def check_delivery(sim, learned=True):
    for name in sim.embedding.placements:
        for host, others in joined(sim, name):
            assert sim.deliveries(host, BROADCAST) == others
            assert sim.deliveries(host, UNKNOWN) == others
    if not learned:
        return
    sim.run(0.02)
    for name in sim.embedding.placements:
        hosts = sim.serving(name).values()
        for host, others in joined(sim, name):
            for target in hosts:
                if target.port in others:
                    assert sim.deliveries(host, target.address) == {target.port: 1}
        for standby in (host for host in sim.hosts if host.slice == name and host not in hosts):
            assert not sim.deliveries(standby)


def check_isolation(sim):
    """Holds between any two batches, while the switches disagree."""
    slice_of = {host.port: host.slice for host in sim.hosts}
    for host in sim.hosts:
        for address in BROADCAST, host.address + 1, host.address - 1:
            assert all(slice_of[port] == host.slice for port in sim.deliveries(host, address))


@contextmanager
def losing_nothing(sim, *names):
    """Between any two batches, frames pass between all nodes of these slices, by some standby."""
    checks = []

    def check():
        for name in names:
            hosts = [host for host in sim.hosts if host.slice == name]
            for a, b in permutations({host.node for host in hosts}, 2):
                targets = [host for host in hosts if host.node == b]
                for address in BROADCAST, targets[0].address:
                    arrived = [sim.deliveries(h, address) for h in hosts if h.node == a]
                    counts = [sum(each[target.port] for target in targets) for each in arrived]
                    assert max(counts) == 1, (name, a, b, hex(address), counts)
        checks.append(True)

    check()
    sim.after_install = check
    yield
    sim.rest()
    sim.after_install = lambda: None
    assert len(checks) > 1
