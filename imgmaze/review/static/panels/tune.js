// Step 1: what was read, and the settings behind it.

import { toggleTool } from "../actions.js";
import { change, changeSettings } from "../api.js";
import { byId, h } from "../dom.js";
import * as tools from "../map/tools.js";
import { store } from "../store.js";
import * as ui from "../widgets.js";
import { capital, counted, number } from "../words.js";
import { classLine, legendSection, lighting } from "./legend.js";

const USUAL_CLASSES = ["green", "yellow", "orange", "red"];

export function tunePanel() {
  const { fixed, used } = store.settings;
  const isFixed =
    fixed.classes.some(canLearn) ||
    Object.values(fixed.marker).some(Boolean) ||
    fixed.water !== "auto";
  return [
    legendSection(),
    mapSection(),
    ui.section(
      "Classes",
      ui.button("Learn all again", () => change("learn"), {
        class: "link",
        off: !isFixed,
        title: "Forget the colours, tolerances, dot size and water that you set",
      }),
      used.classes.map((kind, at) => classCard(kind, fixed.classes[at])),
    ),
    gridSection(),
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
      ui.setting("Legend", "legend", { auto: "find and read it", none: "there is none" }),
    ),
  ];
}

const canLearn = (kind) =>
  kind.tolerance !== null || (kind.colours.length > 0 && USUAL_CLASSES.includes(kind.name));

function classCard(kind, fixed) {
  const { name, colours, tolerance, blocks } = kind;
  const { symbols } = classLine(name);
  const noun = symbols === store.summary.counts.dots[name] ? "dot" : "symbol";
  const amount = name.length > 6 ? number(symbols) : counted(symbols, noun);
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
        { class: "grow clip", title: kind.label ?? name, ...lighting(name) },
        h("b", {}, name),
        " ",
        h("span", { class: "soft small" }, colours.length ? (kind.label ?? amount) : "not found"),
      ),
      ui.tick("Blocks", blocks, (on) => alter({ blocks: on }), `${name} blocks`),
      ui.toolButton([ui.icon("pick"), "Pick"], tools.pickColour(name), {
        "aria-label": `Pick ${name}`,
        title: "Take the colour from a symbol on the map",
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

function mapSection() {
  const { fixed } = store.settings;
  const isWhole = fixed.page_layout === "none";
  const others = (rects, rect, changed) =>
    rects.map((other) => (other === rect ? changed : other)).filter(Boolean);
  const { frames } = store.summary;
  return h(
    "section",
    { key: "map", "aria-label": "Frame and water" },
    ui.row(
      caption("Frame"),
      ui.toolButton("Draw", tools.frame, { class: "grow", "aria-label": "Draw the frame" }),
      ui.button("All is map", () => changeSettings({ page_layout: isWhole ? "auto" : "none" }), {
        class: "grow",
        "aria-pressed": isWhole,
      }),
    ),
    !isWhole &&
      frames.map((rect, at) =>
        rectRow(
          `frame ${at + 1}`,
          rect,
          (changed) => tools.setFrames(others(frames, rect, changed)),
          fixed.frames.length > 0 || frames.length > 1,
        ),
      ),
    ui.row(
      caption("Water"),
      waterMenu(fixed.water),
      ui.toolButton([ui.icon("pick"), "Pick"], tools.pickWater, { "aria-label": "Pick water" }),
    ),
    ui.row(
      caption("Area"),
      ui.toolButton([ui.icon("crop"), "Crop"], tools.crop, { class: "grow" }),
      ui.toolButton([ui.icon("ignore"), "Ignore"], tools.ignore, { class: "grow" }),
    ),
    fixed.crop && rectRow("crop", store.settings.used.crop, (crop) => changeSettings({ crop })),
    fixed.ignore.map((rect, at) =>
      rectRow(`ignored area ${at + 1}`, rect, (changed) =>
        changeSettings({ ignore: others(fixed.ignore, rect, changed) }),
      ),
    ),
  );
}

const caption = (text) => h("span", { class: "label" }, text);

function gridSection() {
  const { fixed, used } = store.settings;
  const [rows, cols] = used.grid;
  const setDiameter = (diameter) => changeSettings({ marker: { diameter } });
  const setGrid = () =>
    changeSettings({
      grid: [Number(byId("rows").value || rows), Number(byId("cols").value || cols)],
    });
  return h(
    "section",
    { key: "grid", "aria-label": "Dots and grid" },
    ui.row(
      caption("Dot size"),
      ui.numberBox("Dot size in pixels", used.marker.diameter, setDiameter, {
        min: 1,
        step: "any",
        placeholder: "any",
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
      caption("Grid"),
      ui.numberBox("Rows", rows, setGrid, { id: "rows", min: 1 }),
      h("span", { class: "soft" }, "rows"),
      ui.numberBox("Columns", cols, setGrid, { id: "cols", min: 1 }),
      h("span", { class: "soft" }, "cols"),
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

function rectRow(name, rect, onchange, isRemovable = true) {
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
    isRemovable && ui.iconButton("close", `Remove ${name}`, () => onchange(null)),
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
