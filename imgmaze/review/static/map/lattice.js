// The cells that are on the screen, as paths to fill and stroke.

import { cellSize, corner } from "../cells.js";
import { store } from "../store.js";
import { camera, toScreen } from "./camera.js";

export class Lattice {
  constructor() {
    const { rows, cols } = store.cells;
    [this.x, this.y] = toScreen(corner([0, 0]));
    [this.width, this.height] = cellSize().map((side) => side * camera.scale);
    this.side = Math.min(this.width, this.height);
    this.cols = cols;
    const within = (value, most) => Math.min(Math.max(value, 0), most);
    this.left = within(Math.floor(-this.x / this.width), cols);
    this.top = within(Math.floor(-this.y / this.height), rows);
    this.right = within(Math.ceil((camera.width - this.x) / this.width), cols);
    this.bottom = within(Math.ceil((camera.height - this.y) / this.height), rows);
  }

  // Whole pixels keep thin lines sharp, and leave no seams between cells.
  xOf = (col) => Math.round(this.x + col * this.width);
  yOf = (row) => Math.round(this.y + row * this.height);

  /** Left, top, width and height of a block of cells. */
  rect([top, left], [bottom, right] = [top, left]) {
    const [x, y] = [this.xOf(left), this.yOf(top)];
    return [x, y, this.xOf(right + 1) - x, this.yOf(bottom + 1) - y];
  }

  /** The cells for whose index `test` holds. */
  area(test) {
    const path = new Path2D();
    for (let row = this.top; row < this.bottom; row++) {
      runs(
        this.left,
        this.right,
        (col) => test(row * this.cols + col),
        (first, end) => {
          path.rect(...this.rect([row, first], [row, end - 1]));
        },
      );
    }
    return path;
  }

  /** The inner edges on the left and on top of the cells for which the tests hold. */
  edges(isLeft, isTop) {
    const path = new Path2D();
    for (let row = Math.max(this.top, 1); row < this.bottom; row++) {
      runs(
        this.left,
        this.right,
        (col) => isTop(row * this.cols + col),
        (first, end) => {
          path.moveTo(this.xOf(first), this.yOf(row));
          path.lineTo(this.xOf(end), this.yOf(row));
        },
      );
    }
    for (let col = Math.max(this.left, 1); col < this.right; col++) {
      runs(
        this.top,
        this.bottom,
        (row) => isLeft(row * this.cols + col),
        (first, end) => {
          path.moveTo(this.xOf(col), this.yOf(first));
          path.lineTo(this.xOf(col), this.yOf(end));
        },
      );
    }
    return path;
  }

  outline(test) {
    return this.edges(
      (at) => test(at) !== test(at - 1),
      (at) => test(at) !== test(at - this.cols),
    );
  }
}

/** A test of one of a part's flags, by a cell's index. */
export function flagged(name, { flags, bits } = store.cells) {
  const bit = bits[name];
  return (at) => (flags[at] & bit) > 0;
}

function runs(begin, end, test, take) {
  for (let at = begin; at < end; at++) {
    if (!test(at)) continue;
    const first = at;
    while (at < end && test(at)) at++;
    take(first, at);
  }
}
