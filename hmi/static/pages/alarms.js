import { alarmTime, alarmTitle } from "../core/alarms.js";
import { query, remote, request } from "../core/api.js";
import { form, h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app, hasRole, mayCommand } from "../core/store.js";
import { tagCalled } from "../core/tags.js";
import { DAY, dayAndTime, duration, HOUR } from "../core/time.js";
import { decimal } from "../core/units.js";
import { priorityName } from "../core/words.js";
import { command } from "../widgets/commands.js";
import { openDialog } from "../widgets/dialogs.js";
import { alarmMark, facts, field, loaded, panel, reading, select, table } from "../widgets/elements.js";
import { worstOffenders } from "../widgets/events.js";
import { latestEvents } from "../widgets/latest-events.js";

const SHELF_TIMES = [HOUR / 4, HOUR, 4 * HOUR, 8 * HOUR, 12 * HOUR];
const statistics = remote(3000);

function askToShelve(alarm) {
  openDialog(() => `${t("Shelve")}: ${alarmTitle(alarm)}`, (close) => form("form.stack",
    async (typed) => (await command("shelve", { alarm: alarm.id, duration: Number(typed.duration), reason: typed.reason })) && close(),
    h("p", t("A shelved alarm is silent until its time runs out. Protection still acts on its cause.")),
    field(t("Reason"), h("input", { name: "reason", required: true, maxlength: 200, autocomplete: "off", autofocus: true })),
    field(t("For how long"), select({ name: "duration" }, SHELF_TIMES.map((time) => [time, duration(time)]), HOUR)),
    h("div.actions", h("button.primary", t("Shelve")))));
}

function card(alarm) {
  const about = alarm.signal && tagCalled(alarm.signal);
  const needsEngineer = alarm.priority === "high" && !hasRole("engineer");
  const status = [priorityName(alarm.priority), alarm.active ? t("Active") : t("Cleared"), alarm.acknowledged ? t("Acknowledged") : t("Not acknowledged")];
  return h("li.alarm", { key: alarm.id, class: [alarm.active && alarm.priority] },
    h("div.line",
      alarmMark(alarm),
      h("div.grow",
        h("h3", alarmTitle(alarm), alarm.first_out && h("span.badge.first", t("First out"))),
        h("p.hint.live", [dayAndTime(alarmTime(alarm)), ...status].join(" · "))),
      about && h("span.line", h("span.hint", about.label), reading(about)),
      h("button", { disabled: !mayCommand() || alarm.acknowledged, onclick: () => command("acknowledge", { alarm: alarm.id }) }, t("Acknowledge")),
      alarm.shelvable && h("button", {
        disabled: !mayCommand() || needsEngineer,
        title: needsEngineer && t("Only an engineer may shelve a high-priority alarm."),
        onclick: () => askToShelve(alarm),
      }, t("Shelve"))),
    h("dl.guidance", [[t("Cause"), alarm.cause], [t("Consequence"), alarm.consequence], [t("Action"), alarm.action]].map(([label, words]) =>
      h("div", h("dt", label), h("dd", t(words))))));
}

function present() {
  const { alarms } = app.state;
  const disabled = !mayCommand() || alarms.every((alarm) => alarm.acknowledged);
  return panel(".present", [t("Present alarms"), h("button", { disabled, onclick: () => command("acknowledge", {}) }, t("Acknowledge all"))],
    alarms.length ? h("ul.cards", alarms.map(card)) : h("p.empty.live", t("No alarms")));
}

function shelved() {
  const rows = app.state.shelved.map((alarm) => [
    alarmTitle(alarm), alarm.reason, h("span.live", duration(alarm.remaining)),
    h("button", { key: alarm.id, disabled: !mayCommand(), onclick: () => command("unshelve", { alarm: alarm.id }) }, t("Unshelve")),
  ]);
  return panel(".shelved", t("Shelved alarms"), table([t("Alarm"), t("Reason"), t("Time left"), t("Action")], rows));
}

function rate() {
  const source = statistics("", () => request(query("/api/alarm-statistics", { start: app.state.clock - DAY })));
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
  return [h("div.column", present(), shelved()), h("div.column", rate(), latestEvents(t("Latest alarm events"), ["alarm"], 10))];
}
