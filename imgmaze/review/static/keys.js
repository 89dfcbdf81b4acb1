// The keyboard.

import * as act from "./actions.js";
import { change } from "./api.js";
import { cellAt, centre, corner, dotsIn, sameCell, selectedBlock } from "./cells.js";
import { save, showKeys } from "./dialogs.js";
import { byId } from "./dom.js";
import { fit, middle, toPixel, toScreen, zoom } from "./map/camera.js";
import * as tools from "./map/tools.js";
import { set, store } from "./store.js";

const ARROWS = {
  arrowleft: [0, -1, "left"],
  arrowright: [0, 1, "right"],
  arrowup: [-1, 0, "top"],
  arrowdown: [1, 0, "bottom"],
};
const LEAPS = { home: [0, -10], end: [0, 10], pageup: [-10, 0], pagedown: [10, 0] };

const zoomBy = (factor) =>
  zoom(factor, store.cursor ? toScreen(centre(store.cursor)) : middle(), true);
const inStep = (step, tool) => () => {
  if (store.step !== step) act.goToStep(step);
  act.toggleTool(tool);
};

function stepOnMap(by) {
  act.stepCheck(by);
  byId("map").focus();
}

const WITH_CONTROL = {
  s: () => save(),
  z: (event) => change(event.shiftKey ? "redo" : "undo"),
  y: () => change("redo"),
};

const ANYWHERE = {
  t: () => act.goToStep("tune"),
  c: () => act.goToStep("check"),
  r: () => act.goToStep("route"),
  m: () => act.goToStep("compare"),
  n: () => stepOnMap(1),
  p: () => stepOnMap(-1),
  s: inStep("route", tools.place("start")),
  f: inStep("route", tools.place("facility")),
  w: inStep("check", tools.wall),
  g: () => byId("map").focus(),
  h: () => set({ bare: true }),
  z: () => fit(),
  "+": () => zoomBy(1.5),
  "=": () => zoomBy(1.5),
  "-": () => zoomBy(1 / 1.5),
  "?": showKeys,
  escape: () =>
    set({
      toast: null,
      tool: null,
      anchor: null,
      cursor: store.tool || store.toast || store.anchor ? store.cursor : null,
    }),
};

export function startKeys() {
  addEventListener("keydown", (event) => {
    const action = !byId("dialog").open && actionFor(event);
    if (!action) return;
    event.preventDefault();
    action(event);
  });
  addEventListener("keyup", (event) => event.key.toLowerCase() === "h" && set({ bare: false }));
  addEventListener("blur", () => set({ bare: false }));
}

function actionFor(event) {
  const { target } = event;
  const key = (event.key ?? "").toLowerCase();
  const isTyping = target.matches?.("input[type=text], input[type=number]");
  if (event.altKey) return null;
  if (event.ctrlKey || event.metaKey)
    return key === "s" || !(isTyping && target.isBeingEdited) ? WITH_CONTROL[key] : null;
  if (isTyping || target.matches?.("select")) return null;
  // Elsewhere arrows belong to the control that has the focus, and Enter presses it.
  const isOnMap = target === byId("map") || target === document.body;
  const isOnButton = key in ARROWS && target.matches?.("button:not([role=tab])");
  return (
    ((isOnMap || isOnButton) && onTheMap(key, event.shiftKey)) || inThisStep(key) || ANYWHERE[key]
  );
}

function onTheMap(key, withShift) {
  if (key === "enter" || key === " ") return () => press(withShift);
  const [down, across, side] = ARROWS[key] ?? LEAPS[key] ?? [];
  if (down === undefined) return null;
  if (side && withShift && store.step === "check") return () => act.toggleWall(store.cursor, side);
  return () => {
    byId("map").focus();
    if (!store.cursor) return act.moveCursor(cellAt(toPixel(middle())) ?? [0, 0]);
    const within = (value, count) => Math.min(Math.max(value, 0), count - 1);
    act.moveCursor([
      within(store.cursor[0] + down, store.cells.rows),
      within(store.cursor[1] + across, store.cells.cols),
    ]);
  };
}

function inThisStep(key) {
  const erases = key === "delete" || key === "backspace";
  if (store.step === "route" && erases) {
    const pin = store.routing.pins.findLast(({ cell }) => sameCell(cell, store.cursor));
    return pin && (() => act.removePoint(pin));
  }
  if (store.step !== "check") return null;
  if (erases) return () => act.setClass(null);
  if (key === "y") return act.confirmCell;
  const names = ["none", ...store.settings.used.classes.map((kind) => kind.name)];
  const name = key === "x" ? "inaccessible" : /^\d$/.test(key) && names[key];
  return name && (() => act.setClass(name));
}

/** Enter does at the cursor what a click would. Two presses mark the corners of a drag. */
function press(withShift) {
  const { cursor, tool, anchor } = store;
  if (!cursor) return act.moveCursor(cellAt(toPixel(middle())) ?? [0, 0]);
  if (tool?.click && tool !== tools.wall) {
    return tool.click(
      (tool.name === "pick" && dotsIn(cursor)[0]?.pixel) || centre(cursor),
      withShift,
    );
  }
  if (tool?.drag && anchor) {
    const [first, [row, col]] = selectedBlock();
    tool.drag(tools.rectBetween(corner(first), corner([row + 1, col + 1])), withShift);
  }
  if (tool?.drag || store.step === "check") set({ anchor: anchor ? null : cursor });
}
