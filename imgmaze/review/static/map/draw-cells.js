// Layers that are made of cells and their edges.

import { store } from "../store.js";
import { flagged } from "./lattice.js";
import { COLOURS, FONT, box, channels, fill, hatching, label, stroke } from "./pen.js";

/** Screen pixels. Smaller cells are only tinted, as lines and hatching would merge. */
export const LEAST_LINED = 3;
export const FILL_COLOURS = ["#ffb3ec", "#4a12a8"];

const wallWidth = (lattice) => (lattice.side < 7 ? 1 : lattice.side < 30 ? 2 : 3);

export function drawCells(pen, lattice) {
  const { severity } = store.cells;
  const [isBlocked, isWater] = [flagged("blocked"), flagged("water")];
  const tints = [COLOURS.shut, ...store.settings.used.classes.map((kind) => kind.tint)].map(
    channels,
  );
  const [open, blocked] = [45, 90].map((alpha) => tints.map((tint) => [...tint, alpha]));
  tint(pen, lattice, (at) =>
    isBlocked(at) ? blocked[severity[at]] : severity[at] && !isWater(at) && open[severity[at]],
  );
}

/** Hatching tells blocked from open without colour, and which side of a wall is which. */
export function drawHatching(pen, lattice) {
  if (lattice.side < LEAST_LINED) return;
  const gap = lattice.side > 30 ? 10 : 5;
  fill(pen, lattice.area(flagged("blocked")), hatching(pen, COLOURS.ink, { gap }), 0.4);
}

export function drawWater(pen, lattice) {
  const [isWater, colour] = [flagged("water"), [...channels(COLOURS.water), 80]];
  tint(pen, lattice, (at) => isWater(at) && colour);
  if (lattice.side < LEAST_LINED) return;
  fill(pen, lattice.area(isWater), hatching(pen, COLOURS.water, { rising: false, gap: 7 }), 0.45);
  stroke(pen, lattice.outline(isWater), COLOURS.water, 1);
}

/** Grey and plain, as water is blue and hatched. A legend in the margin stays legible. */
export function drawOffMap(pen, lattice) {
  const [isOff, colour] = [flagged("offMap"), [...channels(COLOURS.shut), 70]];
  tint(pen, lattice, (at) => isOff(at) && colour);
}

export function drawGrid(pen, lattice) {
  if (lattice.side < 7) return;
  const lines = lattice.edges(
    () => true,
    () => true,
  );
  stroke(pen, lines, COLOURS.ink, 1, { alpha: lattice.side < 20 ? 0.1 : 0.28 });
}

export function drawWalls(pen, lattice, halo) {
  if (lattice.side < LEAST_LINED) return;
  const width = wallWidth(lattice) - (lattice.side < 14 ? 0.5 : 0);
  stroke(
    pen,
    lattice.edges(flagged("wallLeft"), flagged("wallTop")),
    COLOURS.ink,
    Math.max(width, 1),
    { halo },
  );
}

export function drawMaze(pen, lattice) {
  if (lattice.side < LEAST_LINED) return;
  const walls = lattice.edges(flagged("inventedLeft"), flagged("inventedTop"));
  stroke(pen, walls, COLOURS.invented, lattice.side < 20 ? 1 : 1.5);
}

export function drawFill(pen, lattice, { fill: moves, most }) {
  const reached = most * store.fillShare;
  const [near, far] = FILL_COLOURS.map(channels);
  const shades = Array.from({ length: 64 }, (_, step) => [
    ...near.map((level, channel) => level + ((far[channel] - level) * step) / 63),
    135,
  ]);
  const isReached = (at) => moves[at] >= 0 && moves[at] <= reached;
  tint(pen, lattice, (at) => isReached(at) && shades[Math.round((63 * moves[at]) / (most || 1))]);
  if (lattice.side < 22) return;
  Object.assign(pen, {
    font: `600 11px ${FONT}`,
    fillStyle: COLOURS.ink,
    textAlign: "left",
    textBaseline: "top",
  });
  for (let row = lattice.top; row < lattice.bottom; row++) {
    for (let col = lattice.left; col < lattice.right; col++) {
      const at = row * lattice.cols + col;
      if (isReached(at)) pen.fillText(moves[at], lattice.xOf(col) + 3, lattice.yOf(row) + 3);
    }
  }
}

export function drawCorrections(pen, lattice) {
  const isCorrected = flagged("corrected");
  const notches = new Path2D();
  const size = Math.min(Math.max(lattice.side * 0.45, 5), 14);
  for (let row = lattice.top; row < lattice.bottom; row++) {
    for (let col = lattice.left; col < lattice.right; col++) {
      if (!isCorrected(row * lattice.cols + col)) continue;
      const [x, y] = [lattice.xOf(col) + 1, lattice.yOf(row) + 1];
      notches.moveTo(x, y);
      notches.lineTo(x + size, y);
      notches.lineTo(x, y + size);
      notches.closePath();
    }
  }
  stroke(pen, notches, COLOURS.paper, 1.5);
  fill(pen, notches, COLOURS.corrected);
  const [left, top, closedLeft, closedTop] = [
    "editedLeft",
    "editedTop",
    "closedLeft",
    "closedTop",
  ].map((name) => flagged(name));
  for (const isUp of [true, false]) {
    const edges = lattice.edges(
      (at) => left(at) && closedLeft(at) === isUp,
      (at) => top(at) && closedTop(at) === isUp,
    );
    stroke(pen, edges, COLOURS.corrected, wallWidth(lattice) + (isUp ? 2 : 0), {
      halo: 1,
      dash: isUp ? [] : [2, 4],
    });
  }
}

export function drawChecks(pen, lattice, halo) {
  const frames = new Path2D();
  const isClose = lattice.side > 20;
  for (const { cell } of store.checks) {
    const [x, y, width, height] = lattice.rect(cell);
    const inset = isClose ? 4 : 0;
    frames.rect(x + inset, y + inset, width - 2 * inset, height - 2 * inset);
  }
  stroke(pen, frames, COLOURS.doubt, isClose ? 1.5 : 2, { halo: isClose ? halo : 1 });
}

export function drawDifferences(pen, lattice) {
  const found = store.comparison;
  const [dangerous, overcautious, other] = ["dangerous", "overcautious", "other"].map((name) =>
    flagged(name, found),
  );
  const walls = (kind) =>
    lattice.edges(flagged(`${kind}Left`, found), flagged(`${kind}Top`, found));
  for (const [test, colour, rising] of [
    [other, COLOURS.other, false],
    [overcautious, COLOURS.byMachine, true],
  ]) {
    const area = lattice.area(test);
    fill(pen, area, COLOURS.paper, lattice.side > 30 ? 0.2 : 0.8);
    fill(pen, area, hatching(pen, colour, { rising, gap: lattice.side > 30 ? 9 : 4 }));
    stroke(pen, area, colour, 2, { halo: 1.5 });
  }
  stroke(pen, walls("extra"), COLOURS.byMachine, 2, { halo: 1 });
  stroke(pen, walls("missed"), COLOURS.byHand, 4, { halo: 1 });
  stroke(pen, lattice.area(dangerous), COLOURS.byHand, lattice.side < 20 ? 3 : 4, { halo: 2 });
}

/** Dim what the crop leaves out, and frame each legend, inset and ignored area. */
export function drawUnread(pen, onScreen) {
  const { crop, ignore } = store.settings.used;
  if (crop) {
    const outside = box(...onScreen([0, 0, ...store.map.size]));
    outside.rect(...onScreen(crop));
    fill(pen, outside, COLOURS.ink, 0.55, "evenodd");
  }
  for (const [name, rects] of [
    ["Legend", store.summary.legends],
    ["Hides the map", store.summary.covers],
    ["Ignored", ignore],
  ]) {
    for (const rect of rects.map(onScreen)) {
      if (name !== "Legend") fill(pen, box(...rect), COLOURS.shut, 0.22);
      stroke(pen, box(...rect), COLOURS.ink, 1.5, { halo: 1, dash: [5, 4] });
      if (store.step !== "tune") continue;
      label(pen, name, rect[0], rect[1] < 40 ? rect[1] + rect[3] + 11 : rect[1] - 11, COLOURS.ink);
    }
  }
}

/** Paint each cell in view with the RGBA that `colourOf` gives for its index, if any. */
function tint(pen, lattice, colourOf) {
  const { left, top, right, bottom, cols } = lattice;
  if (right <= left || bottom <= top) return;
  const pixels = new ImageData(right - left, bottom - top);
  for (let row = top, at = 0; row < bottom; row++) {
    for (let col = left; col < right; col++, at += 4) {
      const colour = colourOf(row * cols + col);
      if (colour) pixels.data.set(colour, at);
    }
  }
  const sheet = new OffscreenCanvas(pixels.width, pixels.height);
  sheet.getContext("2d").putImageData(pixels, 0, 0);
  pen.imageSmoothingEnabled = lattice.side < 1;
  pen.drawImage(sheet, ...lattice.rect([top, left], [bottom - 1, right - 1]));
  pen.imageSmoothingEnabled = true;
}
