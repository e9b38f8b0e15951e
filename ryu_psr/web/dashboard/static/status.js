// The controller's own state: whether it is there and ready, its complaints, and its events.

import { hasToken, keepToken } from "./api.js";
import { byId, html, note, show, table } from "./dom.js";
import { clock, counted, duration } from "./words.js";

let lastHeard;

export function showStatus({ ready, reason, errors, warnings }, { network, slices }) {
  lastHeard = new Date();
  setLost(null);
  document.querySelector("main").hidden = false;
  show(byId("readiness"), ready ? "✓ Ready" : `◐ Not ready: ${reason}`);
  show(byId("errors"), errors.map((error) => html("p", { class: "banner" }, error)));
  show(byId("figures"), [
    figure("Slices up", slices, ({ state }) => state === "up"),
    figure("Switches up", network.switches, ({ up }) => up),
    figure("Links up", network.links, ({ up }) => up),
  ]);
  const [summary, list] = byId("warnings").children;
  byId("warnings").hidden = !warnings.length;
  show(summary, counted(warnings.length, "warning"));
  show(list, warnings.map((warning) => html("li", {}, warning)));
}

function figure(title, all, isUp) {
  const up = [...all.values()].filter(isUp).length;
  const value = html("dd", { class: up < all.size ? "down" : "" }, `${up} of ${all.size}`);
  return html("div", {}, html("dt", {}, title), value);
}

export function showLost(cause) {
  const age = lastHeard ? ` What you see is from ${clock(lastHeard)}.` : "";
  setLost(`Lost the controller: ${cause}.${age} Trying again.`);
  show(byId("readiness"), "✕ No contact");
}

function setLost(text) {
  byId("lost").hidden = !text;
  show(byId("lost"), text);
  document.body.classList.toggle("stale", Boolean(text));
  document.title = text ? "No contact: ryu-psr" : "ryu-psr";
}

/** Resolves once the user has given a token. */
export async function signIn() {
  const [form, field] = [byId("sign-in"), byId("token")];
  setLost(null);
  document.body.classList.add("stale");
  show(byId("readiness"), "Not signed in");
  byId("refused").hidden = !hasToken();
  form.hidden = false;
  field.focus();
  await new Promise((done) => {
    form.onsubmit = (event) => done(event.preventDefault());
  });
  keepToken(field.value);
  form.reset();
  form.hidden = true;
}

export function showEvents(events) {
  const rows = events.toReversed().map(({ time, kind, text, seconds }) => {
    const date = new Date(1000 * time);
    const took = seconds === null ? "unconfirmed" : seconds !== undefined && duration(seconds);
    return [
      time && html("time", { title: date.toLocaleString() }, clock(date)),
      kind === "failure" ? html("b", {}, text) : text,
      html("span", { class: "number" }, took),
    ];
  });
  show(byId("events"), rows.length ? table(["Time", "Event", "Took"], rows) : note("None yet."));
}
