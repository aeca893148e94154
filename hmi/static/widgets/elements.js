// Small pieces that every page uses.

import { isAbout, worstOf } from "../core/alarms.js";
import { h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app } from "../core/store.js";
import { tag } from "../core/tags.js";
import { duration } from "../core/time.js";
import { number, uncertainty, unitOf } from "../core/units.js";
import { priorityName, qualityName } from "../core/words.js";

export function panel(selector, title, ...content) {
  const [heading, ...tools] = [title].flat();
  return h(`section.panel${selector}`, { key: selector + heading },
    h("div.panel-head", h("h2", heading), tools), h("div.panel-body", content));
}

export const empty = (text) => h("p.empty", text);
export const awaitingEstimate = () => h("p.empty.vacant",
  app.state.optimiser === "on" ? t("No estimate. It needs the air on and the water flow proved.") : t("No estimate. The optimiser is not in use."));

/** Draws what remote() gave. After a failed refresh the older data stays, under the error. */
export const loaded = ({ data, error }, draw) => [
  error && h("p.empty.problem", { key: "error", role: "alert" }, error),
  data ? draw(data) : !error && h("p.empty.loading", t("Loading…")),
];

/** Rows of [label, value]. */
export const facts = (rows) => h("dl.facts", rows.map(([label, value]) => h("div", h("dt", label), h("dd", value))));

export function table(headings, rows) {
  if (rows.length === 0) return empty(t("None"));
  return h("table",
    h("thead", h("tr", headings.map((heading) => h("th", { scope: "col" }, heading)))),
    h("tbody", rows.map((cells) => h("tr", cells.map((cell) => h("td", cell))))));
}

export function select(props, options, chosen) {
  return h("select", props, options.map(([value, label]) => h("option", { key: value, value, selected: value === chosen }, label)));
}

export const field = (label, control) => h("label.field", h("span", label), control);

export function toggle(label, pressed, onclick, disabled = false) {
  return h("button", { type: "button", "aria-pressed": pressed, onclick, disabled }, label);
}

// A priority has its own shape and numeral as well as its colour.
const SHAPES = { high: ["M1 1h22v22H1z", 1], medium: ["M12 0l12 23H0z", 2], low: ["M12 0l12 12-12 12L0 12z", 3] };

export function priorityMark(priority, flashing = false, cleared = false) {
  const [d, numeral] = SHAPES[priority];
  return h("svg.mark", { class: [priority, flashing && "flashing", cleared && "cleared"], viewBox: "-1 -1 26 26", role: "img", "aria-label": priorityName(priority) },
    h("path", { d }), h("text", { x: 12, y: priority === "medium" ? 20.5 : 17 }, numeral));
}

export const alarmMark = (alarm) => priorityMark(alarm.priority, !alarm.acknowledged, !alarm.active);

export function reading(item) {
  return h("span.reading.live",
    h("b", number(item.value, item)), " ",
    item.value != null && h("small", uncertainty(item.value, item.sigma, item), " ", unitOf(item).label));
}

/** While there is a forecast, a null time to blockage means none and not unknown. */
function timeToBlockage({ value }) {
  const isNone = value == null && tag("estimates.margin").value != null;
  return h("span.reading.live", isNone ? t("none foreseen") : h("b", duration(value)));
}

export const doubt = ({ quality }) => quality && quality !== "good" && h("span.badge", { class: quality }, qualityName(quality));

export const estimateList = (ids) => facts(ids.map(tag).map((item) => [item.label, [doubt(item), " ", item.name === "time_to_blockage" ? timeToBlockage(item) : item.never_known ? h("span.hint", t(item.never_known)) : reading(item)]]));

/** Bands describe production. The slack keeps noise at a band's edge from drawing the eye. */
function offBand({ id, value, normal }) {
  if (value == null || !normal || app.state.mode !== "running") return null;
  const slack = 0.02 * (normal[1] - normal[0]);
  // A loop's band follows a ramp. A value between it and the setpoint is on its way, not off.
  const setpoint = app.plant.loops.find(({ measured }) => measured === id)?.setpoint;
  const ends = setpoint && !setpoint.endsWith("_target") ? [...normal, tag(setpoint).value] : normal;
  return value < Math.min(...ends) - slack ? "▼" : value > Math.max(...ends) + slack ? "▲" : null;
}

export function flags(item) {
  const own = app.state.alarms.filter(isAbout(item.name));
  const alarm = worstOf(own) ?? own[0];
  const among = (list) => list.some(isAbout(item.name));
  return h("span.flags",
    item.bypass ? h("span.badge.manual", t("Bypassed")) : doubt(item),
    offBand(item) && h("span.off-band", { role: "img", "aria-label": t("Outside the normal band") }, offBand(item)),
    item.proof?.state === "contradicted" && h("span.badge.bad", t("Not following")),
    item.manual && h("span.badge.manual", item.proof?.overridden ? t("Overridden") : t("Manual")),
    among(app.state.shelved) && h("span.badge", t("Shelved")),
    among(app.state.out_of_service) && h("span.badge", t("Out of service")),
    alarm && alarmMark(alarm));
}

const percent = (share) => `${(100 * Math.min(1, Math.max(0, share))).toFixed(1)}%`;

export const meter = (share) => h("span.gauge.live", h("i.fill", { style: { width: percent(share ?? 0) } }));

/** An output fills its bar. A measurement points into its normal band, always the middle half. */
export function gauge(item) {
  if (item.group === "outputs") return meter(item.value);
  const [low, high] = item.normal ?? [];
  if (!(high > low)) return h("span.gauge.blank");
  const left = percent(0.25 + (0.5 * (item.value - low)) / (high - low));
  return h("span.gauge.live", h("i.band"), item.value != null && h("i.pointer", { style: { left } }));
}
