// The strips under the map: faults, news of earlier work, and cautions about the work.

import { h } from "./dom.js";
import { set, store } from "./store.js";
import { button, icon, iconButton } from "./widgets.js";
import { counted, forThePage } from "./words.js";

const STOPPED =
  "imgmaze has stopped. Start it again with the same command, and it picks up your changes.";

/** The newest first, since it answers what was just done. */
let warnings = [];

export function notices() {
  const { status, summary, offline } = store;
  const kept = warnings.filter((text) => summary.cautions.includes(text));
  warnings = [...summary.cautions.filter((text) => !kept.includes(text)), ...kept];
  return [
    offline && strip("error", STOPPED),
    status.trouble && strip("error", status.trouble),
    status.notices.length > 0 && strip("news", status.notices.join(" ")),
    warnings.map((text) => strip("warning", text)),
  ];
}

export function hiddenWarnings() {
  const count = store.summary.cautions.filter((text) => store.read.includes(text)).length;
  return (
    count > 0 &&
    button([icon("warning"), `Show ${counted(count, "warning")}`], () => set({ read: [] }), {
      class: "link caution",
    })
  );
}

function strip(kind, text) {
  return (
    !store.read.includes(text) &&
    h(
      "div",
      { key: text, class: `notice ${kind}`, role: kind === "error" ? "alert" : "status" },
      kind !== "news" && icon("warning"),
      h("p", {}, forThePage(text)),
      kind !== "error" &&
        iconButton("close", "Put this away", () => set({ read: [...store.read, text] })),
    )
  );
}
