// The slices, the worst first, each with the reasons for its state.

import { byId, html, note, show } from "./dom.js";
import { counted } from "./words.js";

const SIGNS = { down: "✕", rejected: "⊘", degraded: "◐", up: "✓" };
const WORST_FIRST = Object.keys(SIGNS);
const MOST_LISTED = 100;

export const stateOf = ({ state }) =>
  html("span", { class: `state ${state}` }, `${SIGNS[state]} ${state}`);

const titleOf = (link) => `${link.spare ? "spare " : ""}${link.between.join(" to ")}`;

/** `fails` tells whether a switch is to be taken as down. */
export function reasonsOf(slice, network, fails = (part) => !part.up) {
  const reasons = [slice.reason, ...(slice.errors ?? [])];
  for (const [node, name] of slice.state === "up" ? [] : Object.entries(slice.nodes)) {
    const home = network.switches.get(name);
    if (home && fails(home)) reasons.push(`${node} is on failed switch ${name}`);
    else if (home && !home.datacenterUp) reasons.push(`${node} is at failed datacenter ${name}`);
  }
  const cut = slice.links.filter(({ path }) => !path).map(titleOf);
  if (cut.length) reasons.push(`no path for ${cut.join(", ")}`);
  return reasons.filter(Boolean);
}

function particulars(slice) {
  const nodes = Object.entries(slice.nodes).map(([node, name]) => `${node} on ${name}`);
  return [
    nodes.join(", "),
    ...slice.links.filter(({ path }) => path).map((l) => `${titleOf(l)}: ${l.path.join(" › ")}`),
    "survives" in slice && `survives ${counted(slice.survives, "link failure")} now`,
  ].filter(Boolean);
}

export function showSlices({ slices, network, chosen }, choose) {
  const filter = byId("filter").value.trim().toLowerCase();
  const matching = [...slices]
    .filter(([name, { state }]) => name.toLowerCase().includes(filter) || state === filter)
    .sort(([, a], [, b]) => WORST_FIRST.indexOf(a.state) - WORST_FIRST.indexOf(b.state));
  const items = matching.slice(0, MOST_LISTED).map(([name, slice]) =>
    html(
      "li",
      {},
      html(
        "button",
        { "data-key": name, "aria-pressed": name === chosen, click: () => choose(name) },
        html("span", {}, name),
        stateOf(slice),
      ),
      reasonsOf(slice, network).map((reason) => html("p", {}, reason)),
      name === chosen && particulars(slice).map(note),
    ),
  );
  const more = matching.length - items.length;
  show(
    byId("slices"),
    items.length ? html("ul", {}, items) : note(filter ? "None matches." : "There are no slices."),
    more && note(`And ${more} more: filter by name or state.`),
  );
}
