// Follows the controller: at once on an event, and every few seconds for the links' load.

import { ask, causeOf } from "./api.js";

const WAIT = 2;
const QUIET_ROUNDS = 5; // after which all is read again, for what changes without an event
const MOST_EVENTS = 200;
const SELDOM = ["slices", "damage", "drains", "plan", "placement", "cluster"];

const pause = (seconds) => new Promise((done) => setTimeout(done, 1000 * seconds));

/** A tab that nobody sees leaves its seat at the event stream to others. */
async function visible() {
  while (document.hidden) {
    await new Promise((done) => addEventListener("visibilitychange", done, { once: true }));
  }
}

async function news(last, wait) {
  if (last === undefined) return ask("events");
  try {
    return await ask(`events?after=${last}&wait=${wait}`);
  } catch (error) {
    if (error.status !== 429) throw error;
    await pause(wait);
    return ask(`events?after=${last}`);
  }
}

/** Calls `onReading` with the answer of each route by name, and never returns. */
export async function follow({ onReading, onLost, signIn }) {
  const reading = { events: [] };
  let last;
  let quiet = Infinity;
  let stirred = false;

  async function read() {
    const arrived = await news(last, quiet === Infinity ? 0 : WAIT);
    const status = await ask("status");
    // What stirred in the last round may have had its effect only since.
    const stirring = arrived.events.length > 0 || arrived.missed || status.planning || !status.ready;
    quiet = stirring || stirred || quiet >= QUIET_ROUNDS ? 0 : quiet + 1;
    stirred = stirring;
    const routes = ["topology", ...(quiet ? [] : SELDOM)];
    const answers = await Promise.all(routes.map(async (route) => [route, await ask(route)]));
    const gap = arrived.missed ? [{ kind: "gap", text: "Some events may be missing here." }] : [];
    const events = [...reading.events, ...gap, ...arrived.events].slice(-MOST_EVENTS);
    Object.assign(reading, Object.fromEntries(answers), { status, events });
    last = arrived.last;
  }

  for (;;) {
    await visible();
    try {
      await read();
    } catch (error) {
      quiet = Infinity;
      if (error.status === 401) await signIn();
      else {
        onLost(causeOf(error));
        await pause(1);
      }
      continue;
    }
    onReading(reading);
    await pause(0.25); // a storm of events must not become a storm of requests
  }
}
