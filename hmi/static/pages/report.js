// The shift report, laid out to be printed.

import { alarmTitle } from "../core/alarms.js";
import { query, remote, request } from "../core/api.js";
import { h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app } from "../core/store.js";
import { tag } from "../core/tags.js";
import { DAY, duration, fullTime, HOUR } from "../core/time.js";
import { modeName } from "../core/words.js";
import { facts, loaded, reading } from "../widgets/elements.js";
import { eventTable, worded, worstOffenders } from "../widgets/events.js";
import { Period } from "../widgets/period.js";

const MOST_ENTRIES = 300;
const period = new Period(12 * HOUR, [8 * HOUR, 12 * HOUR, DAY, 7 * DAY]);
const report = remote(5000);

async function load() {
  const { bounds } = period;
  const [totals, alarms, events] = await Promise.all([
    request(query("/api/report", bounds)),
    request(query("/api/alarm-statistics", bounds)),
    request(query("/api/events", { ...bounds, kind: ["command", "mode", "trip"], limit: MOST_ENTRIES })),
  ]);
  return { totals, alarms, events };
}

function figures(totals) {
  const figure = (label, value, quantity) => h("div", h("dt", label), h("dd", quantity ? reading({ value, quantity }) : h("span.reading", h("b", value))));
  const liftsSolids = app.plant.parts.feeder;
  const volume = figure(t("Volume lifted"), totals.slurry, "volume");
  return h("dl.figures",
    liftsSolids ? figure(t("Solids delivered"), totals.solids, "mass") : volume,
    liftsSolids ? figure(t("Specific energy"), totals.energy_per_solids, "energy_per_mass") : figure(t("Specific energy"), totals.energy_per_slurry, "energy_per_volume"),
    figure(t("Availability"), totals.availability, "fraction"),
    figure(t("Time in production"), duration(totals.producing)),
    liftsSolids && volume,
    figure(t("Compression energy"), totals.energy, "energy"),
    figure(t("Trips"), totals.trips),
    figure(t("Alarms raised"), totals.alarms));
}

function handover() {
  const { mode, manual, alarms, shelved } = app.state;
  const listed = (items) => items.join("; ") || t("None");
  return [
    h("h3", t("At handover")),
    facts([
      [t("Mode"), modeName(mode)],
      [t("Outputs in manual"), listed(manual.map((name) => tag(`outputs.${name}`).label))],
      [t("Present alarms"), listed(alarms.map(alarmTitle))],
      [t("Shelved alarms"), listed(shelved.map((alarm) => `${alarmTitle(alarm)} (${alarm.reason})`))],
    ]),
  ];
}

function sheet({ totals, alarms, events }) {
  const share = { recorded: duration(totals.recorded), period: duration(totals.end - totals.start) };
  return [
    h("p", `${fullTime(totals.start)} – ${fullTime(totals.end)}`, app.plant.upsets && ` · ${t("Simulated")}`),
    figures(totals),
    h("p.hint", t("History covers {recorded} of {period}. Totals are the controller's estimates over that time, and availability is the share of it spent in production.", share)),
    period.fixedEnd == null && handover(),
    worstOffenders(alarms.worst),
    h("h3", t("Commands, modes and trips")),
    events.length === MOST_ENTRIES && h("p.problem", t("Only the newest {count} entries were read. Choose a shorter period to see the rest.", { count: MOST_ENTRIES })),
    eventTable(worded(events).reverse()),
  ];
}

export function reportPage() {
  const source = report(period.key, load);
  return [
    h("div.toolbar", period.picker(), h("span.grow"), h("button", { onclick: () => print() }, t("Print"))),
    h("article.panel.sheet", h("h2", `${t("Shift report")}: ${app.plant.name}`), loaded(source, sheet)),
  ];
}
