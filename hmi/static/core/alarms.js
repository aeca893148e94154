// How alarms are named, timed and ranked.

import { t } from "./language.js";
import { app } from "./store.js";
import { tagCalled } from "./tags.js";

export const PRIORITIES = ["high", "medium", "low"];

const nameOf = (name) => tagCalled(name)?.label ??
  (Object.hasOwn(app.plant.heartbeats, name) ? t(app.plant.heartbeats[name]) : app.plant.devices.includes(name) ? name : null);

/** The names after the first colon of an alarm's id. A device's own name may hold a colon. */
function suspects(id) {
  const names = id.split(":").slice(1);
  return names.length > 1 && nameOf(names.join(":")) ? [names.join(":")] : names;
}

/** Alarms of one kind share a title, and differ in what their ids name. */
export function alarmTitle({ id, title }) {
  const labels = suspects(id).map(nameOf).filter(Boolean);
  return labels.length ? `${t(title)}: ${labels.join(", ")}` : t(title);
}

export const isAbout = (name) => (alarm) => alarm.signal === name || suspects(alarm.id).includes(name);

export const definitionOf = (id) => app.plant.alarms.find((alarm) => alarm.id === id);

/** The fixed limits that alarms set on a signal: {alarm, sign, value}. */
export const limitsOf = (alarm) => [["<", alarm.low], [">", alarm.high]].filter(([, value]) => value != null).map(([sign, value]) => ({ alarm, sign, value }));

/** Those of all the alarms on a tag. */
export const limitsOn = (item) => (item.group === "signals" ? app.plant.alarms.filter(({ signal }) => signal === item.name).flatMap(limitsOf) : []);

export const alarmTime = (alarm) => app.state.clock - (app.state.time - alarm.since);

/** Of the active alarms, the first of the highest priority. */
export const worstOf = (alarms) => PRIORITIES.flatMap((priority) => alarms.filter((alarm) => alarm.active && alarm.priority === priority))[0];
