// Journal entries in the operator's language and units.

import { alarmTitle, definitionOf } from "../core/alarms.js";
import { h } from "../core/dom.js";
import { phrase, t } from "../core/language.js";
import { app } from "../core/store.js";
import { spelledOut, tagCalled, upsetName } from "../core/tags.js";
import { dayAndTime, duration } from "../core/time.js";
import { amount, decimal } from "../core/units.js";
import { alarmChangeName, commandName, kindName, machineChange, machineState, modeName, optimiserState } from "../core/words.js";
import { empty, table } from "./elements.js";

const ownLabel = (name) => [app.plant.machines, app.plant.timers].filter((table) => Object.hasOwn(table, name)).map((table) => t(table[name].label))[0];

/** A command or a note names an alarm, a signal or an output by its id alone. */
const called = (id) => (definitionOf(id) ? alarmTitle(definitionOf(id)) : (ownLabel(id) ?? tagCalled(id)?.label ?? commandName(id)));

function commandWords({ subject, text, old, new: now }) {
  const lasting = typeof old === "number" ? ` (${duration(old)})` : "";
  if (text === "weighed") return [commandName(text) + lasting, null, amount(now, "mass")];
  if (text === "optimiser") return [commandName(text), optimiserState(old), optimiserState(now)];
  if (text === "machine") return [called(subject), old && machineState(old), now && machineState(now)];
  if (subject === text) return [text === "acknowledge" ? t("Acknowledge all") : commandName(text)];
  const item = ["set", "manual", "auto", "stroke"].includes(text) && tagCalled(subject, text === "set" ? ["setpoints"] : ["outputs"]);
  if (!item) return [`${commandName(text)}: ${called(subject)}${lasting}`, null, now];
  if (text === "stroke" && now == null) return [`${t("Measure")}: ${item.label}`];
  const value = (raw) => (raw == null ? null : amount(raw, item));
  return [`${commandName(text)}: ${item.label}`, value(old), value(now)];
}

const STEP_OUTCOMES = { skipped: phrase("Skipped"), commanded: phrase("Commanded, not confirmed") };

/** The journal knows of the trip, and not whether the safe state was reached. */
const pastMode = (mode) => (mode === "safe" ? t("Tripped") : modeName(mode));

const WORDS = {
  command: commandWords,
  refusal: ({ subject, text }) => [`${commandName(subject)}: ${t(text)}`],
  mode: (event) => [pastMode(event.new), event.old && pastMode(event.old), pastMode(event.new)],
  step: ({ text, new: outcome }) => [t(text), null, t(STEP_OUTCOMES[outcome] ?? phrase("Begun"))],
  trip: ({ subject, text }) => [alarmTitle({ id: subject, title: text || spelledOut(subject) })],
  alarm: (event) => [alarmTitle({ id: event.subject, title: event.text }), null, alarmChangeName(event.new)],
  login: ({ subject, text }) => [`${t(text)} (${subject})`],
  system: systemWords,
  machine: ({ subject, text, new: change }) => [`${called(subject)}: ${t(text)}`, null, machineChange(change)],
  note: ({ subject, text }) => [subject === "note" ? text : `${called(subject)}: ${text}`],
  callout: ({ subject, text, old, new: now }) => [`${t(text)}: ${t(subject)}`, old, t(now)],
};

function systemWords({ subject, text, old, new: now }) {
  if (Object.hasOwn(app.plant.upsets ?? {}, subject)) return [`${t(text)}: ${upsetName(subject)}`];
  if (subject === "startup") return [t(text), null, now === "shadow" ? t("Shadow mode: nothing is written") : null];
  if (subject === "weighing") return [`${t(text)}: ${old.split("/").map((at) => dayAndTime(Date.parse(at) / 1000)).join(" – ")}`, null, amount(now, "mass")];
  if (subject.startsWith("site:")) return [`${t(text)}: ${subject.slice("site:".length)}`, old, now];
  if (subject === "bypass") return [`${t(text)}: ${called(now)}`];
  if (old === "manual" && now === "auto") return [`${t(text)}: ${called(subject)}`, commandName(old), commandName(now)];
  if (old === "hand" && now === "auto") return [`${t(text)}: ${called(subject)}`, machineState(old), machineState(now)];
  if (text.startsWith("Loop check")) return [`${called(subject)}. ${t(text)}`, null, now == null ? null : decimal(now, text.endsWith("%") ? 2 : 1)];
  return [t(text), old, subject === "clock" ? `${now < 0 ? "−" : "+"}${duration(Math.abs(now))}` : now];
}

export function worded(events) {
  return events.map((event) => {
    const [what, old, now] = (WORDS[event.kind] ?? systemWords)(event);
    return { time: event.time, kind: event.kind, user: event.user ?? "", what, old: old ?? "", now: now ?? "" };
  });
}

export const eventHeadings = () => [t("Time"), t("Kind"), t("What happened"), t("Old value"), t("New value"), t("User")];

export function eventTable(entries) {
  if (entries.length === 0) return empty(t("Nothing happened in this period."));
  return h("div.events", table(eventHeadings(), entries.map(({ time, kind, what, old, now, user }) => [
    h("time", dayAndTime(time)), kindName(kind), kind === "trip" ? h("b", what) : what, old, now, user,
  ])));
}

export const worstOffenders = (worst) => [
  h("h3", t("Worst offenders")),
  table([t("Alarm"), t("Times raised")], worst.map((alarm) => [alarmTitle(alarm), alarm.count])),
];
