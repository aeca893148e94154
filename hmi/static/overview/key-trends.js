// For a plant with no model of its pipe: where its main values have been going.

import { h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app } from "../core/store.js";
import { exists, tag, tagsIn } from "../core/tags.js";
import { panel, reading } from "../widgets/elements.js";
import { recentTrend } from "../widgets/recent-trend.js";

const MAIN = ["signals.sump_level", "signals.separator_pressure", "signals.separator_level", "signals.vacuum_pressure", "signals.air_flow"];

export function labelledTrend(id) {
  const setpoint = app.plant.loops.find(({ measured }) => measured === id)?.setpoint;
  return h("div.block", { key: id },
    h("div.line", h("span.grow", tag(id).label), reading(tag(id))),
    recentTrend([id, setpoint].filter(Boolean), "overview"));
}

export function keyTrends() {
  const own = app.plant.parts.mixer ? [] : [...app.plant.loops.map(({ measured }) => measured), ...tagsIn("signals").filter((id) => tag(id).quantity !== "switch")];
  const ids = [...new Set([app.plant.production.measured, ...MAIN, ...own])].filter((id) => id && exists(id));
  return panel(".key-trends", [t("Recent trend"), h("span.hint", `╌╌ ${t("setpoint")}`)], ids.slice(0, 4).map(labelledTrend));
}
