// A station: its groups with their machines and levels, and its timers.

import { definitionOf } from "../core/alarms.js";
import { h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app, mayCommand } from "../core/store.js";
import { spelledOut, tag, tagCalled } from "../core/tags.js";
import { duration } from "../core/time.js";
import { amount, number } from "../core/units.js";
import { BLOWER, VALVE } from "../mimic/symbols.js";
import { command } from "../widgets/commands.js";
import { confirm } from "../widgets/dialogs.js";
import { flags, reading } from "../widgets/elements.js";
import { openFaceplate } from "../widgets/faceplate.js";
import { handOffAuto, machine } from "../widgets/machines.js";

const [TOP, BOTTOM] = [8, 112]; // of the scale, in the drawing

/** A machine is said to run only when its feedback shows it. */
function condition({ commanded, running, fault }) {
  if (fault) return t(definitionOf(fault)?.title ?? "Machine fault");
  if (running == null || running !== commanded) return commanded ? t("Commanded on") : running ? t("Runs, though commanded off") : t("Commanded off");
  return running ? t("Runs") : t("At rest");
}

function card(name) {
  const item = machine(name);
  const { label, output, is_valve: isValve, commanded, running, fault, run_time: runTime, starts, wait, flow } = item;
  const look = [(running ?? commanded) ? "on" : "off", app.state.output_states?.[output]?.state];
  const remark = wait > 0 ? t("May start in {time}", { time: duration(wait) }) : flow > 0 && `≈ ${amount(flow, "flow")}`;
  return h("div.machine-card", { key: name, "data-machine": name, class: fault && "faulted" },
    h("button.line", { "data-tag": `outputs.${output}`, onclick: () => openFaceplate(`outputs.${output}`) },
      h("svg.live", { viewBox: "-23 -23 46 46", "aria-hidden": true }, h("path.machine", { d: isValve ? VALVE : BLOWER, class: look })),
      h("span.grow", h("b", label), h("span.live", condition(item))), flags(tag(`outputs.${output}`))),
    handOffAuto(item),
    h("p.hint.live", `${amount(runTime, "hours")} · ${t("Starts")}: ${starts}`, remark && ` · ${remark}`));
}

/** The measured value against the marks at which machines start and stop. */
function scale(item, { start_at: starts, stop_at: stops, hold_between: band }) {
  const marks = [...new Set(band ?? [...starts, ...stops])];
  const room = 0.3 * (Math.max(...marks) - Math.min(...marks));
  const [low, high] = [Math.min(...marks) - room, Math.max(...marks) + room];
  const y = (value) => BOTTOM - (BOTTOM - TOP) * Math.min(1, Math.max(0, (value - low) / (high - low)));
  const name = (value) => (band ? "" : starts.includes(value) ? `▲${starts.lastIndexOf(value) + 1}` : "▼");
  return h("svg.scale.live", { viewBox: "0 0 130 120", role: "img", "aria-label": item.label },
    h("rect.vessel", { x: 2, y: TOP, width: 44, height: BOTTOM - TOP }),
    item.value != null && h("rect.liquid", { x: 3, y: y(item.value), width: 42, height: BOTTOM - y(item.value) }),
    marks.map((value) => [h("path.limit", { d: `M2 ${y(value)}H52` }), h("text", { x: 55, y: y(value) + 4 }, `${number(value, item)} ${name(value)}`)]));
}

const instrument = (item) => h("button.line", { key: item.id, "data-tag": item.id, onclick: () => openFaceplate(item.id) }, h("span.grow", item.label), flags(item), reading(item));

const instrumentsOf = ({ measured, floats }) => [measured, floats?.start, floats?.stop].filter(Boolean).map((name) => tagCalled(name));

function group([name, described]) {
  const live = app.state.groups?.[name];
  const items = instrumentsOf(described);
  return h("div.duty-group", { key: name },
    h("h3", t(described.label ?? spelledOut(name)), " ",
      live && h("span.hint.live", t("{running} of {wanted} needed are on", live)), " ",
      live?.by_floats && h("span.badge.manual", t("By the floats"))),
    items.length > 0 && h("div.demand", described.measured && live && scale(items[0], live), h("div.instruments", items.map(instrument))),
    h("div.machines", described.members.map(card)));
}

function timer([name, { label, steps, outputs, settings }]) {
  const { step, left, volume, can_run: canRun } = app.state.timers?.[name] ?? {};
  const run = async () => (await confirm(`${t(label)}: ${t("Run now")}`, t("It will start now. Make sure that everyone is clear of it."))) && command("run_timer", { name });
  const states = step == null
    ? [left != null && t("Next run in {time}", { time: duration(left) }), volume != null && t("{volume} since the last run", { volume: amount(volume, "volume") })]
    : [t(steps[step] ?? "Runs"), t("{time} left", { time: duration(left) })];
  const own = outputs.filter((output) => !Object.values(app.plant.machines).some((each) => each.output === output));
  const setting = (item) => h("button.line", { key: item.id, onclick: () => openFaceplate(item.id) }, h("span.grow", item.ownLabel), reading(item), h("span", { "aria-hidden": true }, "›"));
  return h("div.timer", { key: name, "data-timer": name },
    h("div.line", h("h3.grow", t(label), " ", h("span.hint.live", states.filter(Boolean).join(" · "))), h("button", { onclick: run, disabled: !mayCommand() || !canRun }, t("Run now"))),
    h("div.machines", Object.keys(settings).map((key) => setting(tag(`setpoints.${key}`))), own.map((output) => instrument(tag(`outputs.${output}`)))));
}

/** The tags that `station` shows, or whose meaning it shows. */
export function stationTags() {
  const { machines, groups, timers, machine_signals: feedback } = app.plant;
  const outputs = [...Object.values(machines).map(({ output }) => output), ...Object.values(timers).flatMap((each) => each.outputs)];
  return [...outputs.map((name) => `outputs.${name}`), ...feedback.map((name) => `signals.${name}`), ...Object.values(groups).flatMap(instrumentsOf).map(({ id }) => id)];
}

export function station() {
  const { machines, groups, timers } = app.plant;
  const single = Object.keys(machines).filter((name) => !Object.values(groups).some(({ members }) => members.includes(name)));
  return stationTags().length > 0 && h("div.station",
    single.length > 0 && h("div.machines", single.map(card)), Object.entries(groups).map(group), Object.entries(timers).map(timer));
}
