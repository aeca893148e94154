// Small SVG plots, drawn at the size that the layout gives them so that text never scales.

import { h } from "../core/dom.js";
import { redraw } from "../core/store.js";
import { decimal } from "../core/units.js";

const sizes = new Map();
const observer = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries) {
    if (target.isConnected) sizes.set(target.id, contentRect);
    else observer.unobserve(target);
  }
  redraw();
});

export function plot(id, label, draw) {
  const { width, height } = sizes.get(id) ?? {};
  queueMicrotask(() => {
    const element = document.getElementById(id);
    if (element && !element.isObserved) observer.observe(Object.assign(element, { isObserved: true }));
  });
  return h("div.plot.live", { id, key: id }, width > 0 && h("svg", { width, height, role: "img", "aria-label": label }, draw(width, height)));
}

/** Maps low…high onto from…to, and has about `count` round ticks. */
export function scale(low, high, from, to, count = 4) {
  const span = high - low || 1;
  const power = 10 ** Math.floor(Math.log10(span / count));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= (0.8 * span) / count);
  const at = (value) => from + ((value - low) / span) * (to - from);
  const first = Math.ceil(low / step);
  const values = Array.from({ length: Math.floor((low + span) / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  return Object.assign(at, { from, to, ticks: values.map((value) => [at(value), decimal(value, decimals)]) });
}

/** An axis range around low…high, wide enough that the noise on a steady value does not fill the plot. */
export function calmRange(low, high, usual = 0) {
  const room = Math.max(0.08 * (high - low), 0.06 * Math.max(Math.abs(high), usual) - (high - low) / 2) || 1;
  return [low < 0 ? low - room : Math.max(0, low - room), high + room];
}

/** A path through [x, y] points, broken where one is unknown. */
export function through(points) {
  const known = points.map((point) => point.every(Number.isFinite));
  return points.map(([x, y], i) => (known[i] ? `${known[i - 1] ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}` : "")).join("");
}

export const text = (selector, x, y, content) => h(`text${selector}`, { x, y }, content);

export function xAxis(x, y, label) {
  return h("g",
    x.ticks.map(([at, value]) => [h("path.grid", { d: `M${at} ${y.from}V${y.to}` }), text(".middle", at, Math.max(y.from, y.to) + 15, value)]),
    text(".middle", (x.from + x.to) / 2, Math.max(y.from, y.to) + 31, label));
}

export function yAxis(x, y, label) {
  return h("g",
    y.ticks.map(([at, value]) => [h("path.grid", { d: `M${x.from} ${at}H${x.to}` }), text(".end", x.from - 6, at + 4, value)]),
    text("", 0, 12, label));
}
