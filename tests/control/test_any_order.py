"""Failures, repairs, reconnects, reloads, requests and restarts, in any order."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from ryu_psr.control.deciding import requests
from ryu_psr.forwarding.overlay import tunnel_names
from ryu_psr.forwarding.rules import Meter
from ryu_psr.model.rules import violations
from tests import networks as make
from tests.delivery import check_delivery, check_isolation
from tests.simulation import Simulation, with_hosts

SOME = st.integers(0, 100)
STRATEGIES = st.sampled_from(["any", "links", "limited", "fixed"])
FEW = st.sampled_from(["", "", "a", "b", "abc"])  # the names of some slices
DRAWN = make.networks(make.substrates(min_switches=3, max_switches=5), max_nodes=3)


def without_rates(rules):
    return {(d, r._replace(rate=0, burst=0) if isinstance(r, Meter) else r) for d, r in rules}


class AnyOrder(RuleBasedStateMachine):
    @initialize(
        network=st.just(make.meshed()) | DRAWN,
        strategy=STRATEGIES,
        detours=FEW,
        elastic=FEW,
    )
    def start(self, network, strategy, detours, elastic):
        slices = {
            name: replace(s, fast_failover=name in detours, elastic=name in elastic)
            for name, s in network.slices.items()
        }
        self.network = with_hosts(replace(network, slices=slices), strategy=strategy)
        self.sim = Simulation(self.network)

    def switch(self, number):
        return number % len(self.sim.dpids)

    def link(self, number):
        return number % len(self.sim.cables)

    def busy_link(self, number):
        on_link = self.sim.embedding.load.on_link
        busy = [link for link in range(len(self.sim.cables)) if on_link[link]]
        return busy[number % len(busy)] if busy else self.link(number)

    @rule(n=SOME, silent=st.booleans())
    def fail_link(self, n, silent):
        (self.sim.black_hole if silent else self.sim.cut)(self.link(n))

    @rule(n=SOME)
    def mend_link(self, n):
        self.sim.mend(self.link(n))

    @rule(n=SOME)
    def kill_or_revive_switch(self, n):
        sim, switch = self.sim, self.switch(n)
        if sim.dpids[switch] in sim.dead:
            sim.connect(switch)
        elif len(sim.dead) < len(sim.dpids) - 1:
            sim.kill(switch)

    @rule(n=SOME, empty=st.booleans())
    def reconnect(self, n, empty):
        sim, switch = self.sim, self.switch(n)
        if sim.dpids[switch] not in sim.dead:
            sim.disconnect(switch)
            if empty:
                sim.switches[sim.dpids[switch]].rules.clear()
            sim.connect(switch)

    @rule(n=SOME, ticks=st.integers(0, 3), stored=st.booleans())
    def crash_in_a_recovery(self, n, ticks, stored):
        sim = self.sim
        sim.storing = stored
        sim.cut(self.link(n))
        sim.run(0.02 * ticks)
        sim.storing = True
        sim.restart()

    @rule(n=SOME, m=SOME, ticks=st.integers(0, 4), slow=st.booleans(), what=st.integers(0, 6))
    def interrupt_a_head_start(self, n, m, ticks, slow, what):
        sim, link = self.sim, self.busy_link(n)
        sim.after_install = lambda: check_isolation(sim)
        sim.cut_in_doubt(link)
        if not slow:
            sim.stalled.clear()
        [
            lambda: sim.mend(link),
            lambda: sim.cut(self.link(m)),
            lambda: self.reconnect(m, empty=True),
            lambda: self.reload(set("abc") - {"abcd"[m % 4]}, 0.5, "any"),
            lambda: self.drain(m, link=m % 2, drained=True),
            lambda: check_isolation(sim),
            sim.restart,
        ][what]()
        sim.run(0.02 * ticks)
        sim.stalled.clear()
        sim.run(0.04)

    @rule(n=SOME)
    def shift_the_load(self, n):
        self.sim.offered = lambda dpid, meter: 200 * ((meter.number + n) % 3 == 0)
        self.sim.run(2.2)

    @rule(n=SOME, link=SOME, restart=st.booleans())
    def fail_link_while_a_switch_is_mute(self, n, link, restart):
        sim, switch = self.sim, self.switch(n)
        if sim.dpids[switch] not in sim.dead:
            sim.disconnect(switch)
            sim.cut(self.link(link))
            sim.run(1.5)
            if restart:
                sim.restart()
                sim.run(11)
            check_isolation(sim)
            sim.connect(switch)

    @rule(n=SOME, link=SOME)
    def fail_link_as_a_switch_stalls(self, n, link):
        sim = self.sim
        sim.after_install = lambda: check_isolation(sim)
        sim.stalled.add(sim.dpids[self.switch(n)])
        sim.cut(self.busy_link(link))
        sim.run(1.5)
        sim.stalled.clear()
        sim.run(0.04)

    @rule()
    def restart(self):
        self.sim.run(0.1)
        self.sim.sent()
        self.sim.restart()
        self.sim.settle()
        lending = self.sim.status.loans
        assert not [r for r in self.sim.sent() if not (lending and isinstance(r, Meter))]

    @rule(keep=st.sets(st.sampled_from("abc")), scale=st.sampled_from([1, 2, 0.5]), to=STRATEGIES)
    def reload(self, keep, scale, to):
        slices = {
            name: replace(
                s, links=tuple(replace(k, bandwidth=k.bandwidth * scale) for k in s.links)
            )
            for name, s in self.network.slices.items()
            if name in keep
        }
        file = replace(self.network, slices=slices)
        with suppress(requests.ConflictError):
            self.sim.reload(replace(file, settings=replace(file.settings, strategy=to)))

    @rule(n=SOME, link=st.booleans(), drained=st.booleans())
    def drain(self, n, link, drained):
        substrate = self.network.substrate
        part = substrate.links[self.link(n)] if link else substrate.switches[self.switch(n)]
        self.sim.request(
            requests.drain, "links" if link else "switches", part.name, drained=drained
        )

    @rule(nodes=st.booleans())
    def reroute(self, nodes):
        self.sim.request(requests.reroute, [], move_nodes=nodes)

    @rule()
    def report_budgets(self):
        self.sim.request(
            requests.report, "{version: 1, repair: {each_stage: {switches: 1, links: 1}}}"
        )

    @invariant()
    def all_is_well(self):
        sim = self.sim
        sim.after_install = lambda: check_isolation(sim)
        sim.rest()
        sim.after_install = lambda: None
        assert not violations(sim.embedding)
        check_delivery(sim)
        fixed = without_rates if sim.status.loans else set
        assert fixed(sim.rules()) == fixed(sim.rules_from_scratch())
        self.check_rates()
        self.check_numbers()

    def check_rates(self):
        """Each tunnel's meters pass its reservation, and together no more than a link holds."""
        sim, passing = self.sim, Counter()
        for name, placement in sim.embedding.placements.items():
            meters = list(sim.core._dataplane.meters(name))
            for tunnel, route in zip(tunnel_names(placement), placement.routes, strict=True):
                if route.hops:
                    its = (sim.switches[d].rules["meter", n] for t, d, n in meters if t == tunnel)
                    rates = [meter.rate / 1000 for meter in its] or [0]
                    assert min(rates) >= placement.slice.links[route.link].bandwidth
                    passing.update(dict.fromkeys(route.hops, max(rates)))
        assert all(rate < sim.substrate.links[k].bandwidth + 0.05 for k, rate in passing.items())

    def check_numbers(self):
        """Each number that is taken belongs to one lease, of a switch or a slice that exists."""
        dataplane, leased = self.sim.core._dataplane, Counter()
        for owner, lease in dataplane._leases.items():
            its = [(pool, n) for (pool, _), n in (*lease.held.items(), *lease._set_aside.items())]
            leased.update(its + lease._resting)
            assert not isinstance(owner, str) or owner in self.sim.embedding.placements
        taken = dataplane.numbers._taken
        assert leased == Counter((pool, n) for pool in taken for n in taken[pool])


TestAnyOrder = AnyOrder.TestCase
TestAnyOrder.settings = settings(max_examples=20, stateful_step_count=10)
