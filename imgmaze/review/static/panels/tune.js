// Step 1: colours, dot size, water, and where the grid lies.

import { toggleTool } from "../actions.js";
import { change, changeSettings } from "../api.js";
import { byId, h } from "../dom.js";
import * as tools from "../map/tools.js";
import { store } from "../store.js";
import * as ui from "../widgets.js";
import { capital, counted, number } from "../words.js";

const USUAL_CLASSES = ["green", "yellow", "orange", "red"];

export function tunePanel() {
  const { fixed, used } = store.settings;
  const isFixed =
    fixed.classes.some(canLearn) ||
    Object.values(fixed.marker).some(Boolean) ||
    fixed.water !== "auto";
  return [
    ui.section(
      "Classes",
      ui.button("Learn all again", () => change("learn"), {
        class: "link",
        off: !isFixed,
        title: "Forget the colours, tolerances, dot size and water that you set",
      }),
      ui.note(
        "Each dot that was counted carries a mark. If some were missed, pick one or widen the tolerance.",
      ),
      used.classes.map((kind, at) => classCard(kind, fixed.classes[at])),
    ),
    layoutSection(),
    ui.folded("More classes and presets", presetRow(), newClassRow(), removalRow()),
    ui.folded(
      "Rules",
      ui.setting("A cell takes", "rule", {
        worst: "its worst dot's class",
        majority: "the majority's class",
      }),
      ui.setting("Damage is", "walls", {
        enclose: "walled on four sides",
        solid: "coded 4",
        edge: "a wall on the nearest edge",
      }),
      ui.setting("Unsurveyed", "unsurveyed", { open: "open", blocked: "blocked" }),
      ui.setting("Legend", "legend", { auto: "find it and leave it out", none: "there is none" }),
    ),
  ];
}

const canLearn = (kind) =>
  kind.tolerance !== null || (kind.colours.length > 0 && USUAL_CLASSES.includes(kind.name));

function classCard(kind, fixed) {
  const { name, colours, tolerance, blocks } = kind;
  const dots = store.summary.counts.dots[name];
  const amount = name.length > 6 ? number(dots) : counted(dots, "dot");
  const alter = (details) => change("set-class", { name, ...details });
  return h(
    "div",
    { class: "class", key: name, role: "group", "aria-label": `Class ${name}` },
    ui.row(
      h("input", {
        type: "color",
        value: kind.fill,
        class: colours.length ? null : "absent",
        "aria-label": `Colour of ${name}`,
        title: colours.join(" "),
        onchange: (event) => alter({ colours: [event.target.value, ...colours.slice(1)] }),
      }),
      h(
        "span",
        { class: "grow clip", title: name },
        h("b", {}, name),
        " ",
        h("span", { class: "soft small" }, colours.length ? amount : "not found"),
      ),
      ui.tick("Blocks", blocks, (on) => alter({ blocks: on }), `${name} blocks`),
      ui.toolButton([ui.icon("pick"), "Pick"], tools.pickColour(name), {
        "aria-label": `Pick ${name}`,
        title: "Take the colour from a dot on the map",
      }),
    ),
    colours.length > 0 &&
      ui.row(
        h("span", { class: "soft small" }, "Tolerance"),
        slider(`Tolerance of ${name}`, tolerance, (value, gesture) =>
          alter({ tolerance: value, gesture }),
        ),
        h("span", { class: "amount small" }, tolerance?.toFixed(1)),
        h(
          "span",
          { class: "origin small soft" },
          canLearn(fixed)
            ? ui.button("Learn again", () => change("learn", { name }), {
                class: "link",
                "aria-label": `Learn ${name} again`,
              })
            : "learned",
        ),
      ),
    colours.length > 1 &&
      h(
        "div",
        { class: "row wrapped" },
        h("span", { class: "soft small" }, "Shades"),
        colours.map((colour) =>
          ui.button(
            ui.swatch(colour),
            () => alter({ colours: colours.filter((other) => other !== colour) }),
            {
              class: "quiet",
              title: `${colour}: click to remove`,
              "aria-label": `Remove the shade ${colour} from ${name}`,
            },
          ),
        ),
      ),
  );
}

let gesture = null;

/** One pull of the thumb is one step to undo. */
function slider(label, value, onSlide) {
  return h("input", {
    type: "range",
    class: "grow",
    min: 1,
    max: Math.max(60, Math.ceil(value)),
    step: 0.5,
    value,
    "aria-label": label,
    oninput: (event) => onSlide(event.target.valueAsNumber, (gesture ??= `${label} ${Date.now()}`)),
    onpointerup: () => (gesture = null),
    onblur: () => (gesture = null),
  });
}

function layoutSection() {
  const { fixed, used } = store.settings;
  const [rows, cols] = used.grid;
  const setDiameter = (diameter) => changeSettings({ marker: { diameter } });
  const setGrid = () =>
    changeSettings({
      grid: [Number(byId("rows").value || rows), Number(byId("cols").value || cols)],
    });
  const caption = (text) => h("span", { class: "label" }, text);
  return h(
    "section",
    { key: "layout", "aria-label": "Dots, water and grid" },
    ui.row(
      caption("Dot size"),
      ui.numberBox("Dot size in pixels", used.marker.diameter, setDiameter, {
        min: 1,
        step: "any",
      }),
      h("span", { class: "soft grow" }, "px"),
      fixed.marker.diameter
        ? ui.button("Learn again", () => setDiameter(null), {
            class: "link small",
            "aria-label": "Learn the dot size again",
          })
        : h("span", { class: "soft small" }, "learned"),
    ),
    ui.row(
      caption("Water"),
      waterMenu(fixed.water),
      ui.toolButton([ui.icon("pick"), "Pick"], tools.pickWater, { "aria-label": "Pick water" }),
    ),
    ui.row(
      caption("Grid"),
      ui.numberBox("Rows", rows, setGrid, { id: "rows", min: 1 }),
      h("span", { class: "soft" }, "rows"),
      ui.numberBox("Columns", cols, setGrid, { id: "cols", min: 1 }),
      h("span", { class: "soft" }, "cols"),
    ),
    ui.row(
      caption("Area"),
      ui.toolButton([ui.icon("crop"), "Crop"], tools.crop, { class: "grow" }),
      ui.toolButton([ui.icon("ignore"), "Ignore"], tools.ignore, { class: "grow" }),
    ),
    fixed.crop && rectRow("crop", fixed.crop, (rect) => changeSettings({ crop: rect })),
    fixed.ignore.map((rect, at) =>
      rectRow(`ignored area ${at + 1}`, rect, (changed) =>
        changeSettings({
          ignore: fixed.ignore.map((other) => (other === rect ? changed : other)).filter(Boolean),
        }),
      ),
    ),
  );
}

function waterMenu(water) {
  const options = {
    auto: "find it",
    none: "none",
    ...(water.startsWith("#") ? { [water]: water } : {}),
  };
  return ui.select(options, water, (value) => changeSettings({ water: value }), {
    "aria-label": "Water",
  });
}

function rectRow(name, rect, onchange) {
  const read = (text) =>
    text.trim()
      ? text
          .trim()
          .split(/[\s,]+/)
          .map((word) => (isNaN(word) ? word : Number(word)))
      : null;
  return h(
    "div",
    { class: "row", key: name },
    h("span", { class: "label soft" }, capital(name)),
    h("input", {
      type: "text",
      class: "grow",
      value: rect.join(", "),
      title: "x, y, width, height in pixels",
      "aria-label": `${capital(name)}: x, y, width, height`,
      onchange: (event) => onchange(read(event.target.value)),
    }),
    ui.iconButton("close", `Remove ${name}`, () => onchange(null)),
  );
}

function newClassRow() {
  const onsubmit = async (event) => {
    event.preventDefault();
    const form = event.target;
    if (!(await change("add-class", { name: form.elements[0].value }))) return;
    form.reset();
    toggleTool(tools.pickColour(store.settings.used.classes.at(-1).name));
  };
  return h(
    "form",
    { class: "row", onsubmit },
    h("input", {
      type: "text",
      class: "grow",
      placeholder: "A name, such as destroyed",
      "aria-label": "Name of a new class",
      maxlength: 80,
    }),
    h("button", { type: "submit" }, "Add class"),
  );
}

function removalRow() {
  const remover = ({ name }) =>
    ui.button([name, ui.icon("close")], () => change("remove-class", { name }), {
      key: name,
      class: "quiet",
      "aria-label": `Remove class ${name}`,
    });
  return h(
    "div",
    { class: "row wrapped" },
    h("span", { class: "soft" }, "Remove"),
    store.settings.used.classes.map(remover),
  );
}

function presetRow() {
  const options = {
    "": "choose…",
    default: "green, yellow, orange, red",
    ...Object.fromEntries(store.map.presets.map((name) => [name, name])),
  };
  return ui.labelled(
    "Preset",
    ui.select(options, "", (name) => name && change("preset", { name }), {
      "aria-label": "Preset",
    }),
  );
}
