// One alarm's guidance, and all that an operator may do with it.

import { alarmTitle, definitionOf } from "../core/alarms.js";
import { form, h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app, hasRole, mayCommand } from "../core/store.js";
import { duration, HOUR } from "../core/time.js";
import { commandName, guidance } from "../core/words.js";
import { command } from "../widgets/commands.js";
import { openDialog } from "../widgets/dialogs.js";
import { field, select } from "../widgets/elements.js";
import { hasDraft, noteForm } from "../widgets/notes.js";

const SHELF_TIMES = [HOUR / 4, HOUR, 4 * HOUR, 8 * HOUR, 12 * HOUR];

function askToHide(name, alarm, explanation) {
  const submit = (close) => async ({ reason, lasting }) => (await command(name, { alarm: alarm.id, reason, duration: lasting && Number(lasting) })) && close();
  openDialog(() => `${commandName(name)}: ${alarmTitle(alarm)}`, (close) => form("form.stack", submit(close),
    h("p", explanation),
    field(t("Reason"), h("input", { name: "reason", required: true, maxlength: 200, autocomplete: "off", autofocus: true })),
    name === "shelve" && field(t("For how long"), select({ name: "lasting" }, SHELF_TIMES.map((time) => [time, duration(time)]), HOUR)),
    h("div.actions", h("button.primary", commandName(name)))));
}

export function shelveButton(alarm) {
  const needsEngineer = alarm.priority === "high" && !hasRole("engineer");
  return alarm.shelvable && h("button", {
    disabled: !mayCommand() || needsEngineer,
    title: needsEngineer && t("Only an engineer may shelve a high-priority alarm."),
    onclick: () => askToHide("shelve", alarm, t("A shelved alarm is silent until its time runs out. Protection still acts on its cause.")),
  }, t("Shelve"));
}

export const restoreButton = (name, { id }) => h("button.once", { key: id, disabled: !mayCommand(), onclick: () => command(name, { alarm: id }) }, commandName(name));

function serviceButton(alarm) {
  if (app.state.out_of_service.some(({ id }) => id === alarm.id)) return restoreButton("return_to_service", alarm);
  return h("button", {
    disabled: !mayCommand() || !hasRole("engineer"),
    title: !hasRole("engineer") && t("Only an engineer may take an alarm out of service."),
    onclick: () => askToHide("remove_from_service", alarm, t("The alarm is silent until someone returns it to service. Protection still acts on its cause.")),
  }, commandName("remove_from_service"));
}

export function openAlarm(id) {
  const alarm = definitionOf(id);
  openDialog(() => alarmTitle(alarm), (close) => [
    h("dl.guidance", [[t("Cause"), alarm.cause], [t("Consequence"), alarm.consequence], [t("Action"), alarm.action]].map(([label, words]) =>
      h("div", h("dt", label), h("dd", guidance(words))))),
    (app.state.alarms.some((each) => each.id === id) || hasDraft("acknowledge", { alarm: id })) && noteForm("acknowledge", { alarm: id }, t("Acknowledge with a note"), close),
    alarm.shelvable && h("div.actions", { key: "service" }, serviceButton(alarm)),
  ]);
}
