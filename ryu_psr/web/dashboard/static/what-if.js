// Failures that are only supposed, and what the controller would do about them.

import { ask, causeOf } from "./api.js";
import { byId, html, note, show } from "./dom.js";
import { keyOf } from "./network.js";
import { reasonsOf, stateOf } from "./slices.js";
import { counted, moved } from "./words.js";

const LONGEST_SEARCH = 120;

export class WhatIf {
  supposed = new Map();
  outcome = null;
  #error = null;
  #asking = false;
  #version = 0;
  #basis;
  #onChange;

  constructor(onChange) {
    this.#onChange = onChange;
    byId("clear").addEventListener("click", () => {
      this.supposed.clear();
      this.#changed();
      byId("map").focus();
    });
  }

  toggle(part) {
    if (!this.supposed.delete(keyOf(part))) this.supposed.set(keyOf(part), part);
    this.#changed();
  }

  /** An outcome holds only for the network that it was worked out on. */
  rebase(network, { slices, damage, drains }) {
    const basis = JSON.stringify([slices, damage, drains, network.parts.map(keyOf)]);
    if (basis === this.#basis) return;
    this.#basis = basis;
    for (const [key, { kind, name }] of this.supposed) {
      if (!network[kind].has(name)) this.supposed.delete(key);
    }
    this.#changed();
  }

  show(network) {
    const chips = [...this.supposed].map(([key, part]) => {
      const click = () => {
        this.toggle(part);
        (byId("supposed").querySelector("button") ?? byId("map")).focus();
      };
      const label = `Take back ${part.name}`;
      return html("button", { "data-key": key, "aria-label": label, click }, `${part.name} ✕`);
    });
    byId("clear").hidden = !chips.length;
    show(byId("supposed"), chips);
    show(byId("outcome"), this.#report(network));
  }

  #changed() {
    this.#version++;
    this.outcome = this.#error = null;
    this.#onChange();
    if (!this.#asking) this.#ask();
  }

  /** One question at a time, so that quick clicks do not queue searches at the controller. */
  async #ask() {
    if (!this.supposed.size) return;
    const version = this.#version;
    const failed = { switches: [], links: [] };
    for (const { kind, name } of this.supposed.values()) failed[kind].push(name);
    this.#asking = true;
    const [outcome, error] = await ask("what-if", {
      body: { version: 1, failed },
      seconds: LONGEST_SEARCH,
    }).then(
      (answer) => [answer, null],
      (refusal) => [null, causeOf(refusal)],
    );
    this.#asking = false;
    if (version !== this.#version) return this.#ask();
    [this.outcome, this.#error] = [outcome, error];
    this.#onChange();
  }

  #report(network) {
    if (!this.supposed.size) {
      return note("Pick switches and links on the map to see what their failure would do.");
    }
    if (this.#error) {
      return [
        html("p", { class: "down" }, `The controller could not tell: ${this.#error}`),
        html("button", { click: () => this.#changed() }, "Try again"),
      ];
    }
    if (!this.outcome) return note("Working it out…");
    const { hit, links_hit, links_recovered, moves, slices } = this.outcome;
    if (!hit.length) return html("p", {}, "No slice would be hit.");
    const fails = (part) => !part.up || this.supposed.has(keyOf(part));
    const items = Object.entries(slices).map(([name, slice]) => {
      const own = moves.filter((move) => move.slice === name).map((move) => `moves ${moved(move)}`);
      const remarks = [...own, ...reasonsOf(slice, network, fails)].join("; ");
      return html("li", {}, html("b", {}, name), " would be ", stateOf(slice), remarks && note(remarks));
    });
    const links = `${links_recovered} of ${counted(links_hit, "link")} recovered`;
    return [html("p", {}, `${counted(hit.length, "slice")} hit, ${links}.`), html("ul", {}, items)];
  }
}
