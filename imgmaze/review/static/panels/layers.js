// The card that switches layers on and off. It is also the map's key.

import { h } from "../dom.js";
import { camera, fit } from "../map/camera.js";
import { FILL_COLOURS } from "../map/draw-cells.js";
import { drawPin } from "../map/draw-routes.js";
import { LAYERS, isShown, showLayer } from "../map/layers.js";
import { COLOURS, addSign, box, fill, hatching, inkOn, line, stroke } from "../map/pen.js";
import { store } from "../store.js";

const SQUARE = box(1.5, 1.5, 13, 13);
const BAR = line([
  [2, 8],
  [14, 8],
]);

const framed = (colour, width) => (pen) => stroke(pen, box(2, 2, 12, 12), colour, width);
const lined =
  (colour, width, dash = []) =>
  (pen) =>
    stroke(pen, BAR, colour, width, { dash });
const pin = (kind) => (pen) => drawPin(pen, { kind, on: true }, [8, 8]);

function tinted(colour, hatch, rising = true) {
  return (pen) => {
    fill(pen, SQUARE, colour, 0.4);
    if (hatch) fill(pen, SQUARE, hatching(pen, hatch, { rising, gap: 4 }), 0.7);
    stroke(pen, SQUARE, hatch ?? "#b4bbc7", 1);
  };
}

function dot(kind, rank) {
  return (pen) => {
    const sign = new Path2D();
    fill(pen, disc(), kind.fill);
    addSign(sign, rank, 8, 8, 3);
    stroke(pen, sign, inkOn(kind.fill), 1.5);
  };
}

function disc() {
  const path = new Path2D();
  path.arc(8, 8, 6.5, 0, 2 * Math.PI);
  return path;
}

function keys() {
  const {
    settings: {
      used: { classes },
    },
    summary: { counts },
    routing,
    comparison,
  } = store;
  const tintOf = (blocks) =>
    classes.findLast((kind) => kind.blocks === blocks)?.tint ?? COLOURS.shut;
  const isMoved = [...routing.starts, ...routing.facilities].some((site) => site.moved);
  const differs = (kind, text, draw) => comparison?.counts?.[kind] > 0 && [text, draw];
  return {
    dots: [
      ...classes
        .slice(0, 8)
        .map((kind, at) => kind.colours.length > 0 && [kind.label ?? kind.name, dot(kind, at + 1)]),
      counts.strays > 0 && [
        "no class",
        (pen) => stroke(pen, disc(), COLOURS.doubt, 1.5, { dash: [3, 2] }),
      ],
    ],
    cells: [
      ["blocked", tinted(tintOf(true), COLOURS.ink)],
      ["passable", tinted(classes.find((kind) => !kind.blocks)?.tint ?? COLOURS.shut)],
      [
        "unsurveyed",
        store.settings.used.unsurveyed === "blocked"
          ? tinted(COLOURS.shut, COLOURS.ink)
          : tinted(COLOURS.paper),
      ],
      counts.corrections > 0 && [
        "corrected",
        (pen) =>
          fill(
            pen,
            line([
              [2, 2],
              [14, 2],
              [2, 14],
            ]),
            COLOURS.corrected,
          ),
      ],
    ],
    water: [counts.off_map > 0 && ["off the map", tinted(COLOURS.shut)]],
    streets: [
      ["closed", lined(COLOURS.closed, 3)],
      store.streets?.routes.some(({ work }) => work.length) && ["to clear", lined(COLOURS.clear, 4)],
    ],
    fill: routing.routes.length
      ? [
          ["near the start", tinted(FILL_COLOURS[0])],
          ["far from it", tinted(FILL_COLOURS[1])],
        ]
      : [["needs a route", () => {}]],
    routes: routing.pins.length
      ? [
          ["start", pin("start")],
          ["facility", pin("facility")],
          isMoved && ["unknown gap", lined(COLOURS.route, 2.5, [3, 3])],
          routing.ways_out.length > 0 && ["to clear", framed(COLOURS.clear, 2)],
        ]
      : [],
    differences: [
      differs("dangerous", "dangerous", framed(COLOURS.byHand, 3)),
      differs("overcautious", "machine only", tinted(COLOURS.paper, COLOURS.byMachine)),
      differs("missed_walls", "wall by hand", lined(COLOURS.byHand, 4)),
      differs("extra_walls", "machine's wall", lined(COLOURS.byMachine, 2)),
      differs("facilities", "facility", tinted(COLOURS.paper, COLOURS.other, false)),
      differs("regraded", "other class", tinted(COLOURS.paper, COLOURS.other, false)),
    ],
  };
}

const SWATCHES = {
  water: tinted(COLOURS.water, COLOURS.water, false),
  walls: lined(COLOURS.ink, 2),
  checks: framed(COLOURS.doubt, 2),
  maze: lined(COLOURS.invented, 1),
  routes: lined(COLOURS.route, 3),
  streets: lined(COLOURS.route, 3),
};

function sample(draw) {
  const paint = (canvas) => {
    canvas.width = canvas.height = 32;
    const pen = canvas.getContext("2d");
    pen.scale(2, 2);
    draw(pen);
  };
  return h("canvas", { "aria-hidden": true, paint });
}

export function layersCard() {
  const key = keys();
  const has = { differences: store.comparison, streets: store.streets };
  const layers = Object.entries(LAYERS).filter(([layer]) => has[layer] !== null);
  return h(
    "details",
    { open: true, ontoggle: () => camera.isFitted && fit(false) },
    h("summary", {}, "Layers and key"),
    layers.map(([layer, title]) =>
      h(
        "div",
        { key: layer },
        h(
          "label",
          {},
          h("input", {
            type: "checkbox",
            checked: isShown(layer),
            onchange: (event) => showLayer(layer, event.target.checked),
          }),
          h(
            "span",
            { class: "name" },
            layer === "fill" && store.settings.used.solver === "astar" ? "A* fill" : title,
          ),
          SWATCHES[layer] && sample(SWATCHES[layer]),
        ),
        isShown(layer) &&
          key[layer]
            ?.filter(Boolean)
            .map(([text, draw]) => h("div", { class: "key" }, sample(draw), h("span", { title: text }, text))),
      ),
    ),
  );
}
