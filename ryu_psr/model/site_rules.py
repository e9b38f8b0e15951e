"""The rules that a placement of controllers obeys."""

import math
from collections.abc import Iterator, Mapping
from itertools import permutations

import networkx as nx

from ryu_psr.model.damage import NO_DAMAGE, Damage
from ryu_psr.model.load import SLACK
from ryu_psr.model.sites import Sites
from ryu_psr.model.substrate import Substrate

Delays = Mapping[str, Mapping[str, float]]
"""From each working switch to those that it reaches."""


def site_violations(sites: Sites, substrate: Substrate, damage: Damage = NO_DAMAGE) -> list[str]:
    """Every broken rule, in words. A limit that `unmet` owns up to is not one."""
    if list(sites.homes) != list(substrate.switch_index):
        return ["does not give every switch a home"]
    delays = working_delays(substrate, damage)
    found = [*_clusters(sites, delays), *_homes(sites, delays)]
    cost = math.fsum(
        delays.get(a.leader, {}).get(b.leader, 0)
        for a, b in permutations(sites.led, 2)
        if not set(a.switches).isdisjoint(b.switches)
    )
    if not math.isclose(cost, sites.cost, abs_tol=SLACK):
        found.append(f"costs {cost:g}, not {sites.cost}")
    if sites.bound > sites.cost + SLACK:
        found.append(f"costs {sites.cost}, below its bound of {sites.bound}")
    return found


def working_delays(substrate: Substrate, damage: Damage = NO_DAMAGE) -> Delays:
    names, dead = list(substrate.switch_index), damage.dead_links(substrate)
    graph: nx.MultiGraph[str] = nx.MultiGraph()
    graph.add_nodes_from(name for n, name in enumerate(names) if n not in damage.switches)
    for number, link in enumerate(substrate.links):
        if number not in dead:
            graph.add_edge(names[link.ends[0]], names[link.ends[1]], weight=link.delay_ms)
    return dict(nx.all_pairs_dijkstra_path_length(graph))


def _clusters(sites: Sites, delays: Delays) -> Iterator[str]:
    wishes = sites.wishes
    allowed = set(wishes.sites or sites.homes)
    wanted = set().union(*wishes.clusters) if wishes.clusters else set(sites.homes)
    if {name for cluster in sites.led for name in cluster.switches} != wanted & delays.keys():
        yield "its clusters do not hold exactly the working switches that they should"
    if wishes.controllers and len(sites.led) > wishes.controllers:
        yield f"has {len(sites.led)} clusters, of {wishes.controllers} allowed"
    for number, cluster in enumerate(sites.led):
        if cluster.leader not in allowed:
            yield f"cluster {number}: {cluster.leader} is not an allowed site"
        if cluster.leader not in delays and allowed & delays.keys():
            yield f"cluster {number}: its leader has failed"
        if not wishes.sites and cluster.leader not in cluster.switches:
            yield f"cluster {number}: its leader is not a member"


def _homes(sites: Sites, delays: Delays) -> Iterator[str]:
    leaders = set(sites.controllers)
    limit = math.inf if sites.wishes.max_delay_ms is None else sites.wishes.max_delay_ms + SLACK
    for name, home in sites.homes.items():
        reach = delays.get(name, {})
        own = {cluster.leader for cluster in sites.led if name in cluster.switches}
        options = own & reach.keys() or leaders & reach.keys() or leaders
        if options and home.site not in options:
            yield f"switch {name}: {home.site} may not be its home"
        if sorted(home.backups) != sorted(set(sites.wishes.sites or leaders) - {home.site}):
            yield f"switch {name}: its backups are not all the other sites"
        if (up := [site in reach for site in home.backups]) != sorted(up, reverse=True):
            yield f"switch {name}: a backup out of reach comes before one in reach"
        delay, said = reach.get(home.site, math.inf), home.delay_ms
        if not math.isclose(delay, math.inf if said is None else said, abs_tol=SLACK):
            yield f"switch {name}: is {delay:g} ms from its home, not {said}"
        if reach and (delay > limit or delay == math.inf) and not sites.unmet:
            yield f"switch {name}: is too far from its home, and nothing says so"
        if delay > limit and any(reach.get(site, math.inf) <= limit for site in options):
            yield f"switch {name}: is too far from its home, though another is near enough"
