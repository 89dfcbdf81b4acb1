// The bar above the map: the verdict, each reason with its cure, and the remarks folded away.

import { goToCheck, goToStep, toggleTool } from "./actions.js";
import { change } from "./api.js";
import { h } from "./dom.js";
import { addKind } from "./map/tools.js";
import { store } from "./store.js";
import { button } from "./widgets.js";
import { capital, counted, forThePage } from "./words.js";

export function verdictBar() {
  const { word, advice, reasons, remarks } = store.verdict;
  return h(
    "div",
    { class: word },
    h(
      "div",
      { class: "row" },
      h("b", { class: "word", role: "status" }, capital(word)),
      h("span", { class: "grow" }, `${capital(advice)}.`),
      remarks.length > 0 &&
        h(
          "details",
          {},
          h("summary", {}, counted(remarks.length, "remark")),
          h(
            "ul",
            {},
            remarks.map((text) => h("li", {}, forThePage(text))),
          ),
        ),
    ),
    reasons.map((reason) =>
      h(
        "div",
        { class: "row reason", key: reason.code },
        h("span", { class: "grow" }, forThePage(reason.text)),
        answers(reason),
      ),
    ),
  );
}

/** The server's cures, and the places on the page where the others are made. */
function answers({ code, cure, buttons }) {
  const doubt = store.checks.findIndex((check) => check.on_route);
  const pointOut = () => {
    goToStep("tune");
    toggleTool(addKind);
  };
  const own = [
    ...buttons.map((title) => button(title, () => change("cure", { code, title }), { key: title })),
    ["nothing-read", "entry-not-found"].includes(code) && button("Point at one", pointOut),
    code === "route-doubt" && doubt >= 0 && button("Check them", () => goToCheck(doubt)),
  ].filter(Boolean);
  if (own.length) return own;
  if (!code.startsWith("route-")) return cure && h("code", {}, cure);
  return store.step !== "route" && button("See the routes", () => goToStep("route"));
}
