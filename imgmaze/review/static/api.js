// Talk to the server: one request at a time, in order, and only for what has changed.

import { set, store } from "./store.js";

const ARRAYS = { u1: Uint8Array, u2: Uint16Array, i4: Int32Array, f4: Float32Array };
const LARGEST_FILE = 8 * 2 ** 20;
const PULSE_MS = 1000;

const queue = [];
let revision = null;
let digests = {};

/**
 * Ask for a change. Resolves to whether it was made.
 * It replaces any waiting change of the same gesture, so a slider's stale values are never worked out.
 */
export function change(action, details = {}) {
  const asked = { do: action, ...details };
  const last = queue.at(-1);
  if (asked.gesture && queue.length > 1 && last.body.change?.gesture === asked.gesture) {
    last.body.change = asked;
    return last.answer.then(Boolean);
  }
  return enqueue("change", { change: asked }).then(Boolean);
}

export const changeSettings = (values, gesture) => change("set", { values, gesture });
export const currentRevision = () => revision;
export const refresh = () => enqueue("state", {});
export const requestSave = (overwrite) => enqueue("save", { overwrite });
export const hasWaitingChanges = () => queue.some((job) => job.name !== "state");

export async function upload(action, file, details = {}) {
  if (file.size > LARGEST_FILE) {
    return complain(
      `${file.name} is larger than the limit of 8 MB: check that it is the right file.`,
    );
  }
  const reader = new FileReader();
  reader.onerror = () => complain(`${file.name} cannot be read: close it in other programs.`);
  reader.onload = () => {
    const data = reader.result.includes(",") ? reader.result.split(",").at(-1) : "";
    change(action, { name: file.name, data, ...details });
  };
  reader.readAsDataURL(file);
}

export async function post(name, body) {
  const response = await fetch(`api/${name}`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
  });
  return unpack(await response.json());
}

export const complain = (text) => set({ toast: { text, isError: true } });

/** Follow other tabs, show progress, and notice a server that stops or comes back. */
export async function keepPulse() {
  try {
    if (!document.hidden) {
      const pulse = await (await fetch("api/pulse")).json();
      if (!queue.length && (pulse.revision !== revision || store.offline)) refresh();
      else if (queue.length) set({ stage: pulse.stage });
    }
  } catch {
    if (!store.offline) set({ offline: true });
  }
  setTimeout(keepPulse, PULSE_MS);
}

function enqueue(name, body) {
  const job = { name, body };
  job.answer = new Promise((resolve) => (job.resolve = resolve));
  queue.push(job);
  if (queue.length === 1) drain();
  set({ busy: true, ...(name === "state" ? {} : { toast: null }) });
  return job.answer;
}

async function drain() {
  while (queue.length) {
    const job = queue[0];
    const answer = await send(job);
    queue.shift();
    job.resolve(answer);
  }
  set({ busy: false, stage: null });
}

async function send({ name, body }) {
  let answer;
  try {
    answer = await post(name, { ...body, revision, have: digests });
  } catch {
    set({ offline: true });
    if (name !== "state") complain("That was not done, as imgmaze is not answering.");
    return null;
  }
  if (answer.clashes) return answer;
  if (answer.stale || (name === "state" && revision && answer.revision !== revision)) dropWaiting();
  if (answer.stale) await send({ name: "state", body: {} });
  if (answer.error) {
    complain(answer.error);
    return null;
  }
  if (store.map && answer.parts.map) location.reload(); // Another map is now served here.
  ({ revision, digests } = answer);
  set({ ...answer.parts, status: answer.status, offline: false });
  if (answer.said?.length) set({ toast: { text: answer.said.join(" ") } });
  return answer;
}

/** They were asked for by someone who had not seen what another tab did. */
function dropWaiting() {
  const dropped = queue.splice(1);
  dropped.forEach((job) => job.resolve(null));
  if (dropped.some((job) => job.name !== "state")) {
    complain("The work was changed in another tab, so your last step was not applied.");
  }
}

function unpack(value) {
  if (value?.base64 !== undefined && value.dtype in ARRAYS) {
    const text = atob(value.base64);
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    return new ARRAYS[value.dtype](bytes.buffer);
  }
  if (value && typeof value === "object" && !Array.isArray(value)) {
    for (const key of Object.keys(value)) value[key] = unpack(value[key]);
  }
  return value;
}
