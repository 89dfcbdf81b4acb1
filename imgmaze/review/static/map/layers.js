// The layers, and which of them each step shows.

import { set, store } from "../store.js";

export const LAYERS = {
  dots: "Symbols found",
  masks: "Class masks",
  cells: "Cells",
  water: "Water",
  walls: "Walls",
  grid: "Grid lines",
  checks: "To check",
  maze: "Completed maze",
  fill: "Lee fill",
  routes: "Routes",
  streets: "Streets",
  differences: "Differences",
};

const shown = {
  tune: new Set(["dots", "water", "walls"]),
  check: new Set(["dots", "cells", "water", "walls", "grid", "checks", "routes", "streets"]),
  route: new Set(["cells", "water", "walls", "routes", "streets"]),
  compare: new Set(["water", "walls", "differences"]),
};

export const isShown = (layer) => shown[store.step].has(layer);
export const shownLayers = () => [...shown[store.step]].join();

export function showLayer(layer, isOn) {
  shown[store.step][isOn ? "add" : "delete"](layer);
  set();
}
