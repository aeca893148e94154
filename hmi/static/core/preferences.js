// This browser's language, theme, units and chosen trends.

import { change } from "./store.js";

const KEY = "airlift.preferences.1";

function stored() {
  try {
    return JSON.parse(localStorage.getItem(KEY));
  } catch {
    return null;
  }
}

export const preferences = {
  language: navigator.language.slice(0, 2),
  theme: matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light",
  units: {},
  horn: true,
  trends: null,
  groups: {}, // saved trends, by name: {trends, scales}
  scales: {}, // manual ones, by axis: [low, high] in SI
  ...stored(),
};

export function prefer(fields) {
  change(preferences, fields);
  try {
    // Only these fields, since another tab may have changed the rest.
    localStorage.setItem(KEY, JSON.stringify({ ...stored(), ...fields }));
  } catch {
    // A kiosk may forbid storage; the choice then lasts until the page is closed.
  }
}

// Tabs share these. Each keeps its own trends, so that two screens can show different ones.
addEventListener("storage", () => {
  const { groups = preferences.groups, units = preferences.units } = stored() ?? {};
  change(preferences, { groups, units });
});

/** Changes whenever something drawn on a canvas must be drawn anew. */
export const look = () => JSON.stringify([document.documentElement.lang, preferences.theme, preferences.units]);
