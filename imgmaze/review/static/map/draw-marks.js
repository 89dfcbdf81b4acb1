// What follows the pointer and the keys: rulers, the cursor, and the tool in hand.

import { cellAt, corner, nearestSide, selectedBlock } from "../cells.js";
import { pointer, store } from "../store.js";
import { RULER, camera, toScreen } from "./camera.js";
import { drawPin } from "./draw-routes.js";
import { drawFrames } from "./frames.js";
import { COLOURS, FONT, box, fill, line, stroke } from "./pen.js";

const STEPS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000];
const CURSOR = "#ffd400";

export function drawMarks(pen, lattice) {
  const hovered = pointer.pixel && cellAt(pointer.pixel);
  if (pointer.pixel && pointer.carried) drawPin(pen, pointer.carried, toScreen(pointer.pixel));
  else if (pointer.pixel && pointer.dragFrom)
    drawBand(pen, toScreen(pointer.dragFrom), toScreen(pointer.pixel));
  else if (hovered && store.tool?.name === "wall")
    drawSide(pen, hovered, nearestSide(pointer.pixel, hovered));
  else if (hovered && !store.tool?.isExact)
    stroke(pen, box(...lattice.rect(hovered)), COLOURS.ink, 1, { halo: 1 });
  if (store.cursor) {
    const [x, y, width, height] = lattice.rect(...selectedBlock());
    const isClose = lattice.side > 20 && !store.anchor;
    if (isClose && camera.isInspecting && !store.bare)
      drawSpotlight(pen, x + width / 2, y + height / 2, 2 * Math.max(width, height));
    const frame = (isClose ? brackets : box)(x - 4, y - 4, width + 8, height + 8);
    stroke(pen, frame, COLOURS.ink, 5);
    stroke(pen, frame, CURSOR, 2.5);
  }
  drawRulers(pen, lattice);
  if (!store.bare) drawFrames(pen);
}

function drawSpotlight(pen, x, y, radius) {
  const veil = pen.createRadialGradient(x, y, radius, x, y, 1.5 * radius);
  veil.addColorStop(0, "#ffffff00");
  veil.addColorStop(1, "#ffffff70");
  fill(pen, box(0, 0, camera.width, camera.height), veil);
}

/** Corners alone, since what is to be judged often lies on the cell's edge. */
function brackets(x, y, width, height) {
  const [path, arm] = [new Path2D(), Math.min(width, height) / 5];
  for (const [across, down] of [
    [0, 0],
    [0, 1],
    [1, 0],
    [1, 1],
  ]) {
    const [cornerX, cornerY] = [x + across * width, y + down * height];
    path.moveTo(cornerX + (across ? -arm : arm), cornerY);
    path.lineTo(cornerX, cornerY);
    path.lineTo(cornerX, cornerY + (down ? -arm : arm));
  }
  return path;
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
  fill(
    pen,
    box(x, lattice.yOf(top), RULER + 2, lattice.yOf(bottom) - lattice.yOf(top)),
    "#e6e9ef",
    0.92,
  );
  Object.assign(pen, {
    font: `11px ${FONT}`,
    fillStyle: "#434c5c",
    textAlign: "center",
    textBaseline: "middle",
  });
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
