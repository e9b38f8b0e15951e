"""The dependencies in a network: switches need controllers, and controllers need their hosts."""

from ryu_psr.model import SLACK, Link, Network, Sites, Substrate, Switch, link_name
from ryu_psr.model.dependencies import Dependencies, Layer, Member
from ryu_psr.model.site_rules import working_delays


def dependencies_of(substrate: Substrate, sites: Sites) -> Dependencies:
    """A switch is supported by its home, and by the leader of each of its clusters.

    A controller stays on its switch. It may take on any switch that it reaches within the
    placement's `max_delay_ms`. To say so, each switch is a cluster, with the controller on it.
    """
    names = substrate.switch_index
    leaders = {name: {home.site} for name, home in sites.homes.items()}
    for cluster in sites.led:
        for name in cluster.switches:
            leaders[name].add(cluster.leader)
    served: dict[str, set[str]] = {}
    for name in names:
        for site in sorted(leaders[name]):
            served.setdefault(site, set()).add(name)
    hosts = sorted(served, key=names.__getitem__)
    prefix = "controller@"
    while any(prefix + host in names for host in hosts):
        prefix += "@"
    delays, limit = working_delays(substrate), sites.wishes.max_delay_ms
    nodes, supports = [], []
    for number, host in enumerate(hosts):
        near = {n for n, delay in delays[host].items() if limit is None or delay <= limit + SLACK}
        near |= served[host]
        allowed = None if len(near) == len(names) else frozenset(near)
        nodes.append(Member(prefix + host, Layer.FUNCTIONS, host, allowed))
        supports.append((len(hosts) + names[host], number))
        supports += [(number, len(hosts) + names[name]) for name in served[host]]
    nodes += [
        Member(s.name, Layer.INFRASTRUCTURE, s.name, frozenset([s.name]), s.utility, effort=1)
        for s in substrate.switches
    ]
    links = ((len(hosts) + link.ends[0], len(hosts) + link.ends[1]) for link in substrate.links)
    return Dependencies(tuple(nodes), tuple(sorted(supports)), tuple(links))


def stand_in(graph: Dependencies) -> Network:
    """For a damage file to name: a switch for each node, and a link for each joined pair."""
    switches = tuple(Switch(node.name, number + 1) for number, node in enumerate(graph.nodes))
    links: dict[str, Link] = {}
    for a, b in (*graph.links, *sorted({(min(ends), max(ends)) for ends in graph.supports})):
        name = link_name(switches[a].name, switches[b].name, links)
        links[name] = Link(name, (a, b), bandwidth=0, cost=0, delay_ms=0)
    return Network(Substrate(switches, tuple(links.values())))
