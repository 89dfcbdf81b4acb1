// Saving, and the list of keys.

import { requestSave } from "./api.js";
import { byId, h } from "./dom.js";
import { set, store } from "./store.js";
import { button, note, row, table } from "./widgets.js";
import { CONTROL, counted } from "./words.js";

const KEYS = {
  Anywhere: [
    ["Tune, Check, Route, Compare", "T", "C", "R", "M"],
    ["Save", `${CONTROL} S`],
    ["Undo, redo", `${CONTROL} Z`, `${CONTROL} Y`],
    ["Put down the tool", "Esc"],
  ],
  "On the map": [
    ["Go to the map", "G"],
    ["Move the cursor", "←", "↑", "↓", "→"],
    ["Leap ten cells", "Home", "End", "PgUp", "PgDn"],
    ["Use the tool there", "Enter"],
    ["Zoom in, out, to fit", "+", "−", "Z"],
    ["See the bare map (hold)", "H"],
  ],
  Check: [
    ["Next, previous cell to check", "N", "P"],
    ["Looks right, and go on", "Y"],
    ["Set the class", "1 to 9"],
    ["No dot, inaccessible", "0", "X"],
    ["Withdraw the correction", "Del"],
    ["Wall on that side", "Shift arrow"],
    ["Click walls up and down", "W"],
    ["Select a block", "Shift drag", "Enter"],
  ],
  Route: [
    ["Add starts, facilities", "S", "F"],
    ["Remove the one at the cursor", "Del"],
  ],
};

const dialog = byId("dialog");
const close = () => dialog.close();

function show(title, ...content) {
  dialog.replaceChildren(h("h2", { id: "dialog-title" }, title), ...content);
  dialog.showModal();
}

export function showKeys() {
  const line = ([what, ...keys]) =>
    h(
      "div",
      {},
      what,
      h(
        "span",
        {},
        keys.map((key) => [h("kbd", {}, key), " "]),
      ),
    );
  const groups = Object.entries(KEYS).map(([title, lines]) =>
    h("section", {}, h("h3", {}, title), lines.map(line)),
  );
  show(
    "Keys",
    h("div", { class: "shortcuts" }, groups),
    row(button("Close", close, { class: "primary" })),
  );
}

export function showTables(tables) {
  show(
    "Against the manual matrix",
    h("div", { class: "tables" }, tables.map(table)),
    row(button("Close", close, { class: "primary" })),
  );
}

export async function save(overwrite = false) {
  // A name that is still being typed belongs in what is saved.
  if (document.activeElement.isBeingEdited) document.activeElement.blur();
  const answer = await requestSave(overwrite);
  if (answer?.clashes) askToReplace(answer.clashes);
  else if (answer)
    set({
      toast: {
        text: `Saved ${counted(answer.files, "file")} in ${answer.status.folder}.`,
        hasCommand: true,
      },
    });
}

export function showCommand() {
  const { command, folder } = store.status;
  const copy = button("Copy the command", async () => {
    await navigator.clipboard.writeText(command);
    copy.textContent = "Copied";
  });
  show(
    `Saved in ${folder}`,
    h(
      "p",
      {},
      "overlay.png is the picture for a briefing, and matrix.csv the matrix. This command makes the same results again:",
    ),
    h("code", {}, command),
    note("Run it from the folder in which you started imgmaze review."),
    row(copy, button("Close", close, { class: "primary", autofocus: true })),
  );
}

function askToReplace(clashes) {
  const replace = () => {
    close();
    save(true);
  };
  show(
    "Replace these files?",
    h("p", {}, `Nothing has been saved yet. In ${store.status.folder}:`),
    h(
      "ul",
      {},
      clashes.map((text) => h("li", {}, text)),
    ),
    h("p", {}, "To keep them, move them out of the folder and save again."),
    row(
      button("Keep them", close, { autofocus: true }),
      button("Replace and save", replace, { class: "primary" }),
    ),
  );
}
