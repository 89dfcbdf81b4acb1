// Which part of the picture is on the screen.

import { cellSize, centre } from "../cells.js";
import { byId } from "../dom.js";
import { store } from "../store.js";

/** Screen = pixel * scale + (x, y), in CSS pixels from the stage's corner. */
export const camera = {
  scale: 1,
  x: 0,
  y: 0,
  width: 1,
  height: 1,
  isFitted: true,
  isInspecting: false,
  onMove() {},
};

export const RULER = 24;
const MARGIN = 10;
const CLOSE_CELL = 46; // Screen pixels across a cell that is being judged.
const GLIDE_MS = 200;
let gliding = 0;

export const toScreen = ([x, y]) => [x * camera.scale + camera.x, y * camera.scale + camera.y];
export const toPixel = ([x, y]) => [(x - camera.x) / camera.scale, (y - camera.y) / camera.scale];

export function resize(width, height, top) {
  // A reason or warning that appears must not move the map from under a tool.
  camera.y -= top - (camera.top ?? top);
  Object.assign(camera, { width, height, top });
  if (camera.isFitted && !store.tool) fit(false);
  else camera.onMove();
}

export function fit(smoothly = true) {
  const [width, height] = store.map.size;
  go(centredOn([width / 2, height / 2], fittingScale()), smoothly);
  camera.isFitted = true;
}

export function pan(across, down) {
  go({ scale: camera.scale, x: camera.x + across, y: camera.y + down }, false);
}

export function zoom(factor, about = middle(), smoothly = false) {
  const [least, most] = [fittingScale() / 2, Math.max(32, fittingScale() * 4)];
  const scale = Math.min(Math.max(camera.scale * factor, least), most);
  const [x, y] = toPixel(about);
  go({ scale, x: about[0] - x * scale, y: about[1] - y * scale }, smoothly);
}

export function showCell(cell) {
  const close = CLOSE_CELL / Math.sqrt(cellSize()[0] * cellSize()[1]);
  go(centredOn(centre(cell), Math.max(close, camera.scale)), true);
  camera.isInspecting = true;
}

/** Pan no further than it takes to bring a cell into view. */
export function reveal(cell) {
  const [[x, y], room] = [toScreen(centre(cell)), freeRoom()];
  const [halfWidth, halfHeight] = cellSize().map((side) => (side * camera.scale) / 2 - 1);
  const across = Math.max(room.left + halfWidth - x, 0) + Math.min(room.right - halfWidth - x, 0);
  const down = Math.max(room.top + halfHeight - y, 0) + Math.min(room.bottom - halfHeight - y, 0);
  if (across || down) pan(across, down);
}

export function middle() {
  const { left, top, right, bottom } = freeRoom();
  return [(left + right) / 2, (top + bottom) / 2];
}

function freeRoom() {
  const card = byId("layers").firstElementChild;
  const covered = card?.open && camera.width > 600 ? card.offsetWidth + MARGIN : 0;
  return {
    left: RULER + 4,
    top: RULER,
    right: camera.width - covered - MARGIN,
    bottom: camera.height - MARGIN,
  };
}

function fittingScale() {
  const [{ left, top, right, bottom }, [width, height]] = [freeRoom(), store.map.size];
  return Math.max(Math.min((right - left) / width, (bottom - top) / height), 1e-4);
}

function centredOn([x, y], scale) {
  const [across, down] = middle();
  return { scale, x: across - x * scale, y: down - y * scale };
}

function go(target, smoothly) {
  cancelAnimationFrame(gliding);
  camera.isFitted = camera.isInspecting = false;
  const [width, height] = store.map.size.map((side) => side * target.scale);
  // Some of the picture always stays in sight.
  target.x = Math.min(Math.max(target.x, 80 - width), camera.width - 80);
  target.y = Math.min(Math.max(target.y, 80 - height), camera.height - 80);
  const [from, began] = [{ ...camera }, performance.now()];
  const glides = smoothly && !matchMedia("(prefers-reduced-motion: reduce)").matches;
  const frame = () => {
    const time = glides ? Math.min((performance.now() - began) / GLIDE_MS, 1) : 1;
    const share = 1 - (1 - time) ** 3;
    for (const key of ["scale", "x", "y"])
      camera[key] = from[key] + (target[key] - from[key]) * share;
    camera.onMove();
    if (time < 1) gliding = requestAnimationFrame(frame);
  };
  frame();
}
