// What a person can do, whether by button, key or pointer.

import { change } from "./api.js";
import { className, has, indexOf, onGrid, sameCell, selectedCells } from "./cells.js";
import { byId } from "./dom.js";
import { camera, fit, reveal, showCell } from "./map/camera.js";
import { pointer, set, store } from "./store.js";

export function goToStep(step) {
  history.replaceState(null, "", `#${step}`);
  // The close-up was the page's doing, so it is the page's to undo.
  if (camera.isInspecting && step !== "check") fit();
  set({ step, tool: null, anchor: null, lit: null });
}

/** Take up a tool, or put it down if it is in hand. */
export function toggleTool(tool) {
  const isInHand = isUsing(tool.name, tool.subject);
  set({ tool: isInHand ? null : tool, anchor: null });
  if (!isInHand) byId("map").focus();
}

export const isUsing = (name, subject) =>
  store.tool?.name === name && store.tool.subject === subject;

export function moveCursor(cell) {
  if (!onGrid(cell)) return;
  pointer.pixel = null;
  set({ cursor: cell });
  reveal(cell);
}

/** Select a cell and come close enough to judge it. */
export function inspect(cell) {
  pointer.pixel = null;
  set({ cursor: cell, anchor: null });
  showCell(cell);
}

export const checkAtCursor = () =>
  store.checks.findIndex((check) => sameCell(check.cell, store.cursor));

let lastCheck = 0;
let beingCorrected = null;

/** Go to the next or previous cell to check. A corrected one has left the list, and others moved up. */
export function stepCheck(by) {
  const { checks } = store;
  if (!checks.length) return;
  const at = checkAtCursor();
  const next = at >= 0 ? at + by : lastCheck + Math.min(by, 0);
  goToCheck((next + checks.length) % checks.length);
}

export function goToCheck(index) {
  lastCheck = index;
  if (store.step !== "check") goToStep("check");
  inspect(store.checks[index].cell);
}

/** Give the selected cells a class or, with none, withdraw their corrections. */
export async function setClass(name) {
  if (!store.cursor) return;
  const cell = (beingCorrected = store.cursor);
  await change("set-cells", { cells: selectedCells(), class: name, grid: gridInSight() });
  if (beingCorrected === cell) beingCorrected = null;
}

const gridInSight = () => [store.cells.rows, store.cells.cols, ...store.cells.extent];

export function currentClass(cell) {
  const isClosed = has(cell, "water") || has(cell, "offMap");
  return isClosed ? "inaccessible" : className(store.cells.severity[indexOf(cell)]);
}

/** Keep the cell as it is, which takes it off the list, and go on to the next. */
export function confirmCell() {
  if (!store.cursor || store.anchor) return;
  const cell = store.cursor;
  const isListed = checkAtCursor() >= 0;
  // A correction that is still on its way must not be confirmed back to the old class.
  const isSettled = has(cell, "corrected") && !isListed;
  if (!isSettled && !sameCell(cell, beingCorrected)) setClass(currentClass(cell));
  stepCheck(1);
}

export function toggleWall(cell, side) {
  if (cell) change("toggle-wall", { cell, side, grid: gridInSight() });
}

export function addPoint(kind, [x, y]) {
  return change("add-point", { kind, x: Math.round(x * 100) / 100, y: Math.round(y * 100) / 100 });
}

export function changePoint({ kind, name }, details) {
  return change("set-point", { kind, name, ...details });
}

export function removePoint({ kind, name }) {
  return change("remove-point", { kind, name });
}
