// A loop's measurement, setpoint and output, with the means to change them.

import { form, h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app, hasRole, mayCommand } from "../core/store.js";
import { tag, tagCalled } from "../core/tags.js";
import { amount, number, parse, range, unitOf } from "../core/units.js";
import { setterName } from "../core/words.js";
import { showInTrends } from "../trends/selection.js";
import { command } from "./commands.js";
import { confirm, dismissNotice, notify, openDialog } from "./dialogs.js";
import { flags, gauge, reading, toggle } from "./elements.js";
import { isTouchPanel, keypadButton, openKeypad } from "./keypad.js";
import { handOffAuto, machineOn } from "./machines.js";
import { bypassControls } from "./maintenance.js";
import { recentTrend } from "./recent-trend.js";

const LARGE_STEP = 0.2; // of an output's travel, and of a setpoint's range or its value, whichever is less
// The outputs that take the air from the pipe, and the way in which they move to do so.
const TAKES_AIR = { air_valve: -1, bypass_valve: 1, bleed_valve: 1, riser_vent_valve: 1 };

const loopTags = (loop) => [loop.measured, loop.setpoint, loop.output].filter(Boolean);
export const loopTitle = (loop) => tag(loopTags(loop)[0]).label;

export function openFaceplate(id) {
  const loop = app.plant.loops.find((each) => loopTags(each).includes(id)) ?? { measured: id };
  openDialog(() => loopTitle(loop), (close) => [
    faceplate(loop, "dialog"),
    loop.measured && bypassControls(tag(loop.measured)),
    h("a", { href: "#trends", onclick: () => { showInTrends(loopTags(loop)); close(); } }, t("Open in Trends")),
  ]);
}

export function faceplate(loop, place) {
  return h("div.faceplate",
    loop.measured && measurement(tag(loop.measured)),
    recentTrend(loop.measured ? [loop.measured, loop.setpoint].filter(Boolean) : loopTags(loop).slice(0, 1), place),
    loop.setpoint && setpoint(tag(loop.setpoint), loopTitle(loop)),
    loop.output && output(tag(loop.output)),
    loopTags(loop).at(-1) !== loop.measured && !hasRole("operator") && h("p.hint", t("Log in as an operator to make changes.")));
}

const line = (label, item) => h("div.line", h("span.grow", label), item.group !== "setpoints" && flags(item), reading(item));

function remark(item) {
  if (item.group === "estimates") return item.never_known ? t(item.never_known) : t("Estimated, with a 95 % band");
  return item.reason ? t(item.reason) : item.normal && `${t("Normal band")}: ${range(...item.normal, item)}`;
}

function measurement(item) {
  return h("div.block.measurement",
    line(item.group === "estimates" ? t("Estimated") : t("Measured"), item),
    gauge(item),
    h("p.hint", remark(item)));
}

// A target above the capacity means as much as is safe, so its upper limit is not worth showing.
const isTarget = (item) => ["solids_target", "delivery_target"].includes(item.name);
const limits = (item) => (isTarget(item) ? "≥ 0" : `${number(item.low, item)} … ${number(item.high, item)}`);

function objection(value, item) {
  if (value == null) return t("Enter a number, such as {example}.", { example: amount(item.value ?? item.low, item) });
  if (isTarget(item)) return value < 0 ? t("A target cannot be negative.") : t("This is far more than the plant can lift. Check the number.");
  return t("Enter a number in the range {range}.", { range: range(item.low, item.high, item) });
}

/** The typed value in SI, or null once the operator has been told what is wrong with it. */
function withinLimits(typed, item) {
  const value = parse(typed, item);
  // A limit as it is shown, rounded, is the limit.
  const limit = value == null ? undefined : [item.low, item.high].find((end) => number(end, item) === number(value, item));
  const result = value != null && value >= item.low && value <= item.high ? value : limit;
  if (result === undefined) notify(objection(value, item), true);
  else dismissNotice();
  return result ?? null;
}

export function entry(label, item, button, action, disabled = !mayCommand()) {
  const accept = async (typed) => {
    const value = withinLimits(typed, item);
    return value != null && action(value);
  };
  const keypad = () => openKeypad(label, `${amount(item.value, item)} (${limits(item)})`, unitOf(item).label, button, accept);
  const touch = isTouchPanel();
  return form("form.entry", async ({ typed }, element) => (await accept(typed)) && element.reset(),
    h("input", { name: "typed", inputmode: touch ? "none" : "decimal", onclick: touch ? keypad : null, autocomplete: "off", "aria-label": label, placeholder: limits(item), disabled }),
    h("span.unit", unitOf(item).label),
    !touch && keypadButton(keypad, disabled),
    h("button", { disabled }, button));
}

const fromTo = (item, value) => `${item.label}: ${amount(item.value, item)} → ${amount(value, item)}`;
const confirmLargeStep = (action, item, value, remark = "") => confirm(action, `${fromTo(item, value)}. ${t("This is a large step.")} ${remark}`.trim());

const beyondReach = (item, value) => (value > item.reachable
  ? t("The plant can do {most} at the very most. A higher target means as much as is safe.", { most: amount(item.reachable, item) })
  : "");

export async function changeSetpoint(item, value) {
  const isLarge = item.quantity !== "time_of_day" && Math.abs(value - item.value) > LARGE_STEP * Math.min(item.high - item.low, Math.abs(item.value));
  if (isLarge && !(await confirmLargeStep(t("Change the setpoint"), item, value, beyondReach(item, value)))) return false;
  return command("set", { name: item.name, value }, fromTo(item, value));
}

function setpoint(item, title) {
  const remark = beyondReach(item, item.value);
  return h("div.block",
    line(item.label === title ? t("Setpoint") : item.label, item),
    remark && h("p.hint", remark),
    entry(`${t("New setpoint")}: ${item.label}`, item, t("Set"), (value) => changeSetpoint(item, value)));
}

function proofOf({ state, shown_by: signals }) {
  if (state === "contradicted") return h("p.problem", t("Contradicted by its instruments or its read-back"));
  const instruments = signals.map((name) => tagCalled(name)?.label ?? name).join(", ");
  return h("p.hint", state === "confirmed" ? t("Confirmed by: {instruments}", { instruments }) : t("Commanded. No instrument confirms it yet."));
}

const setBy = ({ set_by: setter, overridden }) => [
  h("p.set-by.live", { key: "setter" }, h("span.hint", t("Set by")), " ", h("span", setterName(setter))),
  overridden && h("p.problem", { key: "overridden" }, t("The manual value is overridden.")),
];

function output(item) {
  const { name, label, manual } = item;
  const machine = machineOn(name);
  if (machine) return h("div.block", line(label, item), item.proof?.set_by && setBy(item.proof), item.proof && proofOf(item.proof), handOffAuto(machine));
  const toManual = async () => {
    const warning = t("{output} will stay where you put it, and the controller will not adjust it. Protection still overrides it.", { output: label });
    if (await confirm(t("Switch to manual"), warning)) command("manual", { name });
  };
  const move = async (value) => {
    const isLarge = Math.abs(value - item.value) > LARGE_STEP;
    if (app.state.loaded && TAKES_AIR[name] === Math.sign(value - item.value)) {
      const warning = t("This takes air from a pipe that holds solids. With too little air they fall, and may plug it. To clear the pipe first, use Flush.");
      if (!(await confirm(t("Move the output"), `${fromTo(item, value)}. ${warning}`, true))) return false;
    } else if (isLarge && !(await confirmLargeStep(t("Move the output"), item, value))) return false;
    return command("manual", { name, value }, fromTo(item, value));
  };
  return h("div.block",
    line(label, item),
    gauge(item),
    item.proof?.set_by && setBy(item.proof),
    item.proof && proofOf(item.proof),
    h("div.segments", { role: "group", "aria-label": label },
      toggle(t("Automatic"), !manual, () => manual && command("auto", { name }), !mayCommand()),
      toggle(t("Manual"), manual, () => manual || toManual(), !mayCommand() || !app.state.manual_allowed.includes(name))),
    manual && (item.quantity === "switch"
      ? h("div.segments", { key: "switch", role: "group", "aria-label": `${t("New output")}: ${label}` },
        [0, 1].map((value) => toggle(number(value, item), item.value === value, () => item.value === value || move(value), !mayCommand())))
      : entry(`${t("New output")}: ${label}`, { ...item, low: 0, high: 1 }, t("Move"), move)));
}
