// Every loop's faceplate, the optimiser's switch, and the forecast of a new target.

import { query, request } from "../core/api.js";
import { form, h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app, change, mayCommand } from "../core/store.js";
import { exists, tag } from "../core/tags.js";
import { clockTime, dayAndTime, duration } from "../core/time.js";
import { amount, decimal, parse, unitOf } from "../core/units.js";
import { optimiserState } from "../core/words.js";
import { command } from "../widgets/commands.js";
import { confirm, notify } from "../widgets/dialogs.js";
import { empty, facts, field, panel } from "../widgets/elements.js";
import { changeSetpoint, entry, faceplate, loopTitle } from "../widgets/faceplate.js";
import { plot, scale, text, through, xAxis, yAxis } from "../widgets/plot.js";

const TARGET = "setpoints.solids_target";
const [SHORTEST_WEIGHING, OLDEST_WEIGHING] = [600, 48 * 3600]; // s: what the controller accepts
const lastWeighing = { told: null };
const trial = { target: null, made: null, forecast: null, error: null, busy: false };

async function runForecast(target) {
  change(trial, { target, made: app.state.clock, forecast: null, error: null, busy: true });
  try {
    change(trial, { forecast: await request("api/forecast", { solids_target: target }), busy: false });
  } catch (error) {
    change(trial, { error: error.message, busy: false });
  }
  return true;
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

const isOptimising = () => app.state.optimiser === "on";

function optimiser() {
  const enabled = app.state.optimiser === "off";
  const label = enabled ? t("Switch on") : t("Switch off");
  const consequence = t("Production goes on by the instruments alone. The tonnes and all other estimates will be unknown.");
  const onclick = async () => (enabled || (await confirm(`${t("Optimiser")}: ${label}`, consequence))) && command("optimiser", { enabled });
  return panel(".optimiser", [t("Optimiser"), h("b.live", optimiserState(app.state.optimiser))],
    h("p.hint", t("It estimates the tonnes, makes up for the feeder's fill, saves air and foresees a blockage. The lift also runs without it.")),
    h("div.actions", h("button", { onclick, disabled: !mayCommand() }, label)));
}

function whatIf() {
  return panel(".what-if", t("What if"),
    h("p.hint", t("Try a target and see what the controller expects. Nothing changes until you apply it.")),
    entry(t("Target to try"), tag(TARGET), t("Forecast"), runForecast, !mayCommand() || !isOptimising() || trial.busy),
    trial.busy && empty(t("Working out the forecast…")),
    trial.error && h("p.problem", { role: "alert" }, trial.error),
    trial.forecast && outcome(trial));
}

function objectionTo({ mass, duration: lasting, ago }) {
  if ([mass, lasting, ago].includes(null)) return t("Enter a number, such as {example}.", { example: decimal(2.5, 1) });
  if (mass <= 0 || ago < 0) return t("The mass must be above zero, and the time since then cannot be negative.");
  if (lasting < SHORTEST_WEIGHING) return t("A weighing must cover at least {time}.", { time: duration(SHORTEST_WEIGHING) });
  return lasting + ago > OLDEST_WEIGHING && t("Only the last {time} can be weighed.", { time: duration(OLDEST_WEIGHING) });
}

/** Tells what the weighing has changed, or what it was set against. */
async function weigh(fields) {
  const end = app.state.clock - fields.ago;
  const start = end - fields.duration;
  const rate = `${amount(fields.mass, "mass")} / ${duration(fields.duration)} = ${amount(fields.mass / fields.duration, "solids_flow")}`;
  const accepted = await command("weighed", fields, `${t("Accepted")}: ${rate}`);
  change(lastWeighing, { told: null });
  request(query("api/report", { start, end })).then(({ solids, solids_estimated: estimated }) => {
    const period = `${dayAndTime(start)} – ${dayAndTime(end)}`;
    const told = accepted
      ? t("Reports for {period} now show {weighed} instead of {estimated}. Later estimates are corrected too.", { period, weighed: amount(fields.mass, "mass"), estimated: amount(estimated, "mass") })
      : t("Reports for {period} show {estimated}.", { period, estimated: amount(solids, "mass") });
    change(lastWeighing, { told: solids != null && told });
  }, () => {}); // a history that cannot be read has its own alarm
  return accepted;
}

function weighing() {
  const submit = async (typed, element) => {
    const fields = { mass: parse(typed.mass, "mass"), duration: parse(typed.duration, "hours"), ago: parse(typed.ago || "0", "hours") };
    const objection = objectionTo(fields);
    if (objection) notify(objection, true);
    else if (await weigh(fields)) element.reset();
  };
  const disabled = !mayCommand() || !isOptimising();
  const input = (label, name, quantity) =>
    field(`${label}, ${unitOf(quantity).label}`, h("input", { name, inputmode: "decimal", autocomplete: "off", required: name !== "ago", placeholder: name === "ago" && "0", disabled }));
  return panel(".weighing", t("Weighed delivery"),
    h("p.hint", t("Enter a weighed amount of delivered solids. The controller corrects its estimates by it.")),
    form("form.toolbar", submit, input(t("Mass"), "mass", "mass"), input(t("Delivered during"), "duration", "hours"), input(t("Time since then"), "ago", "hours"),
      h("button", { disabled }, t("Save"))),
    lastWeighing.told && h("p.outcome", { "aria-live": "polite" }, lastWeighing.told));
}

export const controlPage = () => [
  h("div.loops", app.plant.loops.map((loop, index) => panel(`.loop-${index}`, loopTitle(loop), faceplate(loop, `page-${index}`)))),
  exists(TARGET) && [optimiser(), whatIf(), weighing()],
];
