// Which tags are trended, and which of them share a chart.

import { prefer, preferences } from "../core/preferences.js";
import { app } from "../core/store.js";
import { exists, tag } from "../core/tags.js";

export const MOST_TAGS = 12;

export function chosen() {
  if (preferences.trends) return preferences.trends.filter(exists);
  const { measured, setpoint } = app.plant.production;
  const usual = ["estimates.solids_before_slug", measured, setpoint, "signals.air_flow", "signals.slurry_flow", "signals.sump_level", "signals.separator_level"];
  return [...new Set(usual)].filter((id) => id && exists(id));
}

export const showInTrends = (trends) => prefer({ trends });
export const toggleTrend = (id) => showInTrends(chosen().includes(id) ? chosen().filter((other) => other !== id) : [...chosen(), id]);

export const scaleOf = (item) => preferences.scales[axisOf(item)];
export const setScale = (item, ends) => prefer({ scales: { ...preferences.scales, [axisOf(item)]: ends } });

/** Tags share an axis only where their sizes are alike: a mixer's pressure would flatten a separator's. */
export function axisOf({ id, group, name, quantity, unit }) {
  if (group === "outputs") return quantity === "switch" ? "switched outputs" : group;
  if (["solids_flow", "flow", "air_flow", "mass"].includes(quantity)) return quantity;
  const loop = app.plant.loops.find(({ setpoint }) => setpoint === id);
  const family = (loop?.measured?.split(".")[1] ?? name).replace(/_(lower|upper|top_depth|bottom_depth)$/, "");
  return `${quantity ?? unit} ${family}`;
}

export function byChart(ids) {
  const charts = new Map();
  for (const item of ids.map(tag)) charts.set(axisOf(item), [...(charts.get(axisOf(item)) ?? []), item]);
  return [...charts.values()];
}
