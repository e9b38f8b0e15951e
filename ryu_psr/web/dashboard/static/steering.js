// Going about the map by pointer, by keyboard and by name.

import { byId } from "./dom.js";
import { keyOf } from "./network.js";

const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** `visit` makes a part the current one of `view`, and `pick` supposes that it fails. */
export function steer(map, view, { visit, pick }) {
  const withKey = (key) => view.network.parts.find((part) => keyOf(part) === key);
  const under = (event) => withKey(event.target.closest("[data-key]")?.dataset.key);
  let hub; // the switch whose links L goes through

  function go(part) {
    if (!part) return;
    visit(part);
    map.camera.reveal(map.pointOf(part));
  }

  function nearest(from, [right, down]) {
    const [x, y] = map.pointOf(from);
    let [best, least] = [undefined, Infinity];
    for (const part of view.network.switches.values()) {
      const [toX, toY] = map.pointOf(part);
      const ahead = (toX - x) * right + (toY - y) * down;
      const distance = ahead + 2 * Math.abs((toX - x) * down - (toY - y) * right);
      if (ahead > 0 && distance < least) [best, least] = [part, distance];
    }
    return best;
  }

  function nextLink(from) {
    if (from.kind === "switches") hub = from.name;
    else if (!from.between.includes(hub)) hub = from.between[0];
    const { links } = view.network.switches.get(hub);
    return links[(links.indexOf(from) + 1) % links.length];
  }

  map.element.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { key } = event;
    const current = withKey(view.current);
    if (key in DIRECTIONS) go(current ? nearest(current, DIRECTIONS[key]) : view.network.parts[0]);
    else if (current && key.toLowerCase() === "l") go(nextLink(current));
    else if (current && (key === "Enter" || key === " ")) pick(current);
    else if (!map.camera.press(key, current && map.pointOf(current))) return;
    event.preventDefault();
  });
  // Not pointerover: that also comes when the keyboard moves the map under a resting pointer.
  map.element.addEventListener("pointermove", (event) => {
    const part = under(event);
    if (part && keyOf(part) !== view.current) visit(part);
  });
  map.element.addEventListener("click", (event) => {
    if (under(event) && !map.camera.dragged) pick(under(event));
  });
  byId("zoom").addEventListener("click", (event) => map.camera.press(event.target.value));

  const sought = byId("sought");
  sought.addEventListener("input", () => sought.setCustomValidity(""));
  byId("find").addEventListener("submit", (event) => {
    event.preventDefault();
    const { parts } = view.network;
    const part =
      parts.find(({ name }) => name === sought.value) ??
      parts.find(({ name }) => name.toLowerCase() === sought.value.trim().toLowerCase());
    if (!part) {
      sought.setCustomValidity("No switch or link has this name.");
      sought.reportValidity();
      return;
    }
    visit(part);
    map.approach(part);
    if (event.submitter?.value === "pick") pick(part);
    else map.element.focus();
  });
}
