// Step 2: look at the cells in doubt, and correct cells and walls.

import * as act from "../actions.js";
import { change } from "../api.js";
import { cellAt, describe, has, isClosed, sameCell, selectedBlock } from "../cells.js";
import { h } from "../dom.js";
import { COLOURS } from "../map/pen.js";
import { wall } from "../map/tools.js";
import { store } from "../store.js";
import * as ui from "../widgets.js";
import { capital, counted, number, spell } from "../words.js";

const SIDES = ["left", "top", "right", "bottom"];

export function checkPanel() {
  return [doubtsSection(), cellSection(), listSection(), correctionsSection()];
}

function doubtsSection() {
  const {
    checks,
    summary: { counts },
  } = store;
  const at = act.checkAtCursor();
  const left =
    counts.to_check > checks.length ? `the first ${checks.length}` : `${checks.length} left`;
  const onRoutes = checks.filter((check) => check.on_route).length;
  const order = onRoutes
    ? `The ${counted(onRoutes, "cell")} on a route come${onRoutes === 1 ? "s" : ""} first.`
    : "The riskiest come first.";
  return ui.section(
    "Cells to check",
    h(
      "span",
      { class: "soft" },
      at >= 0 ? `${at + 1} of ${checks.length}` : left,
    ),
    h(
      "div",
      { class: at < 0 ? "card" : "card doubt", id: "doubt", role: "status" },
      at >= 0
        ? [
            capital(checks[at].reason),
            ".",
            checks[at].on_route && h("b", {}, " A route runs through it."),
          ]
        : checks.length
          ? `${order} Press Next to look at each.`
          : "No cell is in doubt. Click any other to correct it.",
    ),
    ui.row(
      ui.button("Back", () => act.stepCheck(-1), { shortcut: "P", off: !checks.length }),
      ui.button("Looks right", act.confirmCell, {
        shortcut: "Y",
        class: at < 0 ? "grow" : "grow primary",
        off: at < 0,
      }),
      ui.button("Next", () => act.stepCheck(1), {
        shortcut: "N",
        class: at < 0 ? "primary" : null,
        off: !checks.length,
      }),
    ),
  );
}

function cellSection() {
  const { cursor, anchor } = store;
  const single = anchor ? null : cursor;
  const current = single && act.currentClass(single);
  const choice = (name, text, colour, shortcut, blocks) =>
    ui.button(
      [ui.swatch(colour, blocks), h("span", { class: "clip" }, text)],
      () => act.setClass(name),
      {
        key: name,
        shortcut,
        off: !cursor,
        title: blocks ? "Blocks routes" : null,
        "aria-pressed": name === current,
      },
    );
  const about = single && describe(single);
  return h(
    "section",
    { key: "cell", "aria-label": "Selected cell" },
    ui.row(
      h(
        "h2",
        { class: "grow" },
        anchor
          ? `Cells ${selectedBlock().map(spell).join(" to ")}`
          : cursor
            ? `Cell ${spell(cursor)}`
            : "No cell selected",
      ),
      ui.button("Withdraw", () => act.setClass(null), {
        class: "link",
        shortcut: "Del",
        off: !(anchor || (cursor && has(cursor, "corrected"))),
        title: "Go back to what was detected",
      }),
    ),
    h(
      "p",
      { id: "about-cell", class: "soft small" },
      about
        ? `${capital(about.state)}; ${about.dots}.`
        : anchor
          ? "Choose a class for all of them."
          : "Click a cell, or Shift-drag over several.",
    ),
    h(
      "div",
      { class: "choices", role: "group", "aria-label": "Class of the cell" },
      store.settings.used.classes.map((kind, at) =>
        choice(kind.name, kind.name, kind.tint, at < 9 ? `${at + 1}` : null, kind.blocks),
      ),
      choice("none", "no dot", COLOURS.paper, "0"),
      choice("inaccessible", "inaccessible", COLOURS.water, "X", true),
    ),
    ui.row(
      h("h3", {}, "Walls"),
      h("span", { class: "grow soft small" }, h("kbd", {}, "Shift arrow")),
      ui.toolButton("Click edges", wall, { shortcut: "W" }),
    ),
    h(
      "div",
      { class: "choices four", role: "group", "aria-label": "Walls of the cell" },
      SIDES.map((side) => {
        const closed = single && isClosed(single, side);
        return ui.button(capital(side), () => act.toggleWall(single, side), {
          off: closed === null,
          "aria-pressed": !!closed,
          "aria-label": `${capital(side)} wall`,
        });
      }),
    ),
  );
}

function listSection() {
  const entry = ({ cell, reason, on_route: onRoute }, at) =>
    h(
      "li",
      { key: spell(cell) },
      ui.button(
        [
          h("b", {}, spell(cell)),
          h("span", { class: "clip small" }, onRoute ? `on a route; ${reason}` : reason),
        ],
        () => act.goToCheck(at),
        {
          class: "quiet entry",
          title: reason,
          tabindex: -1,
          "aria-current": sameCell(cell, store.cursor),
        },
      ),
    );
  return (
    store.checks.length > 0 &&
    ui.folded(
      "List of cells to check",
      h("ul", { class: "list short" }, store.checks.map(entry)),
    )
  );
}

function correctionsSection() {
  const total = store.summary.counts.corrections;
  const entry = ({ index, cell, at, grid, what }) =>
    h(
      "li",
      {},
      ui.button(
        [
          h("b", {}, spell(cell)),
          h(
            "span",
            { class: "clip" },
            what === "none" ? "no dot" : what,
            grid && h("span", { class: "caution" }, ` on an earlier ${grid.join("x")} grid`),
          ),
        ],
        () => cellAt(at) && act.inspect(cellAt(at)),
        { class: "quiet entry" },
      ),
      ui.iconButton(
        "close",
        `Withdraw the correction at ${spell(cell)}`,
        () => store.busy || change("withdraw", { index }),
      ),
    );
  return ui.section(
    "Your corrections",
    h("span", { class: "soft", id: "correction-count" }, number(total)),
    total
      ? h("ul", { class: "list short" }, store.corrections.toReversed().map(entry))
      : ui.note("They are kept apart from what is detected, so retuning leaves them as they are."),
  );
}
