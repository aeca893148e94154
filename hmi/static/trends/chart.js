// One uPlot chart: a line and a band for each tag, its alarm limits, and a mark for each event.

import { alarmTitle, limitsOn } from "../core/alarms.js";
import { h } from "../core/dom.js";
import { look } from "../core/preferences.js";
import { change } from "../core/store.js";
import { day, clockTime, isMidnight, minuteTime, zone } from "../core/time.js";
import { amount, decimal, unitOf } from "../core/units.js";
import { calmRange } from "../widgets/plot.js";
import { scaleOf } from "./selection.js";
import { zoomByTouch } from "./touch.js";

// Pens differ in dash as well as in colour.
export const DASHES = [[], [7, 4], [2, 3], [10, 3, 2, 3], [14, 5], [4, 7]];
export const cursor = { time: null };

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();
const charts = new Map();

export const sigmaOf = (item) => item.group === "estimates" && `sigmas.${item.name}`;

/** An estimate's band is two standard deviations; any other's is the least and most in each interval. */
function columns(item, series) {
  const { fromSi } = unitOf(item);
  const { mean, low, high } = series[item.id];
  const sigma = series[sigmaOf(item)]?.mean;
  const floor = ["solids_flow", "mass"].includes(item.quantity) ? 0 : -Infinity;
  const edge = (extremes, sign) => mean.map((value, i) => (value != null && sigma?.[i] != null ? Math.max(floor, value + sign * 2 * sigma[i]) : extremes[i]));
  return [mean, edge(high, 1), edge(low, -1)].map((values) => values.map(fromSi));
}

function timeLabels(chart, ticks, _axis, _space, step) {
  return ticks.map((time) => (step >= 86400 || isMidnight(time) ? day(time) : step < 60 ? clockTime(time) : minuteTime(time)));
}

function valueLabels(chart, ticks, _axis, _space, step) {
  const decimals = Math.min(6, (String(Number(step.toPrecision(3))).split(".")[1] ?? "").length);
  return ticks.map((value) => decimal(value, decimals));
}

const URGENCY = ["trip", "alarm", "mode", "command"];

function drawMarks(chart, marks, labelled) {
  const { ctx, bbox } = chart;
  const ratio = devicePixelRatio;
  const taken = [];
  // The most urgent take the room for labels first, and their lines are drawn over the others.
  const placed = URGENCY.flatMap((kind) => marks.filter((mark) => mark.kind === kind)).map(({ time, kind, what }) => {
    const x = Math.round(chart.valToPos(time, "x", true));
    const abnormal = kind === "alarm" || kind === "trip";
    if (x < bbox.left || x > bbox.left + bbox.width) return null;
    // The sign stays on its line: near the right edge, the words go before it.
    const sign = abnormal ? "▲" : "▾";
    const width = labelled ? ctx.measureText(`${sign} ${what}`).width : Infinity;
    const choices = [[`${sign} ${what}`, x - 4 * ratio], [`${what} ${sign}`, x + 4 * ratio - width]];
    const label = choices.find(([, left]) => left >= 0 && left + width < ctx.canvas.width && taken.every(([from, to]) => left > to || left + width < from));
    if (label) taken.push([label[1] - 8 * ratio, label[1] + width + 8 * ratio]);
    return { x, abnormal, label };
  });
  for (const { x, abnormal, label } of placed.filter(Boolean).reverse()) {
    ctx.strokeStyle = ctx.fillStyle = colour(abnormal ? "--problem" : "--muted");
    ctx.setLineDash(abnormal ? [] : [2 * ratio, 3 * ratio]);
    ctx.stroke(new Path2D(`M${x} ${bbox.top}v${bbox.height}`));
    if (label) ctx.fillText(...label, bbox.top - ratio);
  }
}

const shownLimits = (items) => items.flatMap((item) => limitsOn(item).map((limit) => ({ ...limit, item, shown: unitOf(item).fromSi(limit.value) })));

function drawLimits(chart, limits) {
  const { ctx, bbox } = chart;
  const ratio = devicePixelRatio;
  ctx.setLineDash([8 * ratio, 4 * ratio]);
  ctx.strokeStyle = ctx.fillStyle = colour("--problem");
  const taken = []; // the label of a limit that is close to another stands beside that one's
  for (const { alarm, sign, value, item, shown } of limits) {
    const y = Math.round(chart.valToPos(shown, "y", true));
    if (!(y >= bbox.top && y <= bbox.top + bbox.height)) continue;
    ctx.stroke(new Path2D(`M${bbox.left} ${y}h${bbox.width}`));
    const label = `${alarmTitle(alarm)} ${sign} ${amount(value, item)}`;
    const base = y + (y < bbox.top + 14 * ratio ? 14 : -1) * ratio;
    const left = Math.max(bbox.left, ...taken.filter((other) => Math.abs(other.base - base) < 13 * ratio).map(({ right }) => right)) + 6 * ratio;
    taken.push({ label, left, base, right: left + ctx.measureText(label).width + 6 * ratio });
  }
  ctx.setLineDash([]);
  Object.assign(ctx, { strokeStyle: colour("--panel"), lineWidth: 4 * ratio, lineJoin: "round" });
  for (const { label, left, base } of taken) {
    ctx.strokeText(label, left, base);
    ctx.fillText(label, left, base);
  }
}

function annotate(chart, marks, limits, labelled) {
  const { ctx } = chart;
  ctx.save();
  Object.assign(ctx, { font: `${11 * devicePixelRatio}px ${colour("--font")}`, textAlign: "left", textBaseline: "bottom", lineWidth: devicePixelRatio });
  drawMarks(chart, marks, labelled);
  drawLimits(chart, limits);
  ctx.restore();
}

/** An automatic scale takes in the limits, so that the room left before them is seen. */
function valueRange(items, limits, low, high) {
  const ends = [low, high, ...limits.map(({ shown }) => shown)].filter((end) => end != null);
  return scaleOf(items[0])?.map(unitOf(items[0]).fromSi) ?? (ends.length ? calmRange(Math.min(...ends), Math.max(...ends)) : [0, 1]);
}

function options(items, held, labelled, onZoom) {
  const limits = shownLimits(items);
  const pen = (index) => colour(`--pen-${index % DASHES.length}`);
  const axis = { stroke: colour("--muted"), font: `12px ${colour("--font")}`, grid: { stroke: colour("--grid"), width: 1 }, ticks: { show: false } };
  const edge = { width: 0, stroke: "transparent", points: { show: false } };
  const zoom = (chart) => {
    const { left, width } = chart.select;
    chart.setSelect({ width: 0, height: 0 }, false);
    if (width > 4 && held.pointedAt) onZoom(chart.posToVal(left, "x"), chart.posToVal(left + width, "x"));
  };
  return {
    width: 100, height: 100,
    padding: [labelled ? 18 : 6, 20, 0, 0],
    tzDate: (time) => uPlot.tzDate(new Date(time * 1000), zone()),
    legend: { show: false },
    cursor: { y: false, points: { show: false }, drag: { x: true, y: false, setScale: false }, sync: { key: "trends" } },
    scales: { x: { range: () => [held.view.start, held.view.end] }, y: { range: (_, low, high) => valueRange(items, limits, low, high) } },
    axes: [{ ...axis, size: 26, space: 90, values: timeLabels }, { ...axis, size: 62, space: 20, values: valueLabels }],
    series: [{}, ...items.flatMap((_, i) => [{ stroke: pen(i), width: 1.6, dash: DASHES[i % DASHES.length], points: { show: false } }, { ...edge }, { ...edge }])],
    bands: items.map((_, i) => ({ series: [3 * i + 2, 3 * i + 3], fill: `${pen(i)}2c` })),
    hooks: {
      draw: [(chart) => annotate(chart, held.view.marks, limits, labelled)],
      setSelect: [zoom],
      setCursor: [(chart) => held.pointedAt && change(cursor, { time: chart.data[0][chart.cursor.idx] ?? null })],
    },
  };
}

/** `view` holds the trend, its start and end, and the marks. */
export function chart(items, view, labelled, onZoom) {
  const key = `${items.map(({ id }) => id)} ${labelled} ${scaleOf(items[0])} ${look()}`;
  const own = (element) => {
    for (const [other, { plot }] of charts) if (!other.isConnected && charts.delete(other)) plot.destroy();
    if (!charts.has(element)) {
      const held = { view };
      element.onmouseenter = () => (held.pointedAt = true);
      element.onmouseleave = (event) => {
        held.pointedAt = event.buttons > 0; // a drag may end outside
        change(cursor, { time: null });
      };
      const empty = Array.from({ length: 1 + 3 * items.length }, () => []);
      charts.set(element, Object.assign(held, { plot: new uPlot(options(items, held, labelled, onZoom), empty, element) }));
      zoomByTouch(held.plot, onZoom);
    }
    const held = charts.get(element);
    const size = { width: element.clientWidth, height: element.clientHeight };
    if (size.width !== held.plot.width || size.height !== held.plot.height) held.plot.setSize(size);
    if (held.drawn === view) return;
    held.drawn = held.view = view;
    held.plot.setData([view.time, ...items.flatMap((item) => columns(item, view.series))]);
  };
  return h("div.canvas", { key, own, role: "img", "aria-label": items.map(({ label }) => label).join(", ") });
}
