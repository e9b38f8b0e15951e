// Zooms and pans the map. It moves points, not the picture, so signs and names keep their size.

import { bounds } from "./layout.js";

const MARGIN = 46;
const MOST_ZOOM = 200;
const LEAST_DRAG = 4;

export class Camera {
  dragged = false;
  #element;
  #onMove;
  #bounds = bounds([]);
  #size = [0, 0];
  #centre = [0, 0];
  #zoom = 1;

  constructor(element, onMove) {
    this.#element = element;
    this.#onMove = onMove;
    new ResizeObserver(([{ contentRect }]) => {
      this.#size = [contentRect.width, contentRect.height];
      onMove();
    }).observe(element);
    element.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    element.addEventListener("pointerdown", (event) => this.#drag(event));
  }

  frame(points) {
    this.#bounds = bounds(points);
    this.press("0");
  }

  onScreen(point) {
    const scale = this.#scale;
    return point.map((value, axis) => (value - this.#centre[axis]) * scale + this.#size[axis] / 2);
  }

  sees(point, margin = 0) {
    return this.onScreen(point).every((at, axis) => margin <= at && at <= this.#size[axis] - margin);
  }

  /** Brings a point into view, and with `zoom`, comes at least that close. */
  reveal(point, zoom = 1) {
    if (zoom > this.#zoom || !this.sees(point, MARGIN / 2)) this.#centre = [...point];
    this.#zoom = Math.max(this.#zoom, zoom);
    this.#onMove();
  }

  /** Takes "+", "-" or "0", and tells whether it did. */
  press(key, around = this.#centre) {
    const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5, 0: 0 }[key];
    if (factor !== undefined) this.#zoomBy(factor, around);
    return factor !== undefined;
  }

  get #scale() {
    const fits = this.#bounds.map(({ span }, axis) =>
      Math.max(1, this.#size[axis] - 2 * MARGIN) / (span || 1e-6),
    );
    return Math.min(...fits) * this.#zoom;
  }

  #zoomBy(factor, around) {
    const zoom = Math.min(MOST_ZOOM, Math.max(1, this.#zoom * factor));
    this.#centre = around.map((at, axis) =>
      zoom === 1 ? this.#bounds[axis].middle : at + ((this.#centre[axis] - at) * this.#zoom) / zoom,
    );
    this.#zoom = zoom;
    this.#onMove();
  }

  #wheel(event) {
    event.preventDefault();
    const { left, top } = this.#element.getBoundingClientRect();
    const around = [event.clientX - left, event.clientY - top].map(
      (at, axis) => this.#centre[axis] + (at - this.#size[axis] / 2) / this.#scale,
    );
    this.#zoomBy(Math.exp(-event.deltaY / 400), around);
  }

  #drag(start) {
    if (start.button) return;
    const [centre, held] = [this.#centre, new AbortController()];
    const move = (event) => {
      const by = [event.clientX - start.clientX, event.clientY - start.clientY];
      this.dragged ||= Math.hypot(...by) > LEAST_DRAG;
      if (!this.dragged) return;
      this.#centre = centre.map((at, axis) => at - by[axis] / this.#scale);
      this.#onMove();
    };
    this.dragged = false;
    addEventListener("pointermove", move, { signal: held.signal });
    for (const end of ["pointerup", "pointercancel"]) {
      addEventListener(end, () => held.abort(), { signal: held.signal });
    }
  }
}
