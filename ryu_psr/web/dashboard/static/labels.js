// Writes on the map what fits without overlap, the most telling first.

import { byId, show, svg } from "./dom.js";
import { percent } from "./words.js";

const MOST_NAMED = 90; // with more switches in view, only the notable are named
const MOST_LABELS = 250;
const LONGEST = 24;
const [LETTER, LINE] = [7, 13];

export function drawLabels({ seen, at, scale, notable, nodes, shares }) {
  const placed = [];

  function write(whole, [x, y], kind) {
    if (placed.length >= MOST_LABELS) return;
    const letters = [...whole];
    const text = letters.length > LONGEST ? `${letters.slice(0, LONGEST - 1).join("")}…` : whole;
    const half = (text.length * LETTER) / 2;
    const covers = (other) =>
      Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < LINE;
    if (kind === "node" || !placed.some(covers)) placed.push({ text, x, y, half, kind });
  }

  function name(part, size) {
    const [x, y] = at.get(part.name);
    const held = nodes.get(part.name);
    write(part.name, [x, y + 13 + (held ? 14 : 9) * size], "name");
    if (held) write(held.join(", "), [x, y - (part.site || part.datacenter ? 26 : 20)], "node");
  }

  const roomy = seen.length <= MOST_NAMED;
  for (const part of seen) if (notable.has(part)) name(part, 1);
  for (const part of seen) if (roomy && !notable.has(part)) name(part, scale);
  for (const { share, at: [x, y] } of shares.toSorted((a, b) => b.share - a.share)) {
    if (share >= (roomy ? 0.005 : 0.8)) write(percent(share), [x, y + 3], "share");
  }
  const texts = placed.map(({ text, x, y, kind }) => svg("text", { x, y, class: kind }, text));
  show(byId("labels"), texts);
}
