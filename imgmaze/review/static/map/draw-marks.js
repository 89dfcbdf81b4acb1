// What follows the pointer and the keys: rulers, the cursor, and the tool in hand.

import { cellAt, corner, nearestSide, selectedBlock } from "../cells.js";
import { store } from "../store.js";
import { RULER, camera, toScreen } from "./camera.js";
import { drawPin } from "./draw-routes.js";
import { COLOURS, FONT, box, fill, line, stroke } from "./pen.js";

const STEPS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000];
const CURSOR = "#ffd400";

/** Changes too often to go through the store. */
export const pointer = { pixel: null, dragFrom: null, carried: null };

export function drawMarks(pen, lattice) {
  const hovered = pointer.pixel && cellAt(pointer.pixel);
  if (pointer.carried) drawPin(pen, pointer.carried, toScreen(pointer.pixel));
  else if (pointer.dragFrom) drawBand(pen, toScreen(pointer.dragFrom), toScreen(pointer.pixel));
  else if (hovered && store.tool?.name === "wall") drawSide(pen, hovered, nearestSide(pointer.pixel, hovered));
  else if (hovered && !store.tool?.isExact) stroke(pen, box(...lattice.rect(hovered)), COLOURS.ink, 1, { halo: 1 });
  if (store.cursor) {
    const [x, y, width, height] = lattice.rect(...selectedBlock());
    const frame = box(x - 4, y - 4, width + 8, height + 8);
    stroke(pen, frame, COLOURS.ink, 5);
    stroke(pen, frame, CURSOR, 2.5);
  }
  drawRulers(pen, lattice);
}

function drawBand(pen, [x0, y0], [x1, y1]) {
  const band = box(x0, y0, x1 - x0, y1 - y0);
  fill(pen, band, COLOURS.route, 0.12);
  stroke(pen, band, COLOURS.route, 1.5, { halo: 1, dash: [5, 4] });
}

function drawSide(pen, [row, col], side) {
  const from = [row + (side === "bottom"), col + (side === "right")];
  const to = side === "left" || side === "right" ? [from[0] + 1, from[1]] : [from[0], from[1] + 1];
  const edge = line([from, to].map((end) => toScreen(corner(end))));
  stroke(pen, edge, COLOURS.ink, 7);
  stroke(pen, edge, CURSOR, 4);
}

/** Row and column numbers. They keep to the grid's edge until that leaves the screen. */
function drawRulers(pen, lattice) {
  const { left, top, right, bottom } = lattice;
  const [x, y] = [Math.max(lattice.xOf(0) - RULER - 2, 0), Math.max(lattice.yOf(0) - 18, 0)];
  fill(pen, box(lattice.xOf(left), y, lattice.xOf(right) - lattice.xOf(left), 18), "#e6e9ef", 0.92);
  fill(pen, box(x, lattice.yOf(top), RULER + 2, lattice.yOf(bottom) - lattice.yOf(top)), "#e6e9ef", 0.92);
  Object.assign(pen, { font: `11px ${FONT}`, fillStyle: "#434c5c", textAlign: "center", textBaseline: "middle" });
  const step = (size) => STEPS.find((cells) => cells * size >= 28) ?? STEPS.at(-1);
  const [across, down] = [step(lattice.width), step(lattice.height)];
  for (let col = Math.ceil(left / across) * across; col < right; col += across) {
    const at = lattice.xOf(col + 0.5);
    if (at > x + RULER && at < camera.width) pen.fillText(col, at, y + 9);
  }
  for (let row = Math.ceil(top / down) * down; row < bottom; row += down) {
    const at = lattice.yOf(row + 0.5);
    if (at > y + 18) pen.fillText(row, x + RULER / 2 + 1, at);
  }
}
