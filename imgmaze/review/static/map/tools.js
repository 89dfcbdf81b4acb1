// What a click, a drag or Enter does on the map, for each tool.

import { addPoint, changePoint, toggleWall } from "../actions.js";
import { change, changeSettings, complain } from "../api.js";
import { cellAt, nearestSide } from "../cells.js";
import { set, store } from "../store.js";

/** `isExact` tools work on pixels, not cells. `click` and `drag` are given image pixels. */
export const pickColour = (name) => ({
  name: "pick",
  subject: name,
  isExact: true,
  hint: `Click a symbol of the class ${name}. Shift-click adds a further shade.`,
  async click([x, y], add) {
    if ((await change("pick", { name, x, y, add })) && !add) putDown(this);
  },
});

export const addKind = {
  name: "add-kind",
  isExact: true,
  hint: "Click a missed symbol, and all of its kind will block. Shift-click if it is passable.",
  async click([x, y], isPassable) {
    if (await change("add-kind", { x, y, blocks: !isPassable })) putDown(this);
  },
};

export const setFrames = (frames) => changeSettings({ frames, page_layout: "auto" });

export const frame = {
  name: "frame",
  isExact: true,
  hint: "Drag round the map itself. Hold Shift to add a further panel.",
  async drag(rect, isAdded) {
    if (await setFrames([...(isAdded ? store.summary.frames : []), rect])) putDown(this);
  },
};

export const pickWater = {
  name: "pick-water",
  isExact: true,
  hint: "Click open water.",
  async click([x, y]) {
    if (await change("pick-water", { x, y })) putDown(this);
  },
};

export const crop = {
  name: "crop",
  isExact: true,
  hint: "Drag round the part to lay the grid on, or press Enter at two corners.",
  async drag(rect) {
    if (await changeSettings({ crop: rect })) putDown(this);
  },
};

export const ignore = {
  name: "ignore",
  isExact: true,
  hint: "Drag over what is no damage, such as a logo, or press Enter at two corners.",
  async drag(rect) {
    if (await changeSettings({ ignore: [...store.settings.fixed.ignore, rect] })) putDown(this);
  },
};

export const wall = {
  name: "wall",
  hint: "Click a cell's edge to put up a wall or take it down.",
  click(pixel) {
    const cell = cellAt(pixel);
    if (cell) toggleWall(cell, nearestSide(pixel, cell));
  },
};

export const place = (kind) => ({
  name: "place",
  subject: kind,
  hint: `Click the map to add a ${kind}, or use the arrows and Enter.`,
  async click(pixel) {
    if (!cellAt(pixel)) return complain("That is outside the grid: choose a place on the map.");
    if (!(await addPoint(kind, pixel))) return;
    if (kind === "start") set({ chosen: { start: store.routing.pins.at(-1).name } });
    if (store.tool !== this) return;
    // A first start is no use without a facility, so that comes next.
    const hasFacility = store.routing.pins.some((pin) => pin.kind === "facility");
    if (!hasFacility) set({ tool: place("facility") });
  },
});

export const move = (pin) => ({
  name: "move",
  subject: `${pin.kind} ${pin.name}`,
  hint: `Click where ${pin.name} should be, or use the arrows and Enter.`,
  async click([x, y]) {
    if (await changePoint(pin, { x, y })) putDown(this);
  },
});

/** The whole pixels of the picture between two corners, or null if there are none. */
export function rectBetween(one, other) {
  const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
    [Math.min, Math.max].map((pick) =>
      Math.round(Math.min(Math.max(pick(one[axis], other[axis]), 0), store.map.size[axis])),
    ),
  );
  return right > left && bottom > top ? [left, top, right - left, bottom - top] : null;
}

function putDown(tool) {
  if (store.tool === tool) set({ tool: null });
}
