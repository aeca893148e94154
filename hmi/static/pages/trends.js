import { query, remote, request } from "../core/api.js";
import { downloadCsv } from "../core/csv.js";
import { h } from "../core/dom.js";
import { t } from "../core/language.js";
import { tag, tagsIn } from "../core/tags.js";
import { DAY, dayAndTime, duration, HOUR, isoTime } from "../core/time.js";
import { unitOf } from "../core/units.js";
import { groupName } from "../core/words.js";
import { chart, cursor, DASHES, sigmaOf } from "../trends/chart.js";
import { byChart, chosen, MOST_TAGS, showInTrends, toggleTrend } from "../trends/selection.js";
import { groups, scaleButton } from "../trends/settings.js";
import { notify } from "../widgets/dialogs.js";
import { empty, loaded, panel, reading } from "../widgets/elements.js";
import { worded } from "../widgets/events.js";
import { Period } from "../widgets/period.js";

const POINTS = 900;
const CSV_POINTS = 5000;

const period = new Period(HOUR, [HOUR / 4, HOUR, 8 * HOUR, DAY, 7 * DAY, 30 * DAY]);
const trend = remote(1000);
const SHADOW = "status.shadow";

const names = (items) => [...new Set(items.flatMap((item) => [item.id, item.group === "outputs" ? SHADOW : sigmaOf(item)]))].filter(Boolean);
const hasProposals = (series) => series[SHADOW]?.high.includes(1);

async function load(items) {
  const { bounds } = period;
  const [data, ...events] = await Promise.all([
    request(query("api/trend", { name: names(items), ...bounds, points: POINTS })),
    // Asked for apart, so that many commands cannot use up the room for alarms.
    ...[["trip", "alarm"], ["command", "mode"]].map((kind) => request(query("api/events", { ...bounds, kind, limit: 300 }))),
  ]);
  const worthAMark = events.flat().filter((event) => event.kind !== "alarm" || event.new === "raised");
  return { ...data, ...bounds, marks: worded(worthAMark).reverse() };
}

const title = (item) => (item.group === "signals" || item.group === "outputs" ? item.label : `${item.label} (${item.group === "estimates" ? t("estimate") : t("setpoint")})`);

async function download(items) {
  try {
    const { time, series } = await request(query("api/trend", { name: names(items), ...period.bounds, points: CSV_POINTS }));
    const columns = items.flatMap((item) => {
      const { fromSi, size, label } = unitOf(item);
      const sigmas = series[sigmaOf(item)]?.mean.map((sigma) => (sigma == null ? null : sigma / size));
      const values = [`${title(item)} [${label}]`, ...series[item.id].mean.map(fromSi)];
      return sigmas ? [values, [`${item.label} σ [${label}]`, ...sigmas]] : [values];
    });
    if (hasProposals(series)) columns.push([t("Shadow mode: nothing is written"), ...series[SHADOW].high]);
    downloadCsv("trend.csv", [t("Time"), ...time.map(isoTime)].map((first, row) => [first, ...columns.map((column) => column[row])]));
  } catch (error) {
    notify(error.message, true);
  }
}

function picker(ids) {
  const option = (item) => h("label.check", { key: item.id },
    h("input", { type: "checkbox", checked: ids.includes(item.id), disabled: !ids.includes(item.id) && ids.length >= MOST_TAGS, onchange: () => toggleTrend(item.id) }),
    item.label);
  return panel(".picker", [t("Signals"), h("button", { onclick: () => showInTrends([]) }, t("Clear"))],
    groups(),
    ["signals", "outputs", "setpoints", "estimates"].map((group) => h("fieldset", h("legend", groupName(group)), tagsIn(group).map(tag).map(option))));
}

/** Values under the cursor; without it, the live ones, or the last of a period in the past. */
function legend(items, view) {
  const index = cursor.time != null ? view.time.indexOf(cursor.time) : period.fixedEnd != null ? view.time.length - 1 : null;
  const at = (name) => view.series[name]?.mean[index];
  return h("ul.legend.grow", items.map((item, i) => h("li", { key: item.id },
    h("svg", { width: 26, height: 10, "aria-hidden": true },
      h("path", { d: "M0 5h26", "stroke-width": 2, "stroke-dasharray": DASHES[i % DASHES.length].join(" "), style: { stroke: `var(--pen-${i % DASHES.length})` } })),
    title(item),
    reading(index == null ? item : { ...item, value: at(item.id), sigma: at(sigmaOf(item)) }))));
}

const resolution = (step) => step >= 1 && `${t("Each point is the mean of {interval}.", { interval: duration(step) })} `;

function proposals({ time, series }) {
  const { high } = series[SHADOW];
  const period = `${dayAndTime(time[high.indexOf(1)])} – ${dayAndTime(time[high.lastIndexOf(1)])}`;
  return t("Shadow mode was on within {period}. Its outputs are proposals, which were not written.", { period });
}

function charts(ids, items) {
  const { data, earlier, error } = trend(`${period.key} ${ids}`, () => load(items));
  // While another period loads, the last one stays in view, greyed out.
  return loaded({ data: data ?? (!error && earlier), error }, (view) => [
    h("p.hint.caption",
      h("span", cursor.time != null ? dayAndTime(cursor.time) : `${dayAndTime(view.start)} – ${dayAndTime(view.end)}`),
      h("span", resolution(view.time[1] - view.time[0]), t("Drag to zoom."))),
    hasProposals(view.series) && h("p.problem", { key: "shadow" }, proposals(view)),
    byChart(ids.filter((id) => view.series[id])).map((group, index) =>
      h("div.chart", { key: group[0].id, "aria-busy": !data }, h("div.line", legend(group, view), scaleButton(group[0])), chart(group, view, index === 0, (start, end) => period.show(start, end)))),
  ]);
}

export function trendsPage() {
  const ids = chosen();
  const items = ids.map(tag);
  return [
    h("div.toolbar",
      period.picker(),
      h("div.segments.repeats",
        h("button", { "aria-label": t("Zoom in"), title: t("Zoom in"), onclick: () => period.zoom(0.5) }, "+"),
        h("button", { "aria-label": t("Zoom out"), title: t("Zoom out"), onclick: () => period.zoom(2) }, "−")),
      h("span.grow"),
      h("button", { disabled: ids.length === 0, onclick: () => download(items) }, t("Download CSV"))),
    picker(ids),
    h("section.panel.charts", { "aria-label": t("Trends"), tabindex: 0 }, ids.length ? charts(ids, items) : empty(t("Choose the signals to show."))),
  ];
}
