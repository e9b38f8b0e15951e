"""Failures, repairs, reconnects, reloads, requests and restarts, in any order."""

from contextlib import suppress
from dataclasses import replace

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from ryu_psr.control.deciding import requests
from ryu_psr.model.rules import violations
from tests import networks as make
from tests.delivery import check_delivery, check_isolation
from tests.simulation import Simulation, with_hosts

SOME = st.integers(0, 100)
STRATEGIES = st.sampled_from(["any", "links", "limited", "fixed"])


class AnyOrder(RuleBasedStateMachine):
    @initialize(
        network=make.networks(make.substrates(min_switches=3, max_switches=5), max_nodes=3),
        strategy=STRATEGIES,
        detours=st.booleans(),
    )
    def start(self, network, strategy, detours):
        slices = {n: replace(s, fast_failover=detours) for n, s in network.slices.items()}
        self.network = with_hosts(replace(network, slices=slices), strategy=strategy)
        self.sim = Simulation(self.network)

    def switch(self, number):
        return number % len(self.sim.dpids)

    def link(self, number):
        return number % len(self.sim.cables)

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

    @rule()
    def restart(self):
        self.sim.run(0.1)
        self.sim.sent()
        self.sim.restart()
        self.sim.settle()
        assert self.sim.sent() == []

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
        assert sim.rules() == sim.rules_from_scratch()


TestAnyOrder = AnyOrder.TestCase
TestAnyOrder.settings = settings(max_examples=20, stateful_step_count=10)
