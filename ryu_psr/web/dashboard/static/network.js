// The API's answers, joined into switches and links. Maps hold them, since a name may be anything.

const pair = (ends) => JSON.stringify(ends.toSorted());

export const keyOf = (part) => `${part.kind} ${part.name}`;

export function networkOf({ topology, damage, drains, placement, cluster }) {
  const switches = new Map();
  for (const [name, facts] of Object.entries(topology.switches)) {
    switches.set(name, { ...facts, kind: "switches", name, links: [], datacenterUp: true });
  }
  const links = new Map();
  const parallel = new Map();
  for (const facts of topology.links) {
    const twins = parallel.get(pair(facts.between)) ?? [];
    const link = { ...facts, kind: "links", twins };
    twins.push(link);
    parallel.set(pair(link.between), twins);
    links.set(link.name, link);
    for (const end of link.between) switches.get(end).links.push(link);
  }

  function mark(parts, names, facts) {
    for (const name of names) Object.assign(parts.get(name) ?? {}, facts);
  }
  mark(switches, drains.switches, { drained: true });
  mark(links, drains.links, { drained: true });
  mark(switches, damage.failed.datacenters, { datacenterUp: false });
  mark(switches, placement.placement?.controllers ?? [], { site: "proposed" });
  for (const [site, instance] of Object.entries(cluster.instances)) {
    mark(switches, [site], { site: site === cluster.planner ? "planning" : "following" });
    mark(switches, instance.switches, { master: site });
  }

  /** The links along a slice's link. Its `via` tells parallel ones apart. */
  function along({ path, via = [] }) {
    return (path ?? []).slice(1).flatMap((end, hop) => {
      const twins = parallel.get(pair([path[hop], end])) ?? [];
      return twins.filter((link) => twins.length === 1 || via.includes(link.name));
    });
  }

  return { switches, links, along, parts: [...switches.values(), ...links.values()] };
}
