// The route in focus, and the fill that found it.

import { post } from "./api.js";
import { isShown, showLayer } from "./map/layers.js";
import { set, store } from "./store.js";

const FILL_MS = 2200;

let asked = null;
let playing = 0;

/** The chosen route if it still exists, or else the closest one of the same or the first start. */
export function routeInFocus() {
  const {
    routing: { routes },
    chosen,
  } = store;
  const mine = routes.filter((route) => route.start === chosen?.start);
  const closest = (some) => some.find((route) => route.nearest) ?? some[0];
  return (
    mine.find((route) => route.facility === chosen.facility) ?? closest(mine) ?? closest(routes)
  );
}

/** The path and fill of the route in focus. Never those of an earlier maze or route. */
export function currentTrace() {
  return store.trace?.route === routeInFocus() ? store.trace : null;
}

const needsTrace = (route) =>
  route && (isShown("fill") || (!route.nearest && store.step === "route"));

export async function fetchTrace() {
  const route = routeInFocus();
  if (!needsTrace(route) || route === asked || store.busy) return;
  asked = route;
  const trace = await post("trace", { start: route.start, facility: route.facility }).catch(
    () => null,
  );
  if (route !== asked) return;
  if (trace?.fill?.length === store.cells.flags.length) set({ trace: { ...trace, route } });
}

export function playFill() {
  showLayer("fill", true);
  cancelAnimationFrame(playing);
  if (matchMedia("(prefers-reduced-motion: reduce)").matches) return;
  const began = performance.now();
  const frame = () => {
    set({ fillShare: Math.min((performance.now() - began) / FILL_MS, 1) });
    if (store.fillShare < 1) playing = requestAnimationFrame(frame);
  };
  frame();
}
