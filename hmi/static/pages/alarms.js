// Every alarm, as a table for each ISA-18.2 state.

import { openAlarm, restoreButton, shelveButton } from "../alarms/actions.js";
import { alarmTime, alarmTitle, limitsOf, PRIORITIES } from "../core/alarms.js";
import { query, remote, request } from "../core/api.js";
import { h } from "../core/dom.js";
import { phrase, t } from "../core/language.js";
import { app, change, mayCommand } from "../core/store.js";
import { tagCalled } from "../core/tags.js";
import { DAY, dayAndTime, duration } from "../core/time.js";
import { amount, decimal } from "../core/units.js";
import { guidance, modeName, priorityName } from "../core/words.js";
import { acknowledgeButton, command } from "../widgets/commands.js";
import { alarmMark, empty, facts, loaded, panel, priorityMark, reading, select, toggle } from "../widgets/elements.js";
import { worstOffenders } from "../widgets/events.js";
import { latestEvents } from "../widgets/latest-events.js";

const statistics = remote(3000);
const view = { list: "present", priority: "", state: "", words: "" };

const rank = ({ priority }) => PRIORITIES.indexOf(priority);
const about = ({ signal }) => signal && tagCalled(signal);
const value = (alarm) => about(alarm) && reading(about(alarm));
const condition = ({ active }) => h("span.live", active ? h("b", t("Active")) : t("Not active"));
const status = (alarm) => h("span.live", `${alarm.active ? t("Active") : t("Cleared")} · ${alarm.acknowledged ? t("Acknowledged") : t("Not acknowledged")}`);
const limits = (alarm) => alarm.id.split(":")[0] === `${alarm.signal}_off` ? t("Outside the normal band") : limitsOf(alarm).map(({ sign, value: limit }) => `${sign} ${amount(limit, about(alarm) || {})}`).join(", ");

// Columns are [heading, cell, class]. The order of rows ignores acknowledgement, so none moves under the pointer.
const LISTS = {
  present: {
    title: phrase("Present"),
    alarms: () => [...app.state.alarms].sort((a, b) => rank(a) - rank(b) || b.since - a.since || a.id.localeCompare(b.id)),
    columns: [
      [phrase("Time"), (alarm) => h("time", dayAndTime(alarmTime(alarm)))], [phrase("Value"), value], [phrase("State"), status],
      [phrase("Action"), (alarm) => alarm.applies && guidance(alarm.action), "advice"],
    ],
    buttons: (alarm) => [shelveButton(alarm), acknowledgeButton(alarm)],
  },
  shelved: {
    title: phrase("Shelved"),
    alarms: () => app.state.shelved,
    columns: [[phrase("Reason"), ({ reason }) => reason, "typed"], [phrase("State"), condition], [phrase("Time left"), ({ remaining }) => h("span.live", duration(remaining))]],
    buttons: (alarm) => restoreButton("unshelve", alarm),
  },
  suppressed: {
    title: phrase("Suppressed"),
    alarms: () => app.state.suppressed,
    columns: [[phrase("Value"), value], [phrase("Reason"), () => `${t("Mode")}: ${modeName(app.state.mode)}`]],
  },
  out_of_service: {
    title: phrase("Out of service"),
    alarms: () => app.state.out_of_service,
    columns: [[phrase("Reason"), ({ reason }) => reason, "typed"], [phrase("State"), condition]],
    buttons: (alarm) => restoreButton("return_to_service", alarm),
  },
  configured: {
    title: phrase("All configured"),
    alarms: () => [...app.plant.alarms].sort((a, b) => rank(a) - rank(b)),
    columns: [
      [phrase("Limit"), limits], [phrase("Value"), value], [phrase("Delay"), (alarm) => alarm.on_delay > 0 && duration(alarm.on_delay)],
      [phrase("Cause"), ({ cause }) => guidance(cause), "advice"],
    ],
  },
};
const STATES = { unacknowledged: ({ acknowledged }) => !acknowledged, active: ({ active }) => active };

function matches(alarm) {
  const inState = view.list !== "present" || !view.state || STATES[view.state](alarm);
  return inState && (!view.priority || alarm.priority === view.priority) && alarmTitle(alarm).toLowerCase().includes(view.words.trim().toLowerCase());
}

function row({ columns, buttons }, alarm) {
  const isPresent = view.list === "present";
  return h("tr.alarm", { key: alarm.id, class: [isPresent && alarm.active && alarm.priority, isPresent && !alarm.acknowledged && "unacknowledged"] },
    h("th", { scope: "row" }, h("button.quiet.line", { onclick: () => openAlarm(alarm.id) },
      isPresent ? alarmMark(alarm) : priorityMark(alarm.priority, false, true), alarmTitle(alarm), alarm.first_out && h("span.badge.first", t("First out")))),
    columns.map(([, cell, kind]) => h("td", { class: kind }, cell(alarm))),
    buttons && h("td", h("div.actions", buttons(alarm))));
}

function alarmTable(list, shown) {
  const hidden = list.alarms().length - shown.length;
  return h(`section.panel.alarm-list.${view.list}`, { key: view.list, "aria-label": t(list.title), tabindex: 0 },
    hidden > 0 && h("p.problem", t("Hidden by the filter: {count}", { count: hidden })),
    shown.length === 0 ? hidden === 0 && empty(h("span.live", t("No alarms"))) : h("table",
      h("thead", h("tr", [[phrase("Alarm")], ...list.columns].map(([heading, , kind]) => h("th", { scope: "col", class: kind }, t(heading))), list.buttons && h("td"))),
      h("tbody", shown.map((alarm) => row(list, alarm)))));
}

/** One by one, so that an alarm that is filtered out, or has only just come, is left alone. */
async function acknowledge(alarms) {
  for (const { id } of alarms) if (!(await command("acknowledge", { alarm: id }))) return;
}

function filters(shown) {
  const choice = (name, label, options) => select({ key: name, "aria-label": label, onchange: (event) => change(view, { [name]: event.target.value }) }, options, view[name]);
  const waiting = shown.filter(STATES.unacknowledged);
  return h("div.toolbar.grow",
    choice("priority", t("Priority"), [["", t("Any priority")], ...PRIORITIES.map((priority) => [priority, priorityName(priority)])]),
    view.list === "present" && choice("state", t("State"), [["", t("Any state")], ["unacknowledged", t("Not acknowledged")], ["active", t("Active")]]),
    h("input", { type: "search", "aria-label": t("Search"), placeholder: t("Search"), value: view.words, oninput: (event) => change(view, { words: event.target.value }) }),
    h("span.grow"),
    view.list === "present" && h("button", { disabled: !mayCommand() || waiting.length === 0, onclick: () => acknowledge(waiting) },
      shown.length < app.state.alarms.length ? t("Acknowledge those shown") : t("Acknowledge all")));
}

function rate() {
  const source = statistics("", () => request(query("api/alarm-statistics", { start: app.state.clock - DAY })));
  return panel(".rate", [t("Alarm rate"), h("span.hint", t("Last 24 hours"))], loaded(source, (data) => [
    facts([
      [t("In the last 10 minutes"), h("b", data.last_rate)],
      [t("Average for 10 minutes"), h("b", decimal(data.mean_rate, 2))],
      [t("Most in 10 minutes"), h("b", data.peak_rate)],
    ]),
    h("p.hint", t("About one alarm in ten minutes is manageable. More than ten is a flood.")),
    worstOffenders(data.worst),
  ]));
}

export function alarmsPage() {
  const list = LISTS[view.list];
  const shown = list?.alarms().filter(matches);
  const tab = (name, label) => toggle(label, view.list === name, () => change(view, { list: name }));
  return [
    h("div.toolbar",
      h("div.segments", Object.entries(LISTS).map(([name, { title, alarms }]) => tab(name, `${t(title)} ${alarms().length}`)), tab("statistics", t("Statistics"))),
      list && filters(shown)),
    list ? alarmTable(list, shown) : h("div.statistics", rate(), latestEvents(t("Latest alarm events"), ["alarm"], 20)),
  ];
}

// A filter that was left on must not hide the alarm that the operator has come to see.
addEventListener("hashchange", () => Object.assign(view, { list: "present", priority: "", state: "", words: "" }));
