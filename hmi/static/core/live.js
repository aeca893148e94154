// The link to the server. It notices when it is lost, and reconnects.

import { request } from "./api.js";
import { app, change } from "./store.js";

const SILENCE = 2000; // ms; the server sends at least twice a second
const GRACE = 300; // ms more, for a browser that was itself held up to read what has arrived
const RETRY = 1000;

let interrupt = () => {};

/** Start again at once, as after logging in or out. */
export const reconnect = () => interrupt();

export async function keepConnected() {
  for (;;) {
    const interrupted = new AbortController();
    interrupt = () => interrupted.abort();
    try {
      await follow(interrupted.signal);
    } catch {
      change(app, { connected: false });
    }
    if (interrupted.signal.aborted) continue;
    await new Promise((resume) => {
      interrupt = resume;
      setTimeout(resume, RETRY);
    });
  }
}

async function follow(signal) {
  const user = await request("api/session", null, 2 * SILENCE);
  if (!user.role) return change(app, { user, state: null, connected: true });
  const plant = await request("api/plant", null, 2 * SILENCE);
  if (signal.aborted) return;
  const socket = new WebSocket(new URL("api/live", location.href).href.replace(/^http/, "ws"));
  let watchdog, loaded;
  try {
    await new Promise((resolve, reject) => {
      watchdog = setTimeout(reject, 2 * SILENCE);
      signal.onabort = resolve;
      socket.onclose = (event) => (event.code === 1008 ? resolve() : reject()); // 1008: logged out
      socket.onmessage = (event) => {
        clearTimeout(watchdog);
        watchdog = setTimeout(() => (watchdog = setTimeout(reject, GRACE)), SILENCE);
        const message = JSON.parse(event.data);
        const since = message.state.diagnostics.site_file?.loaded;
        if (since !== (loaded ??= since)) return resolve(); // another site file: describe it anew
        change(app, { ...message, plant, connected: true });
        socket.send("next");
      };
    });
  } finally {
    clearTimeout(watchdog);
    socket.onmessage = null;
    socket.close();
  }
}
