// Controls that the panels share.

import { isUsing, toggleTool } from "./actions.js";
import { changeSettings } from "./api.js";
import { h } from "./dom.js";
import { store } from "./store.js";

const ICONS = {
  undo: "M6 3 3 6l3 3M3 6h6.5a3.5 3.5 0 0 1 0 7H7",
  redo: "M10 3l3 3-3 3M13 6H6.5a3.5 3.5 0 0 0 0 7H9",
  close: "M4 4l8 8M12 4l-8 8",
  pick: "M8 4l4 4M9 5l2.2-2.2a1.4 1.4 0 0 1 2 2L11 7M9 5l-5.5 5.5-1 3 3-1L11 7",
  crop: "M4 1.5V12h10.5M1.5 4H12v10.5",
  ignore: "M2.5 2.5h11v11h-11zM2.5 13.5l11-11",
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  play: "M5 3l8 5-8 5z",
  warning: "M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1",
};

export const icon = (name) =>
  h("svg", { viewBox: "0 0 16 16", "aria-hidden": true }, h("path", { d: ICONS[name] }));
export const row = (...children) => h("div", { class: "row" }, children);
export const note = (...children) => h("p", { class: "soft small" }, children);
export const swatch = (colour, blocks) =>
  h("span", { class: blocks ? "swatch hatched" : "swatch", colour });

export function section(title, extra, ...children) {
  return h("section", { key: title }, row(h("h2", { class: "grow" }, title), extra), children);
}

export function folded(title, ...children) {
  return h("details", { key: title }, h("summary", {}, title), children);
}

/** One that is off keeps the focus, which a disabled button would drop. */
export function button(content, onclick, { shortcut, off, ...attributes } = {}) {
  return h(
    "button",
    {
      type: "button",
      onclick: off ? null : () => onclick(),
      "aria-disabled": off ? true : null,
      "aria-keyshortcuts": shortcut,
      ...attributes,
    },
    content,
    shortcut && h("kbd", { "aria-hidden": true }, shortcut),
  );
}

export function iconButton(name, label, onclick, attributes = {}) {
  return button(icon(name), onclick, {
    class: "quiet",
    "aria-label": label,
    title: label,
    ...attributes,
  });
}

export function toolButton(content, tool, attributes = {}) {
  return button(content, () => toggleTool(tool), {
    "aria-pressed": isUsing(tool.name, tool.subject),
    ...attributes,
  });
}

export function fileButton(content, onFile, attributes = {}) {
  const choose = () => {
    const input = h("input", {
      type: "file",
      onchange: () => input.files[0] && onFile(input.files[0]),
    });
    input.click();
  };
  return button(content, choose, attributes);
}

export function tick(text, checked, onchange, label) {
  const input = h("input", {
    type: "checkbox",
    checked,
    "aria-label": label,
    onchange: (event) => onchange(event.target.checked),
  });
  return h("label", { class: "tick" }, input, text);
}

export function select(options, value, onchange, attributes = {}) {
  const entries = Object.entries(options).map(([key, text]) =>
    h("option", { key, value: key }, text),
  );
  return h(
    "select",
    { class: "grow", value, onchange: (event) => onchange(event.target.value), ...attributes },
    entries,
  );
}

export function labelled(text, control) {
  return h("label", { class: "row", key: text }, h("span", { class: "label" }, text), control);
}

/** A menu for one of the profile's settings. */
export function setting(text, key, options) {
  return labelled(
    text,
    select(options, store.settings.fixed[key], (value) => changeSettings({ [key]: value }), {
      "aria-label": text,
    }),
  );
}

export function numberBox(label, value, onchange, attributes = {}) {
  const take = ({ target }) => onchange(target.value === "" ? null : target.valueAsNumber);
  return h("input", {
    type: "number",
    value: value ?? "",
    "aria-label": label,
    onchange: take,
    ...attributes,
  });
}

export function table({ title, header, rows, notes }) {
  const line = ([first, ...rest]) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, first),
      rest.map((text) => h("td", {}, text)),
    );
  return [
    h(
      "div",
      { class: "scroll", tabindex: 0, role: "group", "aria-label": title },
      h(
        "table",
        {},
        h("caption", {}, title),
        h(
          "thead",
          {},
          h(
            "tr",
            {},
            header.map((text) => h("th", { scope: "col" }, text)),
          ),
        ),
        h("tbody", {}, rows.map(line)),
      ),
    ),
    notes.map((text) => note(text)),
  ];
}
