"""The control core on a network of switch models, with a clock that the test turns."""

import pickle
from collections import Counter, defaultdict, deque
from copy import copy as shallow_copy
from dataclasses import replace
from typing import NamedTuple
from unittest import mock

from ryu_psr.control import messages, records
from ryu_psr.control.core import Core
from ryu_psr.control.deciding import requests
from ryu_psr.forwarding.overlay import End
from ryu_psr.forwarding.pipeline import DESTINATION, SOURCE
from ryu_psr.forwarding.rules import CONTROLLER, Flow, Meter
from tests.switch_model import BROADCAST, Frame, SwitchModel

TICK = 0.02


class Host(NamedTuple):
    slice: str
    node: int
    port: End

    @property
    def address(self):
        """The same in every slice, and on each standby of a node."""
        return 0x020000000001 + self.node


def with_hosts(network, **settings):
    """The network with a port for each node on every switch that may hold it."""
    substrate, slices = network.substrate, {}
    for number, (name, tenant) in enumerate(network.slices.items()):
        nodes = tuple(
            replace(node, ports=tuple((s, 100 * (number + 1) + n) for s in node.homes(substrate)))
            for n, node in enumerate(tenant.nodes)
        )
        slices[name] = replace(tenant, nodes=nodes)
    settings = {"time_limit_s": 0.05} | settings
    return replace(network, slices=slices, settings=replace(network.settings, **settings))


def _is_learned(match):
    return (match.table == DESTINATION and match.eth_dst) or (
        match.table == SOURCE and match.eth_src
    )


def _copied(value):
    return pickle.loads(pickle.dumps(value))


class Simulation:
    """Builds `network`, and gives the core `file`, which is the same unless it is given."""

    def __init__(self, network, file=..., *, start=True, core=None):
        self.substrate = network.substrate
        self.file = network if file is ... else file
        self.core = core or Core(self.file, key=b"test")
        self.stored, self.published = {}, []
        self.storing = self.thinking = self.running = True
        self.now = 0.0
        self.dpids = [switch.dpid for switch in self.substrate.switches]
        self.switches = {dpid: SwitchModel() for dpid in self.dpids}
        self.ports = {dpid: {} for dpid in self.dpids}
        for dpid, switch in self.switches.items():
            switch.live = lambda port, dpid=dpid: self.ports[dpid][port].up
        self.connected, self.dead, self.stalled, self.silent = set(), set(), set(), set()
        self.peer, self.cables, self.hosts = {}, [], []
        self.overheard = defaultdict(list)  # probes that left by a port with no cable
        self.installs = []
        self.rates = Counter()  # the Mbit/s that ports claim to send
        self.offered = lambda dpid, meter: 0  # the Mbit/s that meters claim to be offered
        self._metered = {}  # when each meter was last counted, and its octets
        self.after_install = lambda: None
        self._queued, self._events = defaultdict(deque), deque()
        for link in self.substrate.links:
            self.add_cable(*link.ends)
        for name, tenant in network.slices.items():
            for index, node in enumerate(tenant.nodes):
                for switch, number in node.ports:
                    self.hosts.append(Host(name, index, self.add_port(switch, number)))
        if start:
            for switch in range(len(self.dpids)):
                self.connect(switch)
            self.settle()

    # Wiring and faults. Switches and links are given by their index in the substrate.

    def add_port(self, switch, number=None):
        dpid = self.dpids[switch]
        end = End(dpid, number or next(n for n in range(1, 100) if n not in self.ports[dpid]))
        self.set_port(end, True)
        return end

    def add_cable(self, a, b):
        a, b = self.add_port(a), self.add_port(b)
        self.peer[a], self.peer[b] = b, a
        self.cables.append((a, b))

    def set_port(self, end, up):
        port = messages.Port(end.port, f"p{end.dpid}-{end.port}", "", up)
        self.ports[end.dpid][end.port] = port
        self._tell(messages.PortChanged(end.dpid, end.port, port))

    def connect(self, switch):
        dpid = self.dpids[switch]
        self.dead.discard(dpid)
        self.connected.add(dpid)
        ports, rules = self.ports[dpid].values(), self.switches[dpid].rules.values()
        self._tell(messages.Connected(dpid, list(rules), 0, f"s{switch}", list(ports)))

    def disconnect(self, switch):
        dpid = self.dpids[switch]
        self._tell(messages.Disconnected(dpid))
        self.connected.discard(dpid)
        self._queued.pop(dpid, None)

    def kill(self, switch, *, hang=False):
        """A switch that hangs leaves its connection open."""
        if not hang:
            self.disconnect(switch)
        self.dead.add(self.dpids[switch])
        self.switches[self.dpids[switch]].rules.clear()

    def cut(self, link):
        for end in self.cables[link]:
            self.set_port(end, False)

    def cut_in_doubt(self, link):
        """One end reports a cut. The switch at the other is slow, until `stalled` is cleared."""
        near, far = self.cables[link]
        self.stalled.add(far.dpid)
        self.set_port(near, False)
        self.step()

    def black_hole(self, link):
        self.silent.update(self.cables[link])

    def mend(self, link):
        self.silent.difference_update(self.cables[link])
        for end in self.cables[link]:
            self.set_port(end, True)

    def inflict(self, damage):
        for switch in damage.switches:
            self.kill(switch)
        for link in damage.links:
            self.cut(link)

    # The controller

    def restart(self, order=None):
        """Kill the controller. A new one reads the store, and the switches connect in `order`."""
        connected = [n for n, dpid in enumerate(self.dpids) if dpid in self.connected - self.dead]
        self._events.clear()
        self._queued.clear()
        self.connected.clear()
        self.core = Core(self.file, b"another", records.read(self.stored, "the store"))
        self.running = True
        for switch in connected if order is None else order:
            self.connect(switch)
            self.run(TICK)

    def rules_from_scratch(self):
        """What a new controller with the same store puts on switches that are all empty."""
        twin = shallow_copy(self)
        twin.switches = {dpid: SwitchModel() for dpid in self.dpids}
        twin.connected, twin.stored = set(self.connected), dict(self.stored)
        twin.installs, twin.published, twin.after_install = [], [], lambda: None
        twin._queued, twin._events, twin.thinking = defaultdict(deque), deque(), False
        if self.file:  # a restart would give the rejected slices another try
            placed = self.embedding.placements
            slices = {n: s for n, s in self.file.slices.items() if not placed[n].rejected}
            twin.file = replace(self.file, slices=slices)
        twin.restart()
        twin.settle()
        return twin.rules()

    def rules(self):
        """The rules of the working switches, less those for learned addresses."""
        return {
            (dpid, rule)
            for dpid in set(self.dpids) - self.dead
            for rule in self.switches[dpid].rules.values()
            if not (isinstance(rule, Flow) and _is_learned(rule.match))
        }

    def sent(self):
        """The rules that were added, changed or removed since the last call."""
        rules = [rule for b in self.installs for rule in (*b.add, *b.modify, *b.remove)]
        self.installs.clear()
        return rules

    def request(self, request, *arguments, **options):
        """Carry out one of `control.deciding.requests`, on a copy as the worker does."""
        state = _copied(request(_copied(self.core.state), *arguments, **options))
        self.core.scribe.changes |= records.of_requested(state.requested)
        self.core.adopt(state, "requested", self.now)
        self._store()

    def reload(self, file):
        with mock.patch.object(requests, "load_network", return_value=file):
            self.request(requests.reload, "network.yaml", {})
        self.file = file

    def rest(self):
        """Settle, and wait until the worker is done and the old rules have gone."""
        self.settle()
        self.run_until(lambda: not (self.status.planning or self.status.not_ready))
        self.run(0.6)

    # Time

    def step(self):
        """Let the core hear what has happened, and take one step in no time."""
        while self._events:
            self.core.handle(self._events.popleft(), self.now)
        self._step()

    def run(self, seconds):
        for _ in range(round(seconds / TICK)):
            self.now += TICK
            self._step()
            while self._events:
                self.step()

    def run_until(self, condition, seconds=30):
        for _ in range(round(seconds / TICK)):
            self.run(TICK)
            if condition():
                return
        raise AssertionError(f"still waiting; {self.status.not_ready}; {self.embedding.damage}")

    def settle(self):
        """Run until the core sees what is really broken, and its rules are confirmed."""
        self.run_until(lambda: self.settled)

    @property
    def settled(self):
        return self._seen() == self._truth() and not self.status.not_ready

    @property
    def status(self):
        return self.core.status()

    @property
    def embedding(self):
        return self.status.embedding

    def state(self, name="a"):
        return self.status.slices()[name]["state"]

    # Traffic

    def send(self, port, frame):
        """Push a frame into a port, and return each (port, frame) that leaves the network."""
        arrived, moving = [], deque([(port, frame, 0)])
        while moving:
            end, frame, hops = moving.popleft()
            assert hops < 200, f"{frame} goes round in circles"
            if end.dpid in self.dead or not self.ports[end.dpid][end.port].up:
                continue
            for number, copy in self.switches[end.dpid].receive(end.port, frame):
                out = End(end.dpid, number)
                if number == CONTROLLER:
                    self._tell(messages.FrameIn(end.dpid, end.port, bytes(copy)))
                elif out not in self.peer:
                    arrived.append((out, copy))
                elif self._carries(out):
                    moving.append((self.peer[out], copy, hops + 1))
            assert len(moving) < 1000, f"{frame} multiplies"
        return arrived

    def deliveries(self, host, dst=BROADCAST):
        """How many copies of one frame each port receives. They must arrive as they were sent."""
        frame = Frame(dst, host.address)
        arrived = self.send(host.port, frame)
        assert all(copy._replace(meters=()) == frame for _, copy in arrived)
        return Counter(port for port, _ in arrived)

    def serving(self, name):
        """The hosts on the switches where a slice's nodes now sit, by node."""
        switches = self.embedding.placements[name].switches
        return {
            host.node: host
            for host in self.hosts
            if host.slice == name and switches and host.port.dpid == self.dpids[switches[host.node]]
        }

    def reaches(self, a=0, b=1, name="a"):
        hosts = self.serving(name)
        return self.deliveries(hosts[a], hosts[b].address)[hosts[b].port] == 1

    def _carries(self, end):
        return end not in self.silent and self.ports[end.dpid][end.port].up

    def _tell(self, event):
        if event.dpid in self.connected and event.dpid not in self.dead:
            self._events.append(event)

    def _step(self):
        if not self.running:
            self._events.clear()
            return
        if self.thinking and (job := self.core.job):
            self.core.answer(job, _copied(_copied(job)()), self.now)
        commands = self.core.step(self.now)
        self.core.journal.sent(self.now)
        self._store()
        # Until the core has heard of a new connection, what it sends is for the old one.
        unheard = {e.dpid for e in self._events if isinstance(e, messages.Connected)}
        for command in commands:
            if command.dpid in self.connected and command.dpid not in unheard:
                self._queued[command.dpid].append(command)
        for dpid, queue in self._queued.items():
            while queue and dpid not in self.dead and dpid not in self.stalled:
                self._obey(queue.popleft())

    def _store(self):
        changes, self.core.scribe.changes = self.core.scribe.changes, {}
        for key, make in changes.items() if self.storing else ():
            self.stored.pop(key, None)
            if make:
                self.stored[key] = make()
        self.published += self.core.journal.events
        self.core.journal.events.clear()

    def _obey(self, command):
        dpid = command.dpid
        if isinstance(command, messages.Echo):
            self._tell(messages.EchoReply(dpid))
        elif isinstance(command, messages.CountPorts):
            sent = {n: round(self.rates[dpid, n] * self.now * 125_000) for n in self.ports[dpid]}
            self._tell(messages.PortsCounted(dpid, {n: (0, octets) for n, octets in sent.items()}))
        elif isinstance(command, messages.CountMeters):
            self._tell(messages.MetersCounted(dpid, dict(self._count_meters(dpid))))
        elif isinstance(command, messages.Read):
            self._tell(messages.Listed(dpid, list(self.switches[dpid].rules.values()), 0))
        elif isinstance(command, messages.Install):
            self.installs.append(command)
            for rule in self.switches[dpid].install(command):
                self._tell(messages.Refused(dpid, rule, "no room"))
            self._tell(messages.Confirmed(dpid, command.batch))
            self.after_install()
        elif (out := End(dpid, command.port)) not in self.peer:
            self.overheard[out].append(command.frame)
        elif self._carries(out):
            assert not self.send(self.peer[out], Frame.parse(command.frame)), "a probe got out"

    def _count_meters(self, dpid):
        """As in Open vSwitch, a meter that has changed counts from 0."""
        for meter in self.switches[dpid].rules.values():
            if isinstance(meter, Meter):
                then, octets = self._metered.get((dpid, meter), (self.now, 0))
                octets += round(self.offered(dpid, meter) * (self.now - then) * 125_000)
                self._metered[dpid, meter] = self.now, octets
                yield meter.number, octets

    def _truth(self):
        alive = set(self.dpids) - self.dead
        links = Counter(
            frozenset((a.dpid, b.dpid))
            for a, b in self.cables
            if self._carries(a) and self._carries(b) and alive >= {a.dpid, b.dpid}
        )
        return alive, links

    def _seen(self):
        embedding = self.embedding
        substrate, damage = embedding.network.substrate, embedding.damage
        dpids, dead = [s.dpid for s in substrate.switches], damage.dead_links(substrate)
        links = Counter(
            frozenset(dpids[end] for end in link.ends)
            for index, link in enumerate(substrate.links)
            if index not in dead
        )
        return {dpid for index, dpid in enumerate(dpids) if index not in damage.switches}, links
