// The legend as it was read: a swatch, the words, a count and a switch for each entry.

import { change } from "../api.js";
import { h } from "../dom.js";
import { addKind } from "../map/tools.js";
import { set, store } from "../store.js";
import * as ui from "../widgets.js";
import { number } from "../words.js";

const BASES = { middling: "by its colour", assumed: "assumed", unanalysed: "not analysed" };

export const classLine = (name) => store.legend.find((line) => !line.basis && line.key === name);

/** Attributes that light a line's symbols while the pointer or the keyboard is on an element. */
export function lighting(key) {
  const dim = () => store.lit === key && set({ lit: null });
  return {
    onpointerenter: () => set({ lit: key }),
    onpointerleave: dim,
    onkeyup: (event) => event.key === "Tab" && set({ lit: key }),
    onkeydown: dim,
  };
}

export function legendSection() {
  const lines = store.legend.filter((line) => line.basis);
  const isGraded = (line) => line.name || line.basis === "user";
  const others = lines.filter((line) => !isGraded(line));
  const list = (some) => h("ul", { class: "legend" }, some.map(entry));
  return ui.section(
    "Legend",
    lines.length > 0 && h("span", { class: "soft small" }, "symbols · blocks"),
    lines.length
      ? list(lines.filter(isGraded))
      : ui.note("None was read, so the classes below go by their colours."),
    others.length > 0 &&
      h("details", {}, h("summary", { class: "soft" }, `No class (${others.length})`), list(others)),
    ui.row(ui.toolButton([ui.icon("pick"), "Add a missed symbol"], addKind, { class: "grow" })),
  );
}

function entry({ key, words, colours, name, blocks, basis, symbols }) {
  const { blocks: blocking, passable } = store.settings.fixed;
  const overrule = (details) => {
    set({ lit: null }); // The walls that the change raises should be seen.
    change("overrule", { words: key, ...details });
  };
  return h(
    "li",
    { key, ...(name ? lighting(key) : {}) },
    colours.length > 0 && ui.swatch(colours[0]),
    h(
      "span",
      { class: "words", title: name ? `${words}: in the class ${name}` : words },
      words,
      BASES[basis] && h("span", { class: "caution small" }, ` ${BASES[basis]}`),
    ),
    [...blocking, ...passable].includes(key) &&
      ui.iconButton("undo", `Take back what you said of ${words}`, () => overrule({})),
    name && h("span", { class: symbols ? "count" : "count caution" }, number(symbols)),
    h("input", {
      type: "checkbox",
      role: "switch",
      checked: blocks,
      "aria-label": `${words} blocks routes`,
      onchange: (event) => overrule({ blocks: event.target.checked }),
    }),
  );
}
