// Routes, the gaps and ways out that are not routes, and the starts and facilities.

import { centre } from "../cells.js";
import { currentTrace, routeInFocus } from "../routes.js";
import { store } from "../store.js";
import { camera, toScreen } from "./camera.js";
import { isShown } from "./layers.js";
import { COLOURS, box, fill, label, labelWidth, line, stroke } from "./pen.js";

const MOST_NAMED = 60;
const LONGEST_LABEL = 28;

const through = (cells) => line(cells.map((cell) => toScreen(centre(cell))));

export const pinPlace = (pin) =>
  toScreen(pin.cell && !store.streets ? centre(pin.cell) : [pin.x, pin.y]);

export function drawRoutes(pen, lattice) {
  const { routes, starts, facilities, ways_out: waysOut } = store.routing;
  const focus = store.step === "route" || isShown("fill") ? routeInFocus() : null;
  const alpha = store.step === "check" && lattice.side > 20 ? 0.55 : 1;
  for (const route of routes) {
    if (route.nearest && route !== focus)
      stroke(pen, through(route.path), COLOURS.route, 2.5, { halo: 1, alpha });
  }
  const path = focus?.nearest ? focus.path : currentTrace()?.path;
  if (focus && path && store.fillShare === 1)
    stroke(pen, through(path), COLOURS.route, 5, { halo: 2 });
  for (const site of [...starts, ...facilities].filter((site) => site.moved)) {
    stroke(pen, through([site.given, site.cell]), COLOURS.route, 2.5, { halo: 1, dash: [4, 4] });
  }
  for (const way of waysOut) {
    stroke(pen, through(way.line), COLOURS.clear, 2, { dash: [2, 3] });
    for (const cell of way.cells_to_clear)
      stroke(pen, box(...lattice.rect(cell)), COLOURS.clear, 2, { halo: 1 });
  }
}

/** Closed streets, and each start's way along the open ones. */
export function drawStreets(pen) {
  const along = (pixels) => line(pixels.map(toScreen));
  const closed = new Path2D();
  for (const pixels of store.closedStreets) closed.addPath(along(pixels));
  stroke(pen, closed, COLOURS.closed, 2.5, { halo: 1 });
  const focus = store.step === "route" && routeInFocus()?.start;
  for (const { start, line: pixels, gaps, toClear } of store.streets.routes) {
    stroke(pen, along(pixels), COLOURS.route, start === focus ? 5 : 2.5, { halo: 1.5 });
    for (const gap of gaps) stroke(pen, along(gap), COLOURS.route, 2.5, { halo: 1, dash: [4, 4] });
    for (const part of toClear) stroke(pen, along(part), COLOURS.clear, 4, { halo: 1 });
  }
}

export function drawPins(pen) {
  const { pins } = store.routing;
  const taken = pins.map(pinPlace).map(([x, y]) => [x - 8, y - 8, 16, 16]);
  const routeEnds = store.routing.routes
    .flatMap(({ path }) => [...path.slice(0, 8), ...path.slice(-8)])
    .map((cell) => [...toScreen(centre(cell)), 1, 1]);
  for (const pin of pins.slice(0, MOST_NAMED)) {
    const letters = [...pin.name];
    const name =
      letters.length > LONGEST_LABEL ? `${letters.slice(0, LONGEST_LABEL).join("")}…` : pin.name;
    const text = pin.on ? name : `${name} (off)`;
    const [[x, y], width] = [pinPlace(pin), labelWidth(pen, text)];
    const spots = [
      [x + 11, y - 9],
      [x - 11 - width, y - 9],
      [x - width / 2, y - 29],
      [x - width / 2, y + 11],
    ].map((spot) => [...spot, width, 18]);
    const mapRight = Math.min(toScreen(store.map.size)[0], camera.width);
    const free = spots.filter(
      (it) => it[0] + width <= mapRight && !taken.some((other) => overlap(it, other)),
    );
    const spot =
      free.find((it) => !routeEnds.some((end) => overlap(it, end))) ?? free[0] ?? spots[0];
    taken.push(spot);
    label(pen, text, spot[0], spot[1] + 9, pin.on ? COLOURS[pin.kind] : COLOURS.shut);
  }
  for (const pin of pins) drawPin(pen, pin, pinPlace(pin));
}

export function drawPin(pen, { kind, on }, [x, y]) {
  const shape = new Path2D();
  if (kind === "start") shape.arc(x, y, 6.5, 0, 2 * Math.PI);
  else shape.roundRect(x - 7, y - 7, 14, 14, 2);
  stroke(pen, shape, COLOURS.paper, 4);
  fill(pen, shape, on ? COLOURS[kind] : COLOURS.shut);
  if (kind === "start") return;
  stroke(
    pen,
    line([
      [x - 3, y],
      [x + 3, y],
    ]),
    COLOURS.paper,
    2,
  );
  if (on)
    stroke(
      pen,
      line([
        [x, y - 3],
        [x, y + 3],
      ]),
      COLOURS.paper,
      2,
    );
}

function overlap([x, y, width, height], [x2, y2, width2, height2]) {
  return x < x2 + width2 && x2 < x + width && y < y2 + height2 && y2 < y + height;
}
