// Reports by shift, by day or for any period, laid out to be printed.

import { alarmTitle } from "../core/alarms.js";
import { query, remote, request } from "../core/api.js";
import { downloadCsv } from "../core/csv.js";
import { h } from "../core/dom.js";
import { phrase, t } from "../core/language.js";
import { app, change } from "../core/store.js";
import { exists, tag, tagCalled } from "../core/tags.js";
import { DAY, dayAndTime, duration, fullTime, HOUR, isoTime, zone } from "../core/time.js";
import { amount, number, unitOf, UNKNOWN } from "../core/units.js";
import { machineState, modeNow } from "../core/words.js";
import { empty, facts, loaded, reading, table, toggle } from "../widgets/elements.js";
import { eventTable, worded, worstOffenders } from "../widgets/events.js";
import { noteButton } from "../widgets/notes.js";
import { Period } from "../widgets/period.js";

const MOST_ENTRIES = 300;
const TITLES = { shift: phrase("Shift report"), day: phrase("Daily report"), period: phrase("Report") };
const period = new Period(DAY, [12 * HOUR, DAY, 7 * DAY, 30 * DAY]);
const view = { by: "shift", chosen: null }; // the start of the shift or day on the sheet; null for the newest
const [reports, report] = [remote(30_000), remote(5000)];

async function load(bounds) {
  const [totals, alarms, events] = await Promise.all([
    request(query("api/report", bounds)),
    request(query("api/alarm-statistics", bounds)),
    request(query("api/events", { ...bounds, kind: ["command", "mode", "trip"], limit: MOST_ENTRIES })),
  ]);
  return { totals, alarms, events };
}

/** Why the plant has no figure of energy, if it has none. */
const noEnergy = () => exists("estimates.air_power") && tag("estimates.air_power").never_known;

/** Each is [label, key of the totals, kind of unit]. */
function figureList() {
  const volume = [t("Volume lifted"), "slurry", "volume"];
  const ofALift = [
    ...(app.plant.parts.is_fed
      ? [[t("Solids delivered"), "solids", "mass"], [t("Specific energy"), "energy_per_solids", "energy_per_mass"], volume]
      : [volume, [t("Specific energy"), "energy_per_slurry", "energy_per_volume"]]),
    [t("Compression energy"), "energy", "energy"],
  ].filter(([, key]) => !(noEnergy() && key.startsWith("energy")));
  const made = app.plant.production.measured && tag(app.plant.production.measured);
  const mean = made ? [[`${t("Mean")}: ${made.label}`, "product_mean", made]] : [];
  return [
    ...(app.plant.parts.mixer ? ofALift : app.state.station ? [volume] : mean), [t("Availability"), "availability", "fraction"],
    [t("Time in production"), "producing", "hours"], [t("Trips"), "trips"], [t("Alarms raised"), "alarms"],
  ];
}

const machineLabel = (name) => t(app.plant.machines[name].label);

const heading = ([label, , quantity]) => (quantity ? `${label} [${unitOf(quantity).label}]` : label);

/** A count of none says nothing of a time that was not recorded. */
const figure = (totals, key) => (totals.recorded > 0 ? totals[key] : totals[key] || null);

const shownAs = (value, kind) => reading(typeof kind === "string" ? { value, quantity: kind } : { ...kind, value, sigma: null });

const figures = (totals) => h("dl.figures", figureList().map(([label, key, quantity]) =>
  h("div", h("dt", label), h("dd", quantity ? shownAs(totals[key], quantity) : h("span.reading", h("b", figure(totals, key) ?? UNKNOWN)),
    key === "solids" && totals.weighings.length > 0 && h("p.hint", `${t("Estimated before weighing")}: ${amount(totals.solids_estimated, "mass")}`)))));

function download(rows) {
  const unweighed = app.plant.parts.is_fed ? [[t("Estimated before weighing"), "solids_estimated", "mass"]] : [];
  const columns = [...figureList(), [t("Time recorded"), "recorded", "hours"], ...unweighed];
  const machines = Object.keys(app.plant.machines);
  const ofMachines = machines.flatMap((name) => [`${machineLabel(name)}: ${t("Run time")} [${unitOf("hours").label}]`, `${machineLabel(name)}: ${t("Starts")}`]);
  downloadCsv("report.csv", [[t("From"), t("To"), ...columns.map(heading), ...ofMachines, t("Notes")], ...rows.map((totals) => [
    isoTime(totals.start), isoTime(totals.end),
    ...columns.map(([, key, quantity]) => (quantity ? unitOf(quantity).fromSi(totals[key]) : figure(totals, key))),
    ...machines.flatMap((name) => [unitOf("hours").fromSi(totals.machines[name].run_time), totals.recorded > 0 ? totals.machines[name].starts : null]),
    // One line each, so that no part of a note passes for another user's.
    worded(totals.notes).map(({ user, what }) => `${user}: ${what.replace(/\s*[\r\n]\s*/g, " / ")}`).join("\n"),
  ])]);
}

function summary(rows, shown) {
  const choose = (totals) => toggle(dayAndTime(totals.start).slice(0, -3), totals === shown, () => change(view, { chosen: totals === rows.at(-1) ? null : totals.start }));
  return h("section.panel.summary", { tabindex: 0, "aria-label": t("Totals") }, table([t("From"), ...figureList().map(heading)], [...rows].reverse().map((totals) =>
    [choose(totals), ...figureList().map(([, key, quantity]) => (quantity ? number(totals[key], quantity) : (figure(totals, key) ?? UNKNOWN)))])));
}

const labelOf = ({ name }) => tagCalled(name)?.label ?? name;

function handover() {
  const { manual, alarms, bypasses = [], shelved, out_of_service: outOfService } = app.state;
  const listed = (items) => items.join("; ") || t("None");
  const withReasons = (hidden) => listed(hidden.map((alarm) => `${alarmTitle(alarm)} (${alarm.reason})`));
  return [
    h("h3", t("At handover")),
    facts([
      [t("Mode"), modeNow(app.state)],
      [t("Outputs in manual"), listed(manual.map((name) => tag(`outputs.${name}`).label))],
      ...Object.entries(app.state.machines ?? {}).filter(([, { state }]) => state !== "auto").map(([name, { state }]) => [machineLabel(name), machineState(state)]),
      [t("Bypassed instruments"), listed(bypasses.map((each) => `${labelOf(each)} (${each.reason})`))],
      [t("Present alarms"), listed(alarms.map(alarmTitle))],
      [t("Shelved alarms"), withReasons(shelved)],
      [t("Out of service"), withReasons(outOfService)],
    ]),
  ];
}

const span = ({ start, end }) => [h("time", dayAndTime(start)), h("time", dayAndTime(end))];

function sheet({ totals, alarms, events }, isCurrent) {
  const share = { recorded: duration(totals.recorded), period: duration(totals.end - totals.start) };
  return [
    h("p", `${fullTime(totals.start)} – ${fullTime(totals.end)}`, app.plant.upsets && ` · ${t("Simulated")}`),
    figures(totals),
    h("p.hint", t("History covers {recorded} of {period}. Totals are the controller's estimates over that time, and availability is the share of it spent in production.", share)),
    noEnergy() && h("p.hint", `${t("Compression energy")}: ${t(noEnergy())}`),
    totals.machines && [
      h("h3", t("Machines")),
      h("div.run-hours", table([t("Machine"), t("Run time"), t("Starts")],
        Object.entries(totals.machines).map(([name, { run_time: runTime, starts }]) => [machineLabel(name), amount(runTime, "hours"), totals.recorded > 0 ? String(starts) : UNKNOWN]))),
    ],
    totals.weighings.length > 0 && [
      h("h3", t("Weighed delivery")),
      h("div.weighings", table([t("From"), t("To"), t("Estimated"), t("Weighed"), t("User")],
        totals.weighings.map((each) => [...span(each), amount(each.estimated, "mass"), amount(each.mass, "mass"), each.user]))),
    ],
    totals.gaps.length > 0 && [
      h("h3", t("Controller down")),
      h("div.gaps", table([t("From"), t("To"), t("Duration")], totals.gaps.map((gap) => [...span(gap), duration(gap.end - gap.start)]))),
    ],
    totals.bypasses.length > 0 && [
      h("h3", t("Bypassed instruments")),
      h("div.bypassed", table([t("Instrument"), t("From"), t("To"), t("Reason"), t("User")],
        totals.bypasses.map((each) => [labelOf(each), ...span(each), each.reason, each.user]))),
    ],
    h("h3", t("Notes")),
    totals.notes_left_out > 0 && h("p.problem", t("Only the newest {count} entries were read. Choose a shorter period to see the rest.", { count: totals.notes.length })),
    h("div.notes", table([t("Time"), t("User"), t("Note")], worded(totals.notes).map(({ time, user, what }) => [h("time", dayAndTime(time)), user, what]))),
    isCurrent && handover(),
    worstOffenders(alarms.worst),
    h("h3", t("Commands, modes and trips")),
    events.length === MOST_ENTRIES && h("p.problem", t("Only the newest {count} entries were read. Choose a shorter period to see the rest.", { count: MOST_ENTRIES })),
    eventTable(worded(events).reverse()),
  ];
}

export function reportPage() {
  const { by } = view;
  const whole = by !== "period" && reports(`${by} ${period.key}`, () => request(query("api/reports", { ...period.bounds, by, timezone: zone() })));
  const shown = whole.data?.find(({ start }) => start === view.chosen) ?? whole.data?.at(-1);
  const isCurrent = period.fixedEnd == null && shown === whole.data?.at(-1);
  // The shift under way is read up to now; once it has ended, the list brings the next.
  const bounds = () => (shown ? { start: shown.start, end: Math.min(app.state.clock, shown.ends) } : period.bounds);
  const source = whole && !shown ? { error: whole.error } : report(`${by} ${shown?.start ?? period.key}`, () => load(bounds()));
  const rows = whole ? whole.data?.map((each) => (each === shown && source.data?.totals) || each) : source.data && [source.data.totals];
  const choice = (name, label) => toggle(label, by === name, () => change(view, { by: name, chosen: null }));
  return [
    h("div.toolbar",
      h("div.segments", choice("shift", t("By shift")), choice("day", t("By day")), choice("period", t("Whole period"))),
      period.picker(), h("span.grow"), noteButton(),
      h("button", { disabled: !rows?.length, onclick: () => download(rows) }, t("Download CSV")),
      h("button", { onclick: () => print() }, t("Print"))),
    shown && summary(rows, rows.find(({ start }) => start === shown.start)),
    h("article.panel.sheet", h("h2", `${t(TITLES[by])}: ${app.plant.name}`),
      whole.data?.length === 0 ? empty(t("No shift has begun in this period.")) : loaded(source, (data) => sheet(data, isCurrent))),
  ];
}
