// The repair plan: what is next, its curve, and its stages.

import { byId, html, note, show, svg, table } from "./dom.js";
import { listed, moved, percent } from "./words.js";

const [WIDTH, HEIGHT, LEFT, TOP, BOTTOM] = [370, 112, 38, 8, 22];
const MOST_TICKS = 10;

export function showPlan({ plan: { plan, stage, next, planning }, damage }) {
  if (!plan) {
    const waiting = planning ? "The controller is making a plan." : "There is no plan yet.";
    show(byId("plan"), note(listed(damage.failed) ? waiting : "Nothing is down."));
    return;
  }
  const stages = plan.stages.map((each, n) => ({ ...each, number: plan.first_stage + n }));
  const rows = stages.map(({ number, repaired, moves, serving, slices }) => [
    number === stage ? html("b", { class: "number" }, `${number} now`) : String(number),
    [listed(repaired) || "–", ...moves.map((move) => note(`move ${moved(move)}`))],
    html("span", { class: "number" }, `${serving.length} of ${Object.keys(slices).length}`),
  ]);
  const unrepaired = listed(plan.unrepaired);
  const scrolling = { class: "scroll", tabindex: 0, role: "group", "aria-label": "Stages" };
  show(
    byId("plan"),
    html("p", {}, "Repair next: ", html("b", {}, (next && listed(next)) || "nothing")),
    chart(stages, stage),
    html("div", { ...scrolling, "data-key": "stages" }, table(["Stage", "Repairs", "Serving"], rows)),
    unrepaired && note(`Left unrepaired: ${unrepaired}`),
    !damage.repair && note("No budgets were reported: this assumes one repair of each kind a stage."),
  );
}

function chart(stages, now) {
  const band = (WIDTH - LEFT) / stages.length;
  const x = (n) => LEFT + band * (n + 0.5);
  const y = (share) => HEIGHT - BOTTOM - (HEIGHT - BOTTOM - TOP) * share;
  const every = Math.ceil(stages.length / MOST_TICKS);
  const shares = stages.map(({ serving, slices }) => serving.length / (Object.keys(slices).length || 1));
  const points = shares.map((share, n) => [x(n), y(share)]);
  const title = "Slices serving, by stage";
  const levels = [0, 0.5, 1].flatMap((share) => [
    svg("path", { class: "rule", d: `M${LEFT} ${y(share)}H${WIDTH}` }),
    svg("text", { x: LEFT - 5, y: y(share) + 4, "text-anchor": "end" }, percent(share)),
  ]);
  const ticks = stages.flatMap(({ number }, n) => [
    number === now &&
      svg("rect", { class: "shade", x: x(n - 0.5), y: TOP, width: band, height: y(0) - TOP }),
    n % every === 0 &&
      svg("text", { x: x(n), y: HEIGHT - 6, "text-anchor": "middle" }, String(number)),
  ]);
  const dots = points.map((point) => `M${point}m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0`).join("");
  const drawing = svg(
    "svg",
    {
      class: "drawing",
      viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
      role: "img",
      "aria-label": `${title}: ${shares.map(percent).join(", ")}`,
    },
    ticks,
    levels,
    svg("g", { class: "series" }, svg("polyline", { points: points.join(" ") }), svg("path", { d: dots })),
  );
  return html("figure", { class: "chart" }, note(title), drawing);
}
