// What surrounds the map in every step: header, tabs, notices, hints and messages.

import { goToStep } from "./actions.js";
import { change } from "./api.js";
import { save, showCommand, showKeys } from "./dialogs.js";
import { byId, h, update } from "./dom.js";
import { fit, zoom } from "./map/camera.js";
import { hiddenWarnings, notices } from "./notices.js";
import { checkPanel } from "./panels/check.js";
import { comparePanel } from "./panels/compare.js";
import { layersCard } from "./panels/layers.js";
import { routePanel } from "./panels/route.js";
import { tunePanel } from "./panels/tune.js";
import { set, store } from "./store.js";
import { verdictBar } from "./verdict.js";
import { button, icon, iconButton } from "./widgets.js";
import { CONTROL, counted, forThePage, number } from "./words.js";

export const STEPS = {
  tune: {
    title: "1 Tune",
    key: "T",
    panel: tunePanel,
    onward: ["check", "Next: check the doubtful cells"],
  },
  check: { title: "2 Check", key: "C", panel: checkPanel, onward: ["route", "Next: plan routes"] },
  route: { title: "3 Route", key: "R", panel: routePanel },
  compare: { title: "Compare", key: "M", panel: comparePanel },
};

export function drawFrame() {
  const settled = !store.busy;
  const panel = byId("panel");
  document.title = `${store.status.unsaved ? "• " : ""}${store.map.name} – imgmaze review`;
  update(byId("header"), header());
  update(byId("verdict"), verdictBar());
  update(byId("tabs"), Object.keys(STEPS).map(tab));
  if (panel.dataset.step !== store.step) {
    const hadFocus = panel.contains(document.activeElement);
    panel.replaceChildren();
    panel.dataset.step = store.step;
    panel.setAttribute("aria-labelledby", `tab-${store.step}`);
    if (hadFocus) byId("map").focus();
  }
  update(panel, STEPS[store.step].panel(), settled);
  update(byId("onward"), onward());
  update(byId("notices"), notices());
  update(byId("hidden-warnings"), hiddenWarnings());
  update(byId("layers"), layersCard());
  update(byId("zoom"), zoomButtons());
  update(
    byId("hint"),
    store.tool &&
      h(
        "div",
        {},
        store.tool.hint,
        button("Done", () => set({ tool: null, anchor: null }), {
          class: "quiet",
          shortcut: "Esc",
        }),
      ),
  );
  update(byId("toast"), store.toast && toast(store.toast));
  update(
    byId("activity"),
    store.busy &&
      (store.stage ? `${store.stage[0]}: ${Math.round(100 * store.stage[1])}%` : "Working…"),
  );
  document.body.dataset.busy = store.busy;
}

function header() {
  const {
    map,
    status,
    summary: { counts, grid },
  } = store;
  const dots = Object.values(counts.dots).reduce((sum, count) => sum + count, 0);
  const facts = [
    (dots > 0 || !counts.areas) && counted(dots, "dot"),
    counts.areas > 0 && counted(counts.areas, "area"),
    grid,
    `${number(counts.blocked)} blocked`,
    `${number(counts.unsurveyed)} unsurveyed`,
  ];
  return [
    h("img", { src: "icon.svg", alt: "imgmaze", width: 24, height: 24 }),
    h("h1", {}, map.name),
    h("span", { class: "facts" }, facts.filter(Boolean).join(" · ")),
    button("Keys", showKeys, { key: "keys", class: "quiet", shortcut: "?" }),
    button([icon("undo"), "Undo"], () => change("undo"), {
      key: "undo",
      off: !status.canUndo,
      title: `${CONTROL} Z`,
    }),
    button([icon("redo"), "Redo"], () => change("redo"), {
      key: "redo",
      off: !status.canRedo,
      title: `${CONTROL} Y`,
    }),
    h(
      "span",
      { id: "save-state", role: "status", class: status.unsaved ? "unsaved" : null },
      status.unsaved ? "Unsaved changes" : status.saved ? "Saved" : "Not saved yet",
    ),
    status.saved && button("Show command", showCommand, { key: "command", class: "link" }),
    button(["Save", h("kbd", { "aria-hidden": true }, `${CONTROL} S`)], save, {
      key: "save",
      class: "primary",
      title: `Write the results to ${status.folder}`,
    }),
  ];
}

function tab(step, place, steps) {
  const { title, key } = STEPS[step];
  const doubts = step === "check" && store.checks.length;
  const more = store.summary.counts.to_check > doubts ? "+" : "";
  const onkeydown = (event) => {
    const by = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!by) return;
    const next = steps.at((place + by) % steps.length);
    event.stopPropagation();
    goToStep(next);
    byId(`tab-${next}`).focus();
  };
  return button(
    [title, !!doubts && h("span", { class: `badge ${store.verdict.word}` }, number(doubts) + more)],
    () => goToStep(step),
    {
      id: `tab-${step}`,
      role: "tab",
      title: `Key: ${key}`,
      tabindex: step === store.step ? 0 : -1,
      "aria-selected": step === store.step,
      "aria-controls": "panel",
      onkeydown,
    },
  );
}

function onward() {
  const [step, text] = STEPS[store.step].onward ?? [];
  return step
    ? button(text, () => goToStep(step), { shortcut: STEPS[step].key })
    : button("Save the results", save);
}

function zoomButtons() {
  return [
    iconButton("minus", "Zoom out", () => zoom(1 / 1.5, undefined, true), { class: null }),
    iconButton("plus", "Zoom in", () => zoom(1.5, undefined, true), { class: null }),
    button("Fit", fit, { shortcut: "Z" }),
  ];
}

function toast({ text, isError, hasCommand }) {
  return h(
    "div",
    { class: isError ? "error" : null },
    h("span", {}, forThePage(text)),
    hasCommand && store.status.saved && button("How to repeat this", showCommand),
    iconButton("close", "Close this message", () => set({ toast: null })),
  );
}
