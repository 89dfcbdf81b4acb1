// Colours and strokes that the layers and the key share. They follow the saved pictures.

export const COLOURS = {
  ink: "#14171f",
  paper: "#ffffff",
  water: "#1e6ec8",
  doubt: "#9600dc",
  corrected: "#008c96",
  route: "#0046dc",
  start: "#00785a",
  facility: "#003296",
  clear: "#be00aa",
  invented: "#5a6b8c",
  byHand: "#d71414",
  byMachine: "#0069d7",
  other: "#8c3cbe",
  shut: "#6e727c",
  frame: "#0b7a75",
  closed: "#d71414",
};

export const FONT = 'system-ui, "Segoe UI", Roboto, "Liberation Sans", sans-serif';

// Each class has a sign as well as a colour. Strokes run from (x, y) to (x, y), within -1 to 1.
const BAR = [-1, 0, 1, 0];
const POST = [0, -1, 0, 1];
const SLASH = [-0.8, 0.8, 0.8, -0.8];
const SIGNS = [
  [[-0.15, 0, 0.15, 0]],
  [BAR],
  [BAR, POST],
  [SLASH, [-0.8, -0.8, 0.8, 0.8]],
  [
    [-0.8, -0.6, 0, 0.8],
    [0, 0.8, 0.8, -0.6],
  ],
  [POST],
  [
    [-0.8, -0.6, 0.8, -0.6],
    [0, -0.6, 0, 0.9],
  ],
  [SLASH],
];

export function addSign(path, rank, x, y, reach) {
  for (const [x0, y0, x1, y1] of SIGNS[(rank - 1) % SIGNS.length]) {
    path.moveTo(x + x0 * reach, y + y0 * reach);
    path.lineTo(x + x1 * reach, y + y1 * reach);
  }
}

export const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

export function inkOn(colour) {
  const [red, green, blue] = channels(colour);
  return 0.3 * red + 0.59 * green + 0.11 * blue > 140 ? COLOURS.ink : COLOURS.paper;
}

export function stroke(pen, path, colour, width, { halo = 0, dash = [], alpha = 1 } = {}) {
  pen.save();
  Object.assign(pen, {
    lineCap: dash.length ? "butt" : "square",
    lineJoin: "round",
    globalAlpha: alpha,
  });
  if (halo) {
    Object.assign(pen, { strokeStyle: COLOURS.paper, lineWidth: width + 2 * halo });
    pen.stroke(path);
  }
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.setLineDash(dash);
  pen.stroke(path);
  pen.restore();
}

export function fill(pen, path, paint, alpha = 1, rule = "nonzero") {
  Object.assign(pen, { fillStyle: paint, globalAlpha: alpha });
  pen.fill(path, rule);
  pen.globalAlpha = 1;
}

const hatchings = new Map();

export function hatching(pen, colour, { rising = true, gap = 6 } = {}) {
  const key = `${colour} ${rising} ${gap}`;
  if (!hatchings.has(key)) {
    const tile = Object.assign(document.createElement("canvas"), { width: gap, height: gap });
    const lines = new Path2D();
    for (const shift of [-gap, 0, gap]) {
      lines.moveTo(shift, rising ? gap : 0);
      lines.lineTo(shift + gap, rising ? 0 : gap);
    }
    stroke(tile.getContext("2d"), lines, colour, 1.1);
    hatchings.set(key, tile);
  }
  return pen.createPattern(hatchings.get(key), "repeat");
}

export function box(x, y, width, height) {
  const path = new Path2D();
  path.rect(x, y, width, height);
  return path;
}

export function line(points) {
  const path = new Path2D();
  points.forEach(([x, y]) => path.lineTo(x, y));
  return path;
}

export function labelWidth(pen, text) {
  pen.font = `600 11px ${FONT}`;
  return pen.measureText(text).width + 10;
}

/** Text on a plate, with (x, y) at the middle of its left edge. */
export function label(pen, text, x, y, colour) {
  const plate = new Path2D();
  plate.roundRect(x, y - 9, labelWidth(pen, text), 18, 4);
  fill(pen, plate, COLOURS.paper, 0.95);
  stroke(pen, plate, colour, 1);
  Object.assign(pen, { fillStyle: colour, textAlign: "left", textBaseline: "middle" });
  pen.fillText(text, x + 5, y + 0.5);
}
