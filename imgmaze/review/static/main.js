// Start the page.

import { hasWaitingChanges, keepPulse, refresh } from "./api.js";
import { onGrid } from "./cells.js";
import { byId } from "./dom.js";
import { STEPS, drawFrame } from "./frame.js";
import { startKeys } from "./keys.js";
import { showPointerShape, startPointing } from "./map/pointing.js";
import { refreshScene, startScene } from "./map/scene.js";
import { showReadout } from "./readout.js";
import { fetchTrace } from "./routes.js";
import { store, subscribe } from "./store.js";

const step = location.hash.slice(1);
if (Object.hasOwn(STEPS, step)) store.step = step;

subscribe(() => {
  if ([store.cursor, store.anchor].some((cell) => cell && !onGrid(cell)))
    store.cursor = store.anchor = null;
  drawFrame();
  showReadout();
  showPointerShape();
  refreshScene();
  fetchTrace();
});

addEventListener("beforeunload", (event) => {
  if (store.status?.unsaved || hasWaitingChanges()) event.preventDefault();
});

if (await refresh()) {
  startScene();
  startPointing();
  startKeys();
  keepPulse();
} else {
  byId("readout").textContent = "imgmaze is not answering: start it again, and reload this page.";
}
