// Draws the switches and links. Every look differs in shape, not only in colour.

import { Camera } from "./camera.js";
import { byId, html, show, svg } from "./dom.js";
import { drawLabels } from "./labels.js";
import { layout } from "./layout.js";
import { keyOf } from "./network.js";

const ROOMY = 40; // so many switches in view are drawn at full size
const CLOSE_UP = 16; // switches in view, were they evenly spread
const BOW = 26; // between parallel links
const CROSS = "M-4.5-4.5l9 9m0-9l-9 9";

export class NetworkMap {
  element = byId("map");
  camera = new Camera(this.element, () => this.#drawSoon());
  points = new Map();
  #shapes = new Map();
  #outline;
  #scene;
  #due = false;

  /** A scene has the `network`, the `slice` to trace, the keys `supposed` to fail, the `moves`
   * that would follow, the key of the `current` part, and the `measure` that widens links. */
  show(scene) {
    const { network } = (this.#scene = scene);
    const outline = JSON.stringify(
      network.parts.map((part) => [part.name, part.between, part.latitude, part.longitude]),
    );
    if (outline !== this.#outline) this.#build(network);
    this.#outline = outline;
    this.#drawSoon();
  }

  /** The middle of a switch or link. */
  pointOf(part) {
    const ends = (part.between ?? [part.name, part.name]).map((name) => this.points.get(name));
    return [0, 1].map((axis) => (ends[0][axis] + ends[1][axis]) / 2);
  }

  /** Comes close enough to read the names around a part. */
  approach(part) {
    const { size } = this.points;
    this.camera.reveal(this.pointOf(part), size > ROOMY ? Math.sqrt(size / CLOSE_UP) : 1);
  }

  #build(network) {
    this.points = layout(network);
    this.#shapes = new Map(network.parts.map((part) => [keyOf(part), shapeOf(part)]));
    for (const kind of ["switches", "links"]) {
      const shapes = [...network[kind].values()].map((part) => this.#shapes.get(keyOf(part)));
      byId(kind).replaceChildren(...shapes);
    }
    const names = new Set(network.parts.map(({ name }) => name));
    show(byId("parts"), [...names].map((value) => html("option", { value })));
    this.camera.frame([...this.points.values()]);
  }

  #drawSoon() {
    if (this.#due || !this.#scene) return;
    this.#due = true;
    requestAnimationFrame(() => {
      this.#due = false;
      this.#draw(this.#scene);
    });
  }

  #draw({ network, slice, supposed, moves, current, measure }) {
    const at = new Map([...this.points].map(([name, point]) => [name, this.camera.onScreen(point)]));
    const seen = [...network.switches.values()].filter(({ name }) =>
      this.camera.sees(this.points.get(name)),
    );
    const scale = Math.max(0.3, Math.min(1, Math.sqrt(ROOMY / seen.length)));
    const { nodes, paths, spares } = traced(network, slice);
    const marks = (part) => {
      const [key, shape] = [keyOf(part), this.#shapes.get(keyOf(part))];
      shape.dataset.look = supposed.has(key) ? "supposed" : lookOf(part, network);
      shape.classList.toggle("current", key === current);
      return shape;
    };
    this.element.style.setProperty("--scale", Math.max(0.6, scale));

    const shares = [];
    for (const link of network.links.values()) {
      const shape = marks(link);
      const bow = BOW * (link.twins.indexOf(link) - (link.twins.length - 1) / 2);
      const { path, middle } = curve(...link.between.toSorted().map((end) => at.get(end)), bow);
      const share = (link.up && link.bandwidth && link[measure] / link.bandwidth) || 0;
      for (const line of shape.children) line.setAttribute("d", path);
      shape.style.setProperty("--share", Math.min(1, share));
      shape.classList.toggle("picked", paths.has(link) || spares.has(link));
      shape.classList.toggle("spare", spares.has(link) && !paths.has(link));
      shares.push({ share, at: middle });
    }

    const notable = new Set();
    for (const part of network.switches.values()) {
      const shape = marks(part);
      const plain = shape.dataset.look === "plain" && keyOf(part) !== current;
      if (!plain || nodes.has(part.name) || part.site || !part.datacenterUp) notable.add(part);
      const size = notable.has(part) ? Math.max(0.8, scale) : scale;
      shape.setAttribute("transform", `translate(${at.get(part.name)}) scale(${size})`);
      shape.classList.toggle("picked", nodes.has(part.name));
      show(shape.lastChild, badges(part));
    }

    const arrows = moves.filter(({ from, to }) => at.has(from) && at.has(to));
    show(byId("arrows"), arrows.map(({ from, to }) => arrow(at.get(from), at.get(to))));
    drawLabels({ seen, at, scale, notable, nodes, shares });
  }
}

function shapeOf(part) {
  const key = { "data-key": keyOf(part) };
  if (part.kind === "links") {
    const lines = ["halo", "wire"].map((line) => svg("path", { class: line }));
    return svg("g", { class: "link", ...key }, lines);
  }
  return svg(
    "g",
    { class: "switch", ...key },
    svg("circle", { class: "halo", r: 15 }),
    svg("circle", { class: "body", r: 8 }),
    svg("path", { class: "cross", d: CROSS }),
    svg("g"),
  );
}

function badges({ datacenter, datacenterUp, site }) {
  const square = () =>
    svg(
      "g",
      { "data-look": datacenterUp ? "plain" : "failed", transform: "translate(14 -13) scale(.7)" },
      svg("rect", { class: "body", x: -9, y: -9, width: 18, height: 18 }),
      svg("path", { class: "cross", d: CROSS }),
    );
  return [
    datacenter && square(),
    site && svg("path", { class: `site ${site}`, d: "M-14-21l7 13h-14z" }),
  ];
}

function lookOf(part, network) {
  if (part.up) return part.drained ? "drained" : "plain";
  return part.between?.some((end) => !network.switches.get(end).up) ? "unused" : "failed";
}

function traced(network, slice) {
  const nodes = new Map();
  for (const [node, name] of Object.entries(slice?.nodes ?? {})) {
    nodes.set(name, [...(nodes.get(name) ?? []), node]);
  }
  const crossed = (spare) =>
    new Set(slice?.links.filter((link) => link.spare === spare).flatMap(network.along));
  return { nodes, paths: crossed(false), spares: crossed(true) };
}

function curve([ax, ay], [bx, by], bow) {
  const length = Math.hypot(bx - ax, by - ay) || 1;
  const bent = (far) => [
    (ax + bx) / 2 + ((by - ay) / length) * far,
    (ay + by) / 2 - ((bx - ax) / length) * far,
  ];
  return { path: `M${ax} ${ay}Q${bent(bow)} ${bx} ${by}`, middle: bent(bow / 2) };
}

function arrow([ax, ay], [bx, by]) {
  const length = Math.hypot(bx - ax, by - ay) || 1;
  const [x, y] = [bx - ax, by - ay].map((side) => (side / length) * Math.min(14, length / 4));
  const { path } = curve([ax + x, ay + y], [bx - x, by - y], length / 4);
  return svg("path", { class: "arrow", d: path });
}
