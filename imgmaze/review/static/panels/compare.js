// Hold the matrix against one that was typed by hand.

import { goToStep, inspect } from "../actions.js";
import { change, changeSettings, upload } from "../api.js";
import { describe, sameCell } from "../cells.js";
import { showTables } from "../dialogs.js";
import { h } from "../dom.js";
import { store } from "../store.js";
import * as ui from "../widgets.js";
import { counted, forThePage, number, spell } from "../words.js";

const KINDS = {
  dangerous: "Dangerous: blocked by hand only",
  overcautious: "Blocked by machine only",
  missed_walls: "Walls by hand only",
  extra_walls: "Walls by machine only",
  facilities: "Facilities in one only",
  regraded: "Another class that blocks alike",
};

export function comparePanel() {
  const found = store.comparison;
  const loader = (text, severity, attributes) =>
    ui.fileButton(text, (file) => upload("load-manual", file, { severity }), attributes);
  return [
    ui.section(
      "Manual matrix",
      found && ui.button("Remove", () => change("remove-manual"), { class: "link" }),
      found
        ? h("p", { class: "clip" }, found.name)
        : ui.note(
            "Load a matrix that someone typed, as CSV, text, .xlsx or .npy, to see where it differs in meaning. It is taken as the truth.",
          ),
      ui.row(
        loader("Load a matrix…", false, { class: found ? "grow" : "grow primary" }),
        loader("A severity grid…", true, { class: "grow" }),
      ),
    ),
    found?.problem && problemSection(found),
    found?.flags && [figuresSection(found), dangerSection(found)],
  ];
}

function problemSection({ problem, shape }) {
  return ui.section(
    "Not compared",
    null,
    h("p", { class: "caution" }, forThePage(problem)),
    !sameCell(shape, store.settings.used.grid) &&
      ui.row(ui.button(`Use a grid of ${shape.join("x")}`, () => changeSettings({ grid: shape }))),
  );
}

function figuresSection({ agreement, kappa, differing, counts, warnings, tables }) {
  const kinds = Object.keys(KINDS).filter((kind, at) => at < 2 || counts[kind]);
  return h(
    "section",
    { key: "figures", "aria-label": "Agreement" },
    h("div", {}, h("span", { class: "figure", id: "agreement" }, agreement), " agreement"),
    ui.note(
      `${counted(differing, "cell")} differ${differing === 1 ? "s" : ""} in meaning. Cohen's kappa is ${kappa?.toFixed(3) ?? "undefined"}.`,
    ),
    warnings.map((text) => h("p", { class: "caution small" }, forThePage(text))),
    h(
      "div",
      { class: "scroll" },
      h(
        "table",
        { "aria-label": "Differences by kind" },
        h(
          "tbody",
          {},
          kinds.map((kind) =>
            h(
              "tr",
              {},
              h(
                "th",
                { scope: "row", class: kind === "dangerous" && counts[kind] ? "danger" : null },
                KINDS[kind],
              ),
              h("td", {}, number(counts[kind])),
            ),
          ),
        ),
      ),
    ),
    ui.row(ui.button("Scores, confusion and routes", () => showTables(tables), { class: "grow" })),
  );
}

function dangerSection({ dangerous }) {
  const entry = (cell) =>
    h(
      "li",
      { key: spell(cell) },
      ui.button(
        [
          h("b", {}, spell(cell)),
          h("span", { class: "clip" }, `${describe(cell).state}; ${describe(cell).dots}`),
        ],
        () => inspect(cell),
        { class: "quiet entry", "aria-current": sameCell(cell, store.cursor) },
      ),
    );
  return (
    dangerous.length > 0 &&
    ui.section(
      "Dangerous cells",
      ui.button("Correct this cell", () => goToStep("check"), {
        class: "link",
        shortcut: "C",
        off: !store.cursor,
      }),
      ui.note("A route may run through these. Look at each."),
      h("ul", { class: "list short" }, dangerous.map(entry)),
    )
  );
}
