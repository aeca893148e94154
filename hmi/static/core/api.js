// Requests to the server.

import { t } from "./language.js";
import { app, redraw } from "./store.js";

const TIMEOUT = 30_000;

/** GET, or POST if there is a body. A failure's message is fit to show to the operator. */
export async function request(path, body, timeout = TIMEOUT) {
  const post = body && { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  let response, content;
  try {
    response = await fetch(path, { ...post, signal: AbortSignal.timeout(timeout) });
    content = await response.json();
  } catch {
    throw new Error(body ? t("No answer from the server. Check whether the action took effect.") : t("No answer from the server."));
  }
  if (!response.ok) throw new Error(worded(content, body));
  return content;
}

/** What follows a refusal's reason is in the API's names and units. Only a site file's faults are for people. */
const worded = ({ error, reason }, body) => t(reason) + (body?.command === "reload" ? error.slice(reason.length) : "");

export function query(path, fields) {
  const pairs = Object.entries(fields).flatMap(([name, values]) => [values].flat().map((value) => [name, value]));
  return `${path}?${new URLSearchParams(pairs)}`;
}

/**
 * Data that a view asks for each time it is drawn: source(key, load) gives {data, error}.
 * It is loaded when `key` changes, and again once it is `every` milliseconds old.
 */
export function remote(every) {
  let current = {};
  return (key, load) => {
    if (current.key !== key) current = { key, due: 0, earlier: current.data ?? current.earlier };
    const entry = current;
    if (app.connected && performance.now() >= entry.due) {
      const began = performance.now();
      entry.due = Infinity;
      load()
        .then((data) => Object.assign(entry, { data, error: null }))
        .catch((error) => Object.assign(entry, { error: error.message }))
        .finally(() => {
          // A slow answer is asked for less often, so that a long trend does not hog the server.
          entry.due = performance.now() + Math.max(every, 5 * (performance.now() - began));
          redraw();
        });
    }
    return entry;
  };
}
