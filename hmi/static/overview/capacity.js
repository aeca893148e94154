// The operating point against the most that each air flow can lift.

import { h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app } from "../core/store.js";
import { tagCalled } from "../core/tags.js";
import { amount, unitOf } from "../core/units.js";
import { awaitingEstimate, panel } from "../widgets/elements.js";
import { plot, scale, text, through, xAxis, yAxis } from "../widgets/plot.js";

function draw({ capacity, ...plan }, now, width, height) {
  const [air, solids] = [unitOf("air_flow"), unitOf("solids_flow")];
  const x = scale(0, air.fromSi(Math.max(...capacity.air_flow, now[0] ?? 0)), 36, width - 10, 5);
  const y = scale(0, 1.15 * solids.fromSi(Math.max(...capacity.solids_flow, now[1] ?? 0)), height - 38, 22);
  const place = ([flow, feed]) => (flow == null || feed == null ? null : [x(air.fromSi(flow)), y(solids.fromSi(feed))]);
  const curve = capacity.air_flow.map((flow, i) => place([flow, capacity.solids_flow[i]])).filter(Boolean);
  const [point, aim] = [place(now), place([plan.air_flow, plan.solids_flow])];
  return [
    h("path.zone.open", { d: through([[x.from, y.from], [curve[0][0], y.from], ...curve, [curve.at(-1)[0], y.to], [x.from, y.to]]) }),
    xAxis(x, y, `${t("Air flow")}, ${air.label}`),
    yAxis(x, y, `${t("Solids fed")}, ${solids.label}`),
    h("path.curve", { d: through(curve) }),
    text("", x.from + 8, y.to + 16, t("Plugs if held here")),
    text(".end.halo", x.to - 6, y.from - 18, t("Sustainable")),
    aim && h("circle.aim", { cx: aim[0], cy: aim[1], r: 9 }),
    point && h("circle.point", { cx: point[0], cy: point[1], r: 5 }),
  ];
}

export function capacityCurve() {
  if (!app.plant.parts.feeder) return null;
  const { plan } = app.state;
  const now = [tagCalled("air_flow")?.value, tagCalled("solids_fed")?.value];
  const label = `${t("Operating point")}: ${amount(now[0], "air_flow")}, ${amount(now[1], "solids_flow")}`;
  return panel(".capacity", [t("Capacity"), h("span.hint", `● ${t("now")}   ○ ${t("planned")}`)],
    plan.capacity?.air_flow.length ? plot("capacity", label, (width, height) => draw(plan, now, width, height)) : awaitingEstimate());
}
