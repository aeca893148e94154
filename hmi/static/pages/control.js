// Every loop's faceplate, and the forecast of a new target.

import { request } from "../core/api.js";
import { h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app, change, mayCommand } from "../core/store.js";
import { exists, tag } from "../core/tags.js";
import { clockTime } from "../core/time.js";
import { amount, unitOf } from "../core/units.js";
import { empty, facts, panel } from "../widgets/elements.js";
import { changeSetpoint, entry, faceplate, loopTitle } from "../widgets/faceplate.js";
import { plot, scale, text, through, xAxis, yAxis } from "../widgets/plot.js";

const TARGET = "setpoints.solids_target";
const trial = { target: null, made: null, forecast: null, error: null, busy: false };

async function runForecast(target) {
  change(trial, { target, made: app.state.clock, forecast: null, error: null, busy: true });
  try {
    change(trial, { forecast: await request("/api/forecast", { solids_target: target }), busy: false });
  } catch (error) {
    change(trial, { error: error.message, busy: false });
  }
}

/** `curves` are [label, values]; the second is dashed. */
function forecastPlot(quantity, title, curves) {
  const unit = unitOf(quantity);
  return plot(`forecast-${quantity}`, title, (width, height) => {
    const hours = trial.forecast.time.map((seconds) => seconds / 3600);
    const x = scale(0, hours.at(-1), 40, width - 10, 5);
    const y = scale(0, 1.15 * unit.fromSi(Math.max(...curves.flatMap(([, values]) => values))), height - 38, 22);
    return [
      xAxis(x, y, t("Hours from now")),
      yAxis(x, y, `${title}, ${unit.label}`),
      curves.map(([label, values], n) => [
        h(n ? "path.curve.dashed" : "path.curve", { d: through(values.map((value, i) => [x(hours[i]), y(unit.fromSi(value) ?? NaN)])) }),
        label && text(".end.halo", x.to - 4, y.from - 8 - 16 * n, `${n ? "╌╌" : "──"} ${label}`),
      ]),
    ];
  });
}

function outcome({ forecast, target, made }) {
  const apply = async () => (await changeSetpoint(tag(TARGET), target)) && change(trial, { forecast: null });
  return [
    h("div.forecasts",
      forecastPlot("solids_flow", t("Solids"), [[t("Solids delivered"), forecast.solids_delivered], [t("Solids fed"), forecast.solids_fed]]),
      forecastPlot("air_flow", t("Air flow"), [[null, forecast.air_flow]]),
      forecastPlot("flow", t("Slurry flow"), [[null, forecast.slurry_flow]])),
    facts([
      [t("Target"), h("b", amount(target, "solids_flow"))],
      [t("Delivered at the end"), h("b", amount(forecast.solids_delivered.at(-1), "solids_flow"))],
      [t("Limited by"), t(forecast.limit)],
      [t("Forecast made at"), clockTime(made)],
    ]),
    h("div.actions", h("button.primary", { onclick: apply, disabled: !mayCommand() }, t("Apply this target"))),
  ];
}

function whatIf() {
  return panel(".what-if", t("What if"),
    h("p.hint", t("Try a target and see what the controller expects. Nothing changes until you apply it.")),
    entry(t("Target to try"), tag(TARGET), t("Forecast"), runForecast, !mayCommand() || trial.busy),
    trial.busy && empty(t("Working out the forecast…")),
    trial.error && h("p.problem", { role: "alert" }, trial.error),
    trial.forecast && outcome(trial));
}

export const controlPage = () => [
  h("div.loops", app.plant.loops.map((loop, index) => panel(`.loop-${index}`, loopTitle(loop), faceplate(loop, `page-${index}`)))),
  exists(TARGET) && whatIf(),
];
