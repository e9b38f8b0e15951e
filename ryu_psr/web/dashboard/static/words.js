// Facts as sentences.

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const percent = (share) => `${Math.round(100 * share)}%`;
export const clock = (date) => date.toLocaleTimeString([], { hourCycle: "h23" });
export const moved = (move) => `${move.slice}.${move.node} from ${move.from} to ${move.to}`;

const rounded = (number) => String(Number(number.toPrecision(3)));
const speed = (mbits) =>
  mbits >= 1000 ? `${rounded(mbits / 1000)} Gbit/s` : `${rounded(mbits)} Mbit/s`;

export const duration = (seconds) =>
  seconds >= 1 ? `${rounded(seconds)} s` : `${(seconds * 1000).toFixed(1)} ms`;

/** The switches, links and datacenters of a damage file or a stage. */
export const listed = ({ switches, links, datacenters }) =>
  [
    ...switches,
    ...links.map((link) => (Array.isArray(link) ? link.join("--") : link)),
    ...datacenters.map((name) => `datacenter ${name}`),
  ].join(", ");

export function described(part) {
  const facts = [part.up ? "up" : "down", part.drained && "drained"];
  if (part.kind === "switches") {
    facts.push(
      !part.connected && "not connected",
      counted(part.links.length, "link"),
      part.datacenter && (part.datacenterUp ? "datacenter" : "failed datacenter"),
      part.site && `${part.site} controller site`,
      part.master && `controlled from ${part.master}`,
    );
    return `Switch ${part.name}: ${facts.filter(Boolean).join(", ")}`;
  }
  facts.push(
    part.load == null ? "load unknown" : `load ${speed(part.load)}`,
    part.reserved != null && `${speed(part.reserved)} reserved`,
    part.bandwidth != null && `capacity ${speed(part.bandwidth)}`,
  );
  return `Link ${part.name}, ${part.between.join(" to ")}: ${facts.filter(Boolean).join(", ")}`;
}
