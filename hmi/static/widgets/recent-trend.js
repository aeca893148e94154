// A small trend of the last half hour, or of less soon after the controller starts.

import { limitsOn } from "../core/alarms.js";
import { query, remote, request } from "../core/api.js";
import { h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app } from "../core/store.js";
import { tag } from "../core/tags.js";
import { duration } from "../core/time.js";
import { unitOf } from "../core/units.js";
import { calmRange, plot, scale, text, through, yAxis } from "./plot.js";

const SPANS = [300, 900, 1800];
const histories = new Map();

/** `ids` are a tag and, if it has one, its setpoint. `place` tells two plots of one tag apart. */
export function recentTrend(ids, place) {
  const key = String(ids);
  if (!histories.has(key)) histories.set(key, remote(3000));
  const end = app.state.clock;
  const span = SPANS.find((each) => each > app.state.time) ?? SPANS.at(-1);
  const { data, error } = histories.get(key)(span, () => request(query("api/trend", { name: ids, start: end - span, end, points: 120 })));
  const unit = unitOf(tag(ids[0]));
  return plot(`recent-${place}-${ids[0]}`, `${t("Recent trend")}: ${tag(ids[0]).label}`, (width, height) => {
    // A target far beyond the plant's reach would flatten the measurement.
    const curves = ids.map((id) => data?.series[id].mean.map((value) => unit.fromSi(value > tag(id).reachable ? null : value)) ?? []);
    const known = curves.flat().filter((value) => value != null);
    if (error || known.length === 0) return text(".middle", width / 2, height / 2, error ?? (data ? t("No data") : t("Loading…")));
    const x = scale(data.time[0], data.time.at(-1), 48, width);
    const y = scale(...calmRange(Math.min(...known), Math.max(...known), unit.fromSi(tag(ids[0]).normal?.[1]) ?? 0), height - 18, 6);
    const points = (curve) => curve.map((value, i) => [x(data.time[i]), value == null ? NaN : y(value)]);
    const limits = limitsOn(tag(ids[0])).map(({ value }) => y(unit.fromSi(value))).filter((at) => at >= y.to && at <= y.from);
    return [
      yAxis(x, y, ""),
      limits.map((at) => h("path.alarm-limit", { d: `M${x.from} ${at}H${x.to}` })),
      curves.map((curve, i) => h(i ? "path.curve.dashed" : "path.curve", { d: through(points(curve)) })),
      text("", x.from, height - 2, `−${duration(span)}`), text(".end", width, height - 2, t("now")),
    ];
  });
}
