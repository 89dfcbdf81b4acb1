// The map, its class masks or a veil. A large one comes reduced, and in detail where it is seen.

import { store } from "../store.js";
import { camera, toPixel, toScreen } from "./camera.js";

const REST_MS = 150;
const SNAP = 256; // Details are asked for in these steps, so that a small pan needs no new one.

export class Picture {
  whole = {};
  detail = {};

  constructor(onLoad) {
    this.onLoad = onLoad;
  }

  draw(pen, url) {
    this.#load(this.whole, url, [0, 0, ...store.map.size]);
    const wantsDetail =
      store.map.reduction > 1 && camera.scale * devicePixelRatio * store.map.reduction > 1.2;
    clearTimeout(this.resting);
    if (wantsDetail) {
      const box = boxInView();
      this.resting = setTimeout(() => this.#load(this.detail, `${url}&box=${box}`, box), REST_MS);
    }
    const hasDetail = wantsDetail && this.detail.ready?.url.startsWith(url);
    for (const { ready } of hasDetail ? [this.whole, this.detail] : [this.whole]) {
      if (!ready) continue;
      const [x, y, width, height] = ready.box;
      pen.imageSmoothingQuality = camera.scale < 1 ? "medium" : "low";
      pen.drawImage(ready.image, ...toScreen([x, y]), width * camera.scale, height * camera.scale);
    }
  }

  /** Without detail, and never an earlier picture. Returns whether it has come. */
  drawWhole(pen, url) {
    this.#load(this.whole, url, [0, 0, ...store.map.size]);
    if (this.whole.ready?.url !== url) return false;
    const size = store.map.size.map((side) => side * camera.scale);
    pen.drawImage(this.whole.ready.image, ...toScreen([0, 0]), ...size);
    return true;
  }

  /** The last picture stays up until the next has come. */
  async #load(slot, url, box) {
    if (slot.url === url) return;
    slot.url = url;
    try {
      const image = await createImageBitmap(await (await fetch(url)).blob());
      if (slot.url !== url) return;
      slot.ready?.image.close();
      slot.ready = { image, box, url };
      this.onLoad();
    } catch {
      slot.url = null;
    }
  }
}

function boxInView() {
  const [left, top] = toPixel([0, 0]).map((value) => Math.max(Math.floor(value / SNAP) * SNAP, 0));
  const [right, bottom] = toPixel([camera.width, camera.height]).map((value, axis) =>
    Math.min(Math.ceil(value / SNAP) * SNAP, store.map.size[axis]),
  );
  return [left, top, right - left, bottom - top];
}
