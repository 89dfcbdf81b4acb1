// Step 3: starts, facilities, and the routes between them.

import { changePoint, goToCheck, isUsing, removePoint, toggleTool } from "../actions.js";
import { change, changeSettings, upload } from "../api.js";
import { h } from "../dom.js";
import { move, place } from "../map/tools.js";
import { currentTrace, playFill, routeInFocus } from "../routes.js";
import { set, store } from "../store.js";
import * as ui from "../widgets.js";
import { capital, counted, number, shortNames, spell } from "../words.js";

const MOST_ROWS = 60;
const MOST_COLUMNS = 30;

export function routePanel() {
  const { pins, routes } = store.routing;
  const tags = shortNames(pins.filter((pin) => pin.kind === "facility").map((pin) => pin.name));
  const lacks = (kind) => !pins.some((pin) => pin.kind === kind);
  const adder = (kind, shortcut, isNext) =>
    ui.toolButton(`Add ${kind}`, place(kind), {
      shortcut,
      class: isNext && !store.tool ? "grow primary" : "grow",
    });
  return [
    h(
      "section",
      { key: "add" },
      ui.row(
        adder("start", "S", lacks("start")),
        adder("facility", "F", !lacks("start") && lacks("facility")),
        ui.fileButton("Load…", (file) => upload("load-points", file), {
          "aria-label": "Load points from a file",
          title: "A table of name, kind and row,col, x,y or lon,lat",
        }),
      ),
      store.map.isPlaced && degreesRow(),
      store.verdict.word === "unread"
        ? h(
            "p",
            { class: "danger", id: "no-routes" },
            "No route is shown: no damage was read, so it could run through rubble.",
          )
        : !routes.length &&
          ui.note(
            "Put a start where people are, and a facility where they can get help. The route appears at once.",
          ),
    ),
    store.streets?.routes.length > 0 && streetSection(),
    routes.length > 0 &&
      ui.section(
        store.streets ? "Moves through the maze" : "Moves",
        h("span", { class: "soft small" }, "the closest is underlined"),
        movesTable(tags),
        routeCard(routeInFocus()),
      ),
    h(
      "section",
      { key: "solver" },
      ui.setting("Solver", "solver", { lee: "Lee", astar: "A*" }),
      ui.setting("Completion", "completion", {
        guided: "guided: shortest routes",
        paper: "paper: may detour",
        none: "none: add no walls",
      }),
    ),
    pins.length > 0 &&
      ui.section(
        "Facilities and starts",
        h("span", { class: "soft small" }, "drag to move"),
        h(
          "ul",
          { class: "list" },
          ["facility", "start"].map((kind) =>
            pins.filter((pin) => pin.kind === kind).map((pin) => pinRow(pin, tags)),
          ),
        ),
      ),
    ui.folded(
      "More",
      ui.labelled(
        "Maze seed",
        ui.numberBox(
          "Maze seed",
          store.settings.fixed.seed,
          (seed) => changeSettings({ seed: seed ?? 0 }),
          { min: 0 },
        ),
      ),
      ui.row(
        ui.tick("Move a cut-off start to the nearest way out", store.settings.fixed.snap, (snap) =>
          changeSettings({ snap }),
        ),
      ),
    ),
  ];
}

function degreesRow() {
  const onsubmit = async (event) => {
    event.preventDefault();
    const form = event.target;
    const [at, kind] = [form.elements[0].value, event.submitter.value];
    if (await change("add-point", { kind, at })) form.reset();
  };
  return h(
    "form",
    { class: "row", onsubmit },
    h("input", {
      type: "text",
      class: "grow",
      required: true,
      placeholder: "Name=lat, lon",
      title: "Such as 48.8749, 2.3023 or Clinic=48°52'30\"N 2°18'08\"E",
      "aria-label": "A place in degrees",
    }),
    ["start", "facility"].map((kind) =>
      h(
        "button",
        { type: "submit", value: kind, "aria-label": `Add a ${kind} at these degrees` },
        capital(kind),
      ),
    ),
  );
}

function streetSection() {
  const { basis, routes } = store.streets;
  const entry = ({ start, facility, length, note, work }) =>
    h(
      "li",
      { key: start },
      ui.button(
        [h("span", { class: "clip" }, `${start} to ${facility ?? "no facility"}`), length],
        () => set({ chosen: { start } }),
        { class: "quiet entry", "aria-current": routeInFocus()?.start === start },
      ),
      note && h("p", { class: "caution small" }, note),
      work.length > 0 && h("p", { class: "caution small" }, `To clear: ${work.join("; ")}.`),
    );
  return ui.section(
    "Nearest facility",
    h("span", { class: "soft small" }, basis),
    h("ul", { class: "list", id: "street-routes" }, routes.slice(0, MOST_ROWS).map(entry)),
  );
}

function movesTable(tags) {
  const { starts, facilities, routes } = store.routing;
  const focus = routeInFocus();
  const entry = (route) => {
    const { start, facility, moves, nearest, note } = route;
    const said = `${start} to ${facility}: ${moves === null ? "no way" : counted(moves, "move")}${nearest ? ", closest" : ""}`;
    return h(
      "td",
      {},
      ui.button(
        moves === null ? "–" : `${moves}${note ? "*" : ""}`,
        () => set({ chosen: { start, facility } }),
        {
          class: nearest ? "nearest" : null,
          "aria-pressed": route === focus,
          "aria-label": said,
          title: said,
        },
      ),
    );
  };
  const width = Math.min(facilities.length, MOST_COLUMNS);
  const line = ({ name }, at) =>
    h(
      "tr",
      {},
      h("th", { scope: "row", class: "clip", title: name }, name),
      routes
        .slice(at * facilities.length)
        .slice(0, width)
        .map(entry),
    );
  const heading = ({ name }) =>
    h(
      "th",
      { scope: "col", title: name, "aria-label": name },
      h("span", { class: "tag" }, tags.get(name) ?? name),
    );
  return [
    h(
      "div",
      { class: "scroll" },
      h(
        "table",
        { class: "moves", "aria-label": "Moves from each start to each facility" },
        h(
          "thead",
          {},
          h("tr", {}, h("th", { scope: "col" }, "from"), facilities.slice(0, width).map(heading)),
        ),
        h("tbody", {}, starts.slice(0, MOST_ROWS).map(line)),
      ),
    ),
    (starts.length > MOST_ROWS || facilities.length > width) &&
      ui.note("This is part of the table. Once saved, routes.csv has it all."),
  ];
}

function routeCard(route) {
  const { start, facility, moves, turns, metres, detour, cells, note, milliseconds } = route;
  const way = store.routing.ways_out.find((other) => other.start === start);
  const figures =
    moves === null
      ? ["There is no way"]
      : [
          counted(moves, "move"),
          metres !== null && `${number(Math.round(metres))} m`,
          counted(turns, "turn"),
          `${milliseconds.toFixed(1)} ms`,
        ];
  const ground = Object.entries(cells ?? {})
    .filter(([, count]) => count)
    .map(([name, count]) => `${count} ${name}`);
  return h(
    "div",
    { class: "card", id: "route-card" },
    h("b", {}, `${start} to ${facility}`),
    h("p", {}, figures.filter(Boolean).join(" · ")),
    ground.length > 0 &&
      h(
        "p",
        { class: "soft small" },
        `Cells: ${ground.join(", ")}.`,
        cells.unsurveyed > 0 && " Unsurveyed ones are not known to be safe.",
      ),
    detour > 0 &&
      h("p", { class: "caution small" }, `Invented walls add ${counted(detour, "move")}.`),
    note && h("p", { class: "caution small" }, `* ${capital(note)}.`),
    way && h("p", { class: "caution small" }, `Way out, not passable until cleared: ${work(way)}.`),
    ui.row(ui.button([ui.icon("play"), "Watch the fill"], playFill), doubtsOn(route)),
  );
}

function work(way) {
  const walls = way.walls_to_clear.map((sides) => `wall ${sides.map(spell).join("|")}`);
  return [...way.cells_to_clear.map((cell) => `cell ${spell(cell)}`), ...walls].join("; ");
}

function doubtsOn(route) {
  const path = route.nearest ? route.path : currentTrace()?.path;
  if (!path?.length) return null;
  const crossed = new Set(path.map(spell));
  const doubts = store.checks.filter((check) => crossed.has(spell(check.cell)));
  // A long list of doubts is cut short, but has those of the closest routes first.
  const isWhole = store.checks.length === store.summary.counts.to_check;
  const isSure = isWhole || (route.nearest && !store.streets && !store.checks.at(-1)?.on_route);
  if (!doubts.length) return isSure && h("span", { class: "soft small" }, "No flagged cell on it");
  return ui.button(
    `Check ${counted(doubts.length, "cell")}`,
    () => goToCheck(store.checks.indexOf(doubts[0])),
    { class: "primary" },
  );
}

function pinRow(pin, tags) {
  const { name, kind, on, cell } = pin;
  const tool = move(pin);
  return h(
    "li",
    {},
    kind === "facility" &&
      h("input", {
        type: "checkbox",
        checked: on,
        "aria-label": `${name} is open`,
        title: "Untick to route without it",
        onchange: (event) => changePoint(pin, { on: event.target.checked }),
      }),
    h(
      "span",
      { class: `tag ${kind} ${on ? "" : "off"}`, "aria-hidden": true },
      kind === "facility" && tags.get(name),
    ),
    h("input", {
      type: "text",
      value: name,
      maxlength: 80,
      "aria-label": `Name of ${kind} ${name}`,
      onchange: (event) => changePoint(pin, { rename: event.target.value }),
    }),
    ui.button(
      cell ? spell(cell) : "outside",
      () => {
        set({ cursor: cell });
        toggleTool(tool);
      },
      {
        class: "quiet soft small",
        "aria-pressed": isUsing(tool.name, tool.subject),
        "aria-label": `Move ${kind} ${name}, now ${cell ? `at ${spell(cell)}` : "outside the grid"}`,
        title: "Move it",
      },
    ),
    ui.iconButton("close", `Remove ${kind} ${name}`, () => removePoint(pin)),
  );
}
