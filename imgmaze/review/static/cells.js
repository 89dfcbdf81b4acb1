// Find cells on the picture, and look up what the server said of them.

import { store } from "./store.js";
import { counted } from "./words.js";

const CODES = [
  "no wall",
  "left wall",
  "top wall",
  "left and top walls",
  "inaccessible",
  "facility",
];

export const sameCell = (one, other) =>
  !!one && !!other && one[0] === other[0] && one[1] === other[1];
export const indexOf = ([row, col]) => row * store.cells.cols + col;
export const has = (cell, flag, part = store.cells) =>
  (part.flags[indexOf(cell)] & part.bits[flag]) > 0;
export const className = (rank) => store.settings.used.classes[rank - 1]?.name ?? "none";

export function cellSize() {
  const { rows, cols, extent } = store.cells;
  return [extent[2] / cols, extent[3] / rows];
}

export function onGrid([row, col]) {
  return row >= 0 && col >= 0 && row < store.cells.rows && col < store.cells.cols;
}

export function cellAt([x, y]) {
  const {
    rows,
    cols,
    extent: [left, top, width, height],
  } = store.cells;
  const cell = [Math.floor(((y - top) * rows) / height), Math.floor(((x - left) * cols) / width)];
  return onGrid(cell) ? cell : null;
}

/** The pixel at a cell's top-left corner. Fractions of a cell are welcome. */
export function corner([row, col]) {
  const [width, height] = cellSize();
  return [store.cells.extent[0] + col * width, store.cells.extent[1] + row * height];
}

export const centre = ([row, col]) => corner([row + 0.5, col + 0.5]);

export function nearestSide(pixel, cell) {
  const [[x, y], [left, top]] = [pixel, corner(cell)];
  const [right, bottom] = corner([cell[0] + 1, cell[1] + 1]);
  const gaps = { left: x - left, right: right - x, top: y - top, bottom: bottom - y };
  return Object.keys(gaps).sort((one, other) => gaps[one] - gaps[other])[0];
}

/** Whether a side is closed, or null if it is the border. */
export function isClosed([row, col], side) {
  const owner = [row + (side === "bottom"), col + (side === "right")];
  const upright = side === "left" || side === "right";
  if (!onGrid(owner) || owner[upright ? 1 : 0] === 0) return null;
  return has(owner, upright ? "closedLeft" : "closedTop");
}

/** The first and last cell of the selected block. */
export function selectedBlock() {
  const [one, other] = [store.cursor, store.anchor ?? store.cursor];
  return [Math.min, Math.max].map((pick) => [0, 1].map((axis) => pick(one[axis], other[axis])));
}

export function selectedCells() {
  if (!store.cursor) return [];
  const [[top, left], [bottom, right]] = selectedBlock();
  const cells = [];
  for (let row = top; row <= bottom; row++)
    for (let col = left; col <= right; col++) cells.push([row, col]);
  return cells;
}

/** The dots centred in a cell. Those of no class have rank 0. */
export function dotsIn(cell) {
  const [index, found] = [indexOf(cell), []];
  for (const dots of [store.dots.strays, store.dots]) {
    for (let at = dots.cell.indexOf(index); at >= 0; at = dots.cell.indexOf(index, at + 1)) {
      found.push({ rank: dots.rank[at], pixel: [dots.x[at], dots.y[at]] });
    }
  }
  return found;
}

/** A cell in words: what it is, its code, and its dots. */
export function describe(cell) {
  const { matrix, severity, detected } = store.cells;
  const at = indexOf(cell);
  const grade = (rank) => (rank ? className(rank) : "unsurveyed");
  let state = `${grade(severity[at])}, ${passability(cell)}`;
  if (has(cell, "water")) state = "water or inaccessible";
  if (has(cell, "offMap")) state = "off the map";
  if (has(cell, "corrected")) state += ` (corrected; detected ${grade(detected[at])})`;
  const counts = new Map();
  for (const { rank } of dotsIn(cell)) counts.set(rank, (counts.get(rank) ?? 0) + 1);
  const dots = [...counts].map(([rank, count]) =>
    counted(count, `${rank ? className(rank) : "classless"} dot`),
  );
  return {
    state,
    code: `code ${matrix[at]} (${CODES[matrix[at]]})`,
    dots: dots.join(", ") || (detected[at] ? "part of an area or pile" : "no dots"),
  };
}

function passability(cell) {
  if (has(cell, "sealed")) return has(cell, "blocked") ? "blocked" : "walled in";
  if (has(cell, "blocked")) return "damaged but can be entered";
  return has(cell, "cutOff") ? "open but cut off" : "open";
}
