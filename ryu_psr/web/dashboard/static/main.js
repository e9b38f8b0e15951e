// Holds what the user has chosen, and joins the parts of the page.

import { byId, show } from "./dom.js";
import { follow } from "./live.js";
import { NetworkMap } from "./map.js";
import { keyOf, networkOf } from "./network.js";
import { showPlan } from "./plan.js";
import { showSlices } from "./slices.js";
import { showEvents, showLost, showStatus, signIn } from "./status.js";
import { steer } from "./steering.js";
import { WhatIf } from "./what-if.js";
import { described } from "./words.js";

const view = { network: null, slices: new Map(), chosen: null, current: null };
const map = new NetworkMap();
const whatIf = new WhatIf(showChoices);

function showMap() {
  const { network, slices, chosen, current } = view;
  const { supposed, outcome } = whatIf;
  const slice = new Map(Object.entries(outcome?.slices ?? {})).get(chosen) ?? slices.get(chosen);
  const moves = (outcome?.moves ?? []).filter((move) => !slice || move.slice === chosen);
  map.show({ network, slice, supposed, moves, current, measure: byId("measure").value });
  map.element.classList.toggle("supposing", supposed.size > 0);

  const captions = [supposed.size && "What if: nothing has changed", slice && `Slice ${chosen}`];
  byId("showing").hidden = !captions.some(Boolean);
  show(byId("showing"), captions.filter(Boolean).join(" · "));
  const part = network.parts.find((each) => keyOf(each) === current);
  show(byId("detail"), part && described(part));
}

function showChoices() {
  showMap();
  showSlices(view, choose);
  whatIf.show(view.network);
}

function choose(name) {
  view.chosen = name === view.chosen ? null : name;
  showChoices();
}

function visit(part) {
  view.current = keyOf(part);
  showMap();
}

function onReading(reading) {
  view.network = networkOf(reading);
  view.slices = new Map(Object.entries(reading.slices.slices));
  showStatus(reading.status, view);
  showEvents(reading.events);
  showPlan(reading);
  whatIf.rebase(view.network, reading);
  showChoices();
}

steer(map, view, { visit, pick: (part) => whatIf.toggle(part) });
byId("measure").addEventListener("input", showMap);
byId("filter").addEventListener("input", showChoices);
follow({ onReading, onLost: showLost, signIn });
