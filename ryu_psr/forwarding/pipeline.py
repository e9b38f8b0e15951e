"""The four tables, and the rules that a switch holds whatever slices it carries."""

from collections.abc import Mapping

from ryu_psr.forwarding.numbers import Lease, Pool
from ryu_psr.forwarding.rules import (
    CONTROLLER,
    IN_PORT,
    UNTAGGED,
    Action,
    Flow,
    Match,
    Meter,
    Rules,
)

# SOURCE comes last, so that its meter limits reports to the controller and not the traffic.
CLASSIFY, DESTINATION, TUNNEL, SOURCE = TABLES = range(4)
MISS, GENERAL, SPECIFIC, PROBE, BOUNCE = 0, 100, 200, 300, 400

LLDP = 0x88CC
REPORTS_PER_SECOND = 100

_REPORT = (Action("output", CONTROLLER),)

# The kernel of a software switch sends IPv6 multicast from its own ports. That is no host.
_IPV6_MULTICAST = Match(SOURCE, SPECIFIC, eth_dst=0x3333 << 32, eth_dst_mask=0xFFFF << 32)


def switch_rules(dpid: int, ports: Mapping[int, int | None], lease: Lease) -> Rules:
    """The rules that report probes and new addresses, and bounce a neighbour's pings.

    `ports` gives the source address of the neighbour's pings, or None for a port with no link.
    """
    rules = Rules()
    for table in TABLES:
        rules.add(dpid, Flow(Match(table, MISS)))
    rules.add(dpid, Flow(_IPV6_MULTICAST))
    for port, neighbour in ports.items():
        probe = Match(CLASSIFY, PROBE, in_port=port, vlan_vid=UNTAGGED, eth_type=LLDP)
        if neighbour is None:
            # A meter for each port keeps one noisy host from drowning out the others.
            meter = lease.number(Pool("meter", dpid), port)
            rules.add(dpid, Meter(meter, REPORTS_PER_SECOND, REPORTS_PER_SECOND, packets=True))
            rules.add(dpid, Flow(probe, _REPORT, meter))
            rules.add(dpid, Flow(Match(SOURCE, GENERAL, in_port=port), _REPORT, meter))
        else:
            ping = probe._replace(priority=BOUNCE, eth_src=neighbour)
            rules.add(dpid, Flow(probe, _REPORT))
            rules.add(dpid, Flow(ping, (Action("output", IN_PORT),)))
    lease.renew()
    return rules
