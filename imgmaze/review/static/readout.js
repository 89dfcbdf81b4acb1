// The line under the map: the cell under the pointer or the cursor, in words.

import { cellAt, describe, indexOf } from "./cells.js";
import { byId, h, update } from "./dom.js";
import { currentTrace } from "./routes.js";
import { isShown } from "./map/layers.js";
import { pointer, store } from "./store.js";
import { counted } from "./words.js";

export function showReadout() {
  const cell = (pointer.pixel && cellAt(pointer.pixel)) ?? store.cursor;
  const idle =
    "Drag to pan, scroll to zoom, and point at a cell to read it. Hold H to see the bare map.";
  update(
    byId("readout"),
    cell
      ? [h("b", {}, name(cell)), ` · ${facts(cell).join(" · ")}`]
      : h("span", { class: "soft" }, idle),
  );
  update(
    byId("spoken"),
    store.cursor && `${name(store.cursor)}: ${facts(store.cursor).join("; ")}`,
  );
}

const name = ([row, col]) => `Row ${row}, column ${col}`;

function facts(cell) {
  const { state, code, dots } = describe(cell);
  const moves = isShown("fill") ? currentTrace()?.fill[indexOf(cell)] : -1;
  const manual = isShown("differences") && store.comparison?.codes;
  return [
    state,
    code,
    dots,
    moves >= 0 && `${counted(moves, "move")} from the start`,
    manual && `by hand ${manual[indexOf(cell)]}`,
  ].filter(Boolean);
}
