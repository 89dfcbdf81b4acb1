// The map's frames on the sheet. Under Tune, their edges and corners can be dragged.

import { pointer, store } from "../store.js";
import { toScreen } from "./camera.js";
import { COLOURS, box, fill, stroke } from "./pen.js";
import { rectBetween, setFrames } from "./tools.js";

const REACH = 7; // Screen pixels from an edge within which it is gripped.
const HANDLE = 8;

const corners = ([x, y, width, height]) => [
  [x, y],
  [x + width, y + height],
];
const isDraggable = () => store.step === "tune" && !store.tool;

/** The frame under a place on the screen, and for each axis the end that is held: 0, 1 or -1. */
export function gripAt(place) {
  if (!isDraggable()) return null;
  for (const [index, frame] of store.summary.frames.entries()) {
    const ends = corners(frame).map(toScreen);
    const isBeside = place.every((at, axis) => at > ends[0][axis] - REACH && at < ends[1][axis] + REACH);
    const held = place.map((at, axis) => ends.findIndex((end) => Math.abs(end[axis] - at) < REACH));
    if (isBeside && held.some((end) => end >= 0)) return { index, held };
  }
  return null;
}

export function gripShape({ held: [across, down] }) {
  if (across < 0 || down < 0) return across < 0 ? "ns-resize" : "ew-resize";
  return across === down ? "nwse-resize" : "nesw-resize";
}

export function dropFrame(grip, pixel) {
  setFrames(framesWith(grip, pixel));
}

function framesWith({ index, held }, pixel) {
  const { frames } = store.summary;
  const ends = corners(frames[index]);
  held.forEach((end, axis) => end >= 0 && (ends[end][axis] = pixel[axis]));
  return frames.with(index, rectBetween(...ends) ?? frames[index]);
}

export function drawFrames(pen) {
  if (store.step !== "tune") return;
  const isDragged = pointer.frame && pointer.pixel;
  for (const frame of isDragged ? framesWith(pointer.frame, pointer.pixel) : store.summary.frames) {
    const [[left, top], [right, bottom]] = corners(frame).map(toScreen);
    stroke(pen, box(left, top, right - left, bottom - top), COLOURS.frame, 2, { halo: 1 });
    if (!isDraggable()) continue;
    const handles = new Path2D();
    for (const across of [0, 0.5, 1]) {
      for (const down of across === 0.5 ? [0, 1] : [0, 0.5, 1]) {
        const [x, y] = [left + across * (right - left), top + down * (bottom - top)];
        handles.rect(x - HANDLE / 2, y - HANDLE / 2, HANDLE, HANDLE);
      }
    }
    fill(pen, handles, COLOURS.paper);
    stroke(pen, handles, COLOURS.frame, 2);
  }
}
