// Mouse, pen and touch on the map.

import { changePoint } from "../actions.js";
import { cellAt } from "../cells.js";
import { byId } from "../dom.js";
import { showReadout } from "../readout.js";
import { pointer, set, store } from "../store.js";
import { pan, toPixel, zoom } from "./camera.js";
import { pinPlace } from "./draw-routes.js";
import { dropFrame, gripAt, gripShape } from "./frames.js";
import { isShown } from "./layers.js";
import { refreshMarks } from "./scene.js";
import { rectBetween } from "./tools.js";

const CLICK_SLACK = 4;
const PIN_REACH = 10;

const canvas = byId("map");
const fingers = new Map();
let press = null;

const gap = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);
const placeOf = (event) => [event.offsetX, event.offsetY];

export function startPointing() {
  canvas.onpointerdown = down;
  canvas.onpointermove = moved;
  canvas.onpointerup = up;
  canvas.onpointercancel = release;
  canvas.onpointerleave = () => press || follow(null);
  canvas.addEventListener("wheel", wheel, { passive: false });
}

export function showPointerShape(place = null) {
  const grip = pointer.frame ?? (place && gripAt(place));
  const atRest = grip ? gripShape(grip) : place && pinAt(place) ? "move" : "grab";
  canvas.style.cursor = press?.isPanning ? "grabbing" : store.tool ? "crosshair" : atRest;
}

function pinAt(place) {
  if (store.step !== "route" || !isShown("routes")) return null;
  return store.routing.pins.findLast((pin) => gap(pinPlace(pin), place) < PIN_REACH);
}

function down(event) {
  if (event.button > 1) return;
  const place = placeOf(event);
  canvas.setPointerCapture(event.pointerId);
  fingers.set(event.pointerId, place);
  const isMain = event.button === 0 && fingers.size === 1;
  const selects = event.shiftKey && store.step === "check" && !store.tool;
  const bands = isMain && (selects || !!store.tool?.drag);
  press = { place, from: toPixel(place), isMain, bands, pin: isMain && !bands && pinAt(place) };
  press.grip = isMain && gripAt(place);
}

function moved(event) {
  const [place, last] = [placeOf(event), fingers.get(event.pointerId)];
  if (press && last && fingers.size > 1) pinch(event.pointerId, place);
  else if (press && last && (press.hasMoved ||= gap(place, press.place) > CLICK_SLACK)) {
    if (press.bands) pointer.dragFrom = press.from;
    else if (press.pin) pointer.carried = press.pin;
    else if (press.grip) pointer.frame = press.grip;
    else {
      press.isPanning = true;
      pan(place[0] - last[0], place[1] - last[1]);
    }
    fingers.set(event.pointerId, place);
  }
  follow(place);
}

function pinch(id, place) {
  const [last, other] = [fingers.get(id), [...fingers].find(([key]) => key !== id)[1]];
  zoom(gap(place, other) / (gap(last, other) || 1) || 1, other);
  fingers.set(id, place);
  Object.assign(pointer, { dragFrom: null, carried: null, frame: null });
}

function up(event) {
  const [ended, pixel] = [press, toPixel(placeOf(event))];
  release(event);
  if (!ended?.isMain || ended.isPanning) return;
  if (!ended.hasMoved) click(pixel, ended.pin, event.shiftKey);
  else if (ended.pin) changePoint(ended.pin, { x: pixel[0], y: pixel[1] });
  else if (ended.grip) dropFrame(ended.grip, pixel);
  else if (store.tool?.drag) {
    const rect = rectBetween(ended.from, pixel);
    if (rect) store.tool.drag(rect, event.shiftKey);
  } else if (cellAt(pixel)) set({ cursor: cellAt(pixel), anchor: cellAt(ended.from) });
}

function click(pixel, pin, withShift) {
  if (store.tool) return store.tool.click?.(pixel, withShift);
  if (pin?.kind === "start") return set({ chosen: { start: pin.name } });
  const cursor = cellAt(pixel);
  const widens = withShift && cursor && store.step === "check";
  set({ cursor, anchor: widens ? (store.anchor ?? store.cursor) : null });
}

function release(event) {
  fingers.delete(event.pointerId);
  press = null;
  Object.assign(pointer, { dragFrom: null, carried: null, frame: null });
  follow(placeOf(event));
}

function wheel(event) {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
  // A pinch on a trackpad comes as a slow wheel with Ctrl held.
  zoom(
    Math.exp(-Math.min(Math.max(pixels * (event.ctrlKey ? 0.01 : 0.002), -0.5), 0.5)),
    placeOf(event),
  );
  follow(placeOf(event));
}

function follow(place) {
  pointer.pixel = place && toPixel(place);
  showPointerShape(place);
  showReadout();
  refreshMarks();
}
