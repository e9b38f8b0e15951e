// Where to draw each switch. It is done here so that it takes no time from the controller.

const MOST_TERMS = 300_000;
const ROUNDS = 20;
const ASPECT = 1.9;
const GOLDEN_ANGLE = 2.4;

const mean = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / numbers.length;

/** A point for each name, in any unit. Coordinates count if most switches have their own. */
export function layout(network) {
  const switches = [...network.switches.values()];
  const index = new Map(switches.map(({ name }, number) => [name, number]));
  const neighbours = switches.map(({ name, links }) =>
    links.map(({ between: [a, b] }) => index.get(a === name ? b : a)),
  );
  const places = switches.map(({ latitude, longitude }) =>
    latitude == null || longitude == null ? null : [latitude, longitude],
  );
  const onEarth = 2 * new Set(places.filter(Boolean).map(String)).size > switches.length;
  const points = onEarth ? projected(places, neighbours) : lyingFlat(relaxed(neighbours));
  return new Map(switches.map(({ name }, number) => [name, points[number]]));
}

export function bounds(points) {
  return [0, 1].map((axis) => {
    const values = points.map((point) => point[axis]).sort((a, b) => a - b);
    const [least, most] = [values[0] ?? 0, values.at(-1) ?? 0];
    return { middle: (least + most) / 2, span: most - least };
  });
}

/** A switch with no position, or with that of another, goes beside its neighbours. */
function projected(places, neighbours) {
  const known = places.filter(Boolean);
  const shrink = Math.cos((mean(known.map(([north]) => north)) * Math.PI) / 180);
  // The map is cut at the widest gap in longitude, which need not be the date line.
  const easts = known.map(([, east]) => east).sort((a, b) => a - b);
  const gaps = easts.map((east, n) => (east - easts.at(n - 1) + 360) % 360);
  const west = easts[gaps.indexOf(Math.max(...gaps))];
  const points = places.map((at) => at && [((at[1] - west + 360) % 360) * shrink, -at[0]]);
  const all = points.filter(Boolean);
  const step = Math.max(...bounds(all).map(({ span }) => span)) / 30;
  const taken = new Set();
  points.forEach((point, number) => {
    if (!point || taken.has(String(point))) {
      const near = neighbours[number].map((other) => points[other]).filter(Boolean);
      const [x, y] = point ?? [0, 1].map((a) => mean((near.length ? near : all).map((p) => p[a])));
      const angle = number * GOLDEN_ANGLE;
      points[number] = [x + step * Math.cos(angle), y + step * Math.sin(angle)];
    }
    taken.add(String(points[number]));
  });
  return points;
}

function hopsFrom(start, neighbours) {
  const hops = new Map([[start, 0]]);
  for (const [at, count] of hops) {
    for (const next of neighbours[at]) if (!hops.has(next)) hops.set(next, count + 1);
  }
  return hops;
}

/** Stochastic gradient descent on stress: distances on the page come to match hop counts. */
function relaxed(neighbours) {
  const count = neighbours.length;
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const terms = neighbours.flatMap((others, a) => others.map((b) => [a, b, 1]));
  let longest = 1;
  for (let a = 0; a < count; a += Math.ceil(count ** 2 / MOST_TERMS)) {
    const hops = hopsFrom(a, neighbours);
    const apart = Math.max([...hops.values()].at(-1), Math.sqrt(count)) + 1;
    for (let b = 0; b < count; b++) if (b !== a) terms.push([a, b, hops.get(b) ?? apart]);
    longest = Math.max(longest, apart);
  }
  for (let n = terms.length - 1; n > 0; n--) {
    const other = Math.floor(random() * n);
    [terms[n], terms[other]] = [terms[other], terms[n]];
  }
  const flat = Float64Array.from(terms.flat());
  const [xs, ys] = [0, 1].map(() => Float64Array.from(neighbours, random));
  for (let round = 0; round < ROUNDS; round++) {
    const rate = longest ** 2 * (0.05 / longest ** 2) ** (round / (ROUNDS - 1));
    for (let n = 0; n < flat.length; n += 3) {
      const a = flat[n], b = flat[n + 1], hops = flat[n + 2];
      const x = xs[a] - xs[b], y = ys[a] - ys[b];
      const length = Math.sqrt(x * x + y * y) || 1;
      const pull = (Math.min(1, rate / (hops * hops)) * (length - hops)) / (2 * length);
      xs[a] -= pull * x;
      ys[a] -= pull * y;
      xs[b] += pull * x;
      ys[b] += pull * y;
    }
  }
  return neighbours.map((_, number) => [xs[number], ys[number]]);
}

/** Turned so that its long axis runs across the screen, and widened to fill it. */
function lyingFlat(points) {
  const [midX, midY] = [0, 1].map((axis) => mean(points.map((point) => point[axis])));
  const centred = points.map(([x, y]) => [x - midX, y - midY]);
  const moment = (of) => mean(centred.map(([x, y]) => of(x, y)));
  const angle = Math.atan2(moment((x, y) => 2 * x * y), moment((x, y) => x * x - y * y)) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const turned = centred.map(([x, y]) => [x * cos + y * sin, y * cos - x * sin]);
  const [wide, high] = bounds(turned).map(({ span }) => span);
  const stretch = Math.max(1, (ASPECT * high) / (wide || 1));
  return turned.map(([x, y]) => [x * stretch, y]);
}
