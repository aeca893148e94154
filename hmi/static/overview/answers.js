// The four things an operator wants to know at a glance.

import { alarmTitle } from "../core/alarms.js";
import { h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app, isLive } from "../core/store.js";
import { exists, tag, tagCalled } from "../core/tags.js";
import { duration } from "../core/time.js";
import { amount } from "../core/units.js";
import { guidance, machineState, modeNow, optimiserState } from "../core/words.js";
import { doubt, priorityMark, reading } from "../widgets/elements.js";

/** Each remark stays whole when the line breaks. */
const listed = (remarks) => h("span.remarks.live", remarks.filter(Boolean).map((remark) => h("span", remark)));

const answer = (question, main, detail, tone) => h("section.panel.answer", { class: tone }, h("h2", question), h("div.main", main), h("p", detail));

function safety() {
  const { trip, manual, optimiser, shelved, out_of_service: outOfService, assessment: { level, verdict, reason }, plan } = app.state;
  const question = t("Is it safe?");
  if (!isLive()) return answer(question, t("Unknown"), t("No live data"), "bad");
  const because = reason?.title === verdict && !trip ? modeNow(app.state) : reason ? `${trip ? `${t("First cause")}: ` : ""}${alarmTitle(reason)}` : t(plan.limit);
  if (level) return answer(question, [priorityMark(level), t(verdict)], because, level);
  const byHand = manual.map((name) => tag(`outputs.${name}`).label).join(", ");
  const count = (label, { length }) => length && `${label}: ${length}`;
  const notInAuto = Object.entries(app.state.machines ?? {}).filter(([, { state }]) => state !== "auto")
    .map(([name, { state }]) => `${t(app.plant.machines[name].label)}: ${machineState(state)}`);
  const remarks = [modeNow(app.state), ...notInAuto, byHand && `${t("Manual")}: ${byHand}`, optimiser === "off" && `${t("Optimiser")}: ${optimiserState(optimiser)}`,
    count(t("Bypassed"), app.state.bypasses ?? []), count(t("Shelved"), shelved), count(t("Out of service"), outOfService)];
  return answer(question, t(verdict), listed(remarks));
}

function production() {
  const { measured, setpoint } = app.plant.production;
  const target = setpoint && `${t("Target")} ${amount(tag(setpoint).value, tag(setpoint))}`;
  const power = exists("estimates.air_power") && !tag("estimates.air_power").never_known && tag("estimates.air_power");
  // Solids take most of an hour to rise, and until they arrive the feed explains the low figure.
  const fed = tagCalled("solids_fed");
  const second = fed?.value > 1.25 * tagCalled("solids_delivered")?.value ? fed : power;
  const machines = Object.values(app.state.machines ?? {});
  if (!measured && machines.length > 0) {
    const counts = { on: machines.filter(({ running, commanded }) => running ?? commanded).length, all: machines.length };
    return answer(t("How much is it lifting?"), h("span.sentence.live", t("{on} of {all} machines are on", counts)), t("No meter shows the flow."));
  }
  const remarks = [target || (measured && tag(measured).label), second && `${second.label} ${amount(second.value, second)}`];
  return answer(app.plant.parts.mixer || app.state.station ? t("How much is it lifting?") : t("How much is it producing?"), measured && [reading(tag(measured)), doubt(tag(measured))], listed(remarks));
}

function limit() {
  const margin = tagCalled("margin");
  const blockage = tagCalled("time_to_blockage");
  const remarks = [
    margin?.value != null && [`${margin.label} ${amount(margin.value, margin)} `, doubt(margin)],
    blockage?.value != null && `${blockage.label} ${duration(blockage.value)}`,
  ];
  return answer(t("What limits it?"), h("span.sentence.live", t(app.state.plan.limit)), listed(remarks));
}

function advice() {
  const say = (words, about) => answer(t("What should I do?"), h("span.sentence", words), about);
  if (!isLive()) return say(t("Check the controller, and watch the plant by its own instruments."));
  const { advice: words, advice_for: alarm } = app.state.assessment;
  return say(guidance(words), alarm && alarmTitle(alarm));
}

export const answers = () => h("div.answers", safety(), production(), limit(), advice());
