// All that the page knows. The server owns the work; the rest is how this tab looks at it.

export const store = {
  // The server's parts are added by name: map, settings, summary, verdict, legend, dots, cells,
  // checks, corrections, routing, streets, closedStreets and comparison.
  status: null,
  busy: true,
  stage: null,
  offline: false,
  toast: null,
  /** The notices and warnings that were put away. */
  read: [],

  step: "tune",
  tool: null,
  /** The cell that keys act on, and the far corner of a selected block. */
  cursor: null,
  anchor: null,
  /** The route in focus, as { start, facility }, and its path and fill once they have come. */
  chosen: null,
  trace: null,
  fillShare: 1,
  bare: false,
  /** The key of the legend's line whose symbols are lit. */
  lit: null,
};

/** In image pixels. It changes too often to be worth telling the listeners. */
export const pointer = { pixel: null, dragFrom: null, carried: null, frame: null };

const listeners = [];
let isDue = false;

export function subscribe(listener) {
  listeners.push(listener);
}

export function set(changes = {}) {
  Object.assign(store, changes);
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    if (store.map) listeners.forEach((listener) => listener());
  });
}
