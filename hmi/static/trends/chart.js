// One uPlot chart: a line and a band for each tag, and a mark for each event.

import { h } from "../core/dom.js";
import { look } from "../core/preferences.js";
import { change } from "../core/store.js";
import { day, clockTime, minuteTime } from "../core/time.js";
import { decimal, unitOf } from "../core/units.js";
import { calmRange } from "../widgets/plot.js";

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
  const isMidnight = (time) => new Date(time * 1000).toTimeString().startsWith("00:00:00");
  return ticks.map((time) => (step >= 86400 || isMidnight(time) ? day(time) : step < 60 ? clockTime(time) : minuteTime(time)));
}

function valueLabels(chart, ticks, _axis, _space, step) {
  const decimals = Math.min(6, (String(Number(step.toPrecision(3))).split(".")[1] ?? "").length);
  return ticks.map((value) => decimal(value, decimals));
}

function drawMarks(chart, marks, labelled) {
  const { ctx, bbox } = chart;
  const ratio = devicePixelRatio;
  let free = bbox.left;
  ctx.save();
  Object.assign(ctx, { font: `${11 * ratio}px ${colour("--font")}`, textAlign: "left", textBaseline: "bottom", lineWidth: ratio });
  for (const { time, kind, what } of marks) {
    const x = Math.round(chart.valToPos(time, "x", true));
    if (x < bbox.left || x > bbox.left + bbox.width) continue;
    const abnormal = kind === "alarm" || kind === "trip";
    ctx.strokeStyle = ctx.fillStyle = colour(abnormal ? "--problem" : "--muted");
    ctx.setLineDash(abnormal ? [] : [2 * ratio, 3 * ratio]);
    ctx.stroke(new Path2D(`M${x} ${bbox.top}v${bbox.height}`));
    if (!labelled) continue;
    // The sign stays on its line: near the right edge, the words go before it.
    const sign = abnormal ? "▲" : "▾";
    const width = ctx.measureText(`${sign} ${what}`).width;
    const [label, left] = x + width < ctx.canvas.width ? [`${sign} ${what}`, x - 4 * ratio] : [`${what} ${sign}`, x + 4 * ratio - width];
    if (left < free) continue;
    ctx.fillText(label, left, bbox.top - ratio);
    free = left + width + 8 * ratio;
  }
  ctx.restore();
}

function options(items, held, labelled, onZoom) {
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
    legend: { show: false },
    cursor: { y: false, points: { show: false }, drag: { x: true, y: false, setScale: false }, sync: { key: "trends" } },
    scales: { x: { range: () => [held.view.start, held.view.end] }, y: { range: (_, low, high) => calmRange(low ?? 0, high ?? 1) } },
    axes: [{ ...axis, size: 26, space: 90, values: timeLabels }, { ...axis, size: 62, space: 20, values: valueLabels }],
    series: [{}, ...items.flatMap((_, i) => [{ stroke: pen(i), width: 1.6, dash: DASHES[i % DASHES.length], points: { show: false } }, { ...edge }, { ...edge }])],
    bands: items.map((_, i) => ({ series: [3 * i + 2, 3 * i + 3], fill: `${pen(i)}2c` })),
    hooks: {
      draw: [(chart) => drawMarks(chart, held.view.marks, labelled)],
      setSelect: [zoom],
      setCursor: [(chart) => held.pointedAt && change(cursor, { time: chart.data[0][chart.cursor.idx] ?? null })],
    },
  };
}

/** `view` holds the trend, its start and end, and the marks. */
export function chart(items, view, labelled, onZoom) {
  const key = `${items.map(({ id }) => id)} ${labelled} ${look()}`;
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
