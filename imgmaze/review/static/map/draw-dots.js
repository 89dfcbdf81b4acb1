// The dots and areas that were found. A symbol on the map with no mark on it was not counted.

import { store } from "../store.js";
import { camera } from "./camera.js";
import { COLOURS, FONT, addSign, fill, inkOn, stroke } from "./pen.js";

const LEAST_SIGNED = 6.5; // Screen pixels across. A smaller dot has room only for a pip.
const LARGEST_SIGNED = 16;
const LEAST_RINGED = 14;

export function drawDots(pen) {
  const { classes, marker } = store.settings.used;
  // A ring shows the size that was fitted, which symbols of any shape do not have.
  const hasRings = store.step === "tune" && marker.shape !== "any";
  const paths = classes.map(() => ({
    plates: new Path2D(),
    pips: new Path2D(),
    signs: new Path2D(),
    rings: new Path2D(),
  }));
  forEachInView(store.dots.areas, (x, y, across, rank) => {
    if (across < LEAST_SIGNED) paths[rank - 1].pips.rect(x - 1, y - 1, 2, 2);
    else addSign(paths[rank - 1].signs, rank, x, y, Math.min(across, LARGEST_SIGNED) * 0.24);
  });
  forEachInView(store.dots, (x, y, across, rank) => {
    const { plates, pips, signs, rings } = paths[rank - 1];
    // A sign would be lost in an icon's own pattern.
    if (["icon", "any"].includes(marker.shape) && across >= LEAST_SIGNED)
      addRing(plates, x, y, Math.min(across, LARGEST_SIGNED) * 0.36);
    const pip = Math.min(Math.max(across * 0.42, 1), 2.2);
    if (across < LEAST_SIGNED) pips.rect(x - pip / 2, y - pip / 2, pip, pip);
    else addSign(signs, rank, x, y, Math.min(across, LARGEST_SIGNED) * 0.24);
    if (across >= LEAST_RINGED && hasRings) addRing(rings, x, y, across / 2 + 2);
  });
  const isClose = camera.scale * (store.dots.size[0] ?? store.dots.areas.size[0]) > LEAST_RINGED;
  classes.forEach((kind, at) => {
    const { plates, pips, signs, rings } = paths[at];
    stroke(pen, plates, COLOURS.paper, 2);
    fill(pen, plates, kind.fill);
    fill(pen, pips, inkOn(kind.fill));
    stroke(pen, signs, inkOn(kind.fill), isClose ? 2 : 1.2);
    stroke(pen, rings, kind.tint, 1.5, { halo: 0.75 });
  });
  drawStrays(pen);
}

function drawStrays(pen) {
  const rings = new Path2D();
  Object.assign(pen, {
    font: `700 12px ${FONT}`,
    fillStyle: COLOURS.doubt,
    textAlign: "left",
    textBaseline: "bottom",
  });
  forEachInView(store.dots.strays, (x, y, across) => {
    addRing(rings, x, y, across / 2 + 2);
    if (across >= LEAST_RINGED) pen.fillText("?", x + across / 2 + 2, y - across / 4);
  });
  stroke(pen, rings, COLOURS.doubt, 1.5, { halo: 1, dash: [3, 2] });
}

function addRing(path, x, y, radius) {
  path.moveTo(x + radius, y);
  path.arc(x, y, radius, 0, 2 * Math.PI);
}

function forEachInView(dots, take) {
  const { scale, width, height } = camera;
  for (let at = 0; at < dots.x.length; at++) {
    const [x, y, across] = [
      dots.x[at] * scale + camera.x,
      dots.y[at] * scale + camera.y,
      dots.size[at] * scale,
    ];
    if (x > -across && y > -across && x < width + across && y < height + across)
      take(x, y, across, dots.rank[at]);
  }
}
