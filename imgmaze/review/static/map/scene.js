// Put the layers together, and redraw no more than has changed.

import { currentRevision } from "../api.js";
import { byId } from "../dom.js";
import { currentTrace, routeInFocus } from "../routes.js";
import { store } from "../store.js";
import { camera, resize, toScreen } from "./camera.js";
import * as cells from "./draw-cells.js";
import { drawDots } from "./draw-dots.js";
import { drawMarks } from "./draw-marks.js";
import { drawPins, drawRoutes, drawStreets } from "./draw-routes.js";
import { Lattice } from "./lattice.js";
import { isShown, shownLayers } from "./layers.js";
import { COLOURS, box, fill } from "./pen.js";
import { Picture } from "./pictures.js";

/** While the view moves, the last drawing is only shifted and scaled. It is redone at rest. */
const REST_MS = 90;
const LONGEST_STALE_MS = 300;
const DARK_MAP = 160; // Median level. Aerial photographs lie below it, and street maps above.

const VERY_DARK_MAP = 80;

const [scene, marks] = [byId("scene"), byId("map")];
const [map, masks, veil] = [new Picture(redraw), new Picture(redraw), new Picture(redraw)];
let drawn = { camera: { ...camera }, inputs: [], time: 0, cost: 0 };
let isStale = true;
let frame = 0;
let resting = 0;

export function startScene() {
  camera.onMove = () => {
    clearTimeout(resting);
    resting = setTimeout(redraw, REST_MS);
    isStale ||= performance.now() - drawn.time > Math.max(LONGEST_STALE_MS, 10 * drawn.cost);
    refreshMarks();
  };
  new ResizeObserver(([{ contentRect }]) => {
    isStale = true;
    resize(contentRect.width, contentRect.height, byId("stage").offsetTop);
  }).observe(byId("stage"));
}

export function refreshScene() {
  isStale ||= inputs().some((input, at) => input !== drawn.inputs[at]);
  refreshMarks();
}

export function refreshMarks() {
  frame ||= requestAnimationFrame(draw);
}

function redraw() {
  isStale = true;
  refreshMarks();
}

function inputs() {
  const { settings, summary, dots, checks, routing, comparison, trace, fillShare, bare, step } =
    store;
  const parts = [settings, summary, dots, store.cells, checks, routing, comparison];
  parts.push(store.legend, store.lit, store.streets, store.closedStreets);
  return [...parts, trace, fillShare, bare, step, routeInFocus(), shownLayers()];
}

function draw() {
  frame = 0;
  const lattice = new Lattice();
  if (isStale) {
    const began = performance.now();
    drawLayers(clean(scene), lattice);
    drawn = {
      camera: { ...camera },
      inputs: inputs(),
      time: performance.now(),
      cost: performance.now() - began,
    };
    isStale = false;
  }
  const zoom = camera.scale / drawn.camera.scale;
  const [x, y] = ["x", "y"].map((axis) => camera[axis] - drawn.camera[axis] * zoom);
  scene.style.transformOrigin = "0 0";
  scene.style.transform = `translate(${x}px, ${y}px) scale(${zoom})`;
  drawMarks(clean(marks), lattice);
}

function clean(canvas) {
  const [width, height] = [camera.width, camera.height].map((side) =>
    Math.round(side * devicePixelRatio),
  );
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, camera.width, camera.height);
  return pen;
}

function drawLayers(pen, lattice) {
  const onScreen = ([x, y, width, height]) => [
    ...toScreen([x, y]),
    width * camera.scale,
    height * camera.scale,
  ];
  map.draw(pen, `map.png?of=${store.map.fingerprint}`);
  if (store.bare) return;
  const lit = store.legend.findIndex(({ key }) => key === store.lit);
  if (lit >= 0 && veil.drawWhole(pen, `lit.png?line=${lit}&of=${currentRevision()}`)) return;
  const hasDifferences = isShown("differences") && store.comparison?.flags;
  if (isShown("masks")) masks.draw(pen, `masks.png?of=${store.settings.paints}`);
  else
    fill(
      pen,
      box(...onScreen([0, 0, ...store.map.size])),
      COLOURS.paper,
      paleness(lattice, hasDifferences),
    );

  const halo =
    isDark() && lattice.side > 20 ? 0.75 : store.map.brightness < VERY_DARK_MAP ? 0.5 : 0;
  if (isShown("cells")) cells.drawCells(pen, lattice);
  if (isShown("cells") || isShown("walls")) cells.drawHatching(pen, lattice);
  cells.drawOffMap(pen, lattice);
  if (isShown("water")) cells.drawWater(pen, lattice);
  if (isShown("fill") && currentTrace()) cells.drawFill(pen, lattice, currentTrace());
  if (isShown("grid")) cells.drawGrid(pen, lattice);
  if (isShown("dots")) drawDots(pen);
  if (isShown("maze")) cells.drawMaze(pen, lattice);
  if (isShown("walls")) cells.drawWalls(pen, lattice, halo);
  if (isShown("cells")) cells.drawCorrections(pen, lattice);
  cells.drawUnread(pen, onScreen);
  if (hasDifferences) cells.drawDifferences(pen, lattice);
  if (isShown("checks")) cells.drawChecks(pen, lattice, halo);
  // Two routes for one start would confuse, so the maze's gives way to the streets'.
  const hasStreets = isShown("streets") && store.streets;
  if (hasStreets) drawStreets(pen);
  if (isShown("routes") && (!hasStreets || isShown("fill"))) drawRoutes(pen, lattice);
  if (isShown("routes")) drawPins(pen);
}

/** Lines are lost on a busy or dark map. Up close, and for tuning, its true colours matter more. */
function paleness(lattice, hasDifferences) {
  if (isShown("maze") || isShown("fill")) return isDark() ? 0.72 : 0.6;
  if (store.step === "tune" || lattice.side > 20) return isDark() ? 0.2 : 0;
  return hasDifferences || isDark() ? 0.5 : 0.3;
}

const isDark = () => store.map.brightness < DARK_MAP;
