// Bypassing an instrument, and the banners that stand on every page while maintenance goes on.

import { alarmTitle, isAbout, PRIORITIES } from "../core/alarms.js";
import { form, h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app, hasRole } from "../core/store.js";
import { tag, tagCalled } from "../core/tags.js";
import { duration, HOUR } from "../core/time.js";
import { commandName } from "../core/words.js";
import { command } from "./commands.js";
import { confirm, openDialog } from "./dialogs.js";
import { field, priorityMark, reading, select } from "./elements.js";

const TIMES = [HOUR / 4, HOUR / 2, HOUR, 2 * HOUR, 4 * HOUR, 8 * HOUR, 12 * HOUR];
const OF_THE_BYPASS = /^(bypassed|bypass_ending):/;

export const mayMaintain = () => app.connected && hasRole("engineer");

/** Only a signal that may be bypassed has the alarm that says so. */
const canBypass = ({ group, name }) => group === "signals" && app.plant.alarms.some(({ id }) => id === `bypassed:${name}`);

function losses({ id, name }) {
  const alarms = PRIORITIES.flatMap((priority) => app.plant.alarms.filter((alarm) =>
    alarm.priority === priority && !OF_THE_BYPASS.test(alarm.id) && (isAbout(name)(alarm) || alarm.reads.includes(name))));
  // What protects the plant cannot be shelved, unless the site file declares it.
  const acts = (alarm) => !alarm.shelvable || alarm.id.startsWith("interlock:");
  const entry = (alarm) => [priorityMark(alarm.priority), alarmTitle(alarm)];
  const permissives = app.plant.permissives.filter(({ reads }) => reads.includes(name)).map(({ title }) => t(title));
  const held = app.plant.loops.filter(({ measured, output }) => measured === id && output).map(({ output }) => tag(output).label);
  const list = (heading, items) => items.length > 0 && h("div", { key: heading }, h("h3", heading), h("ul.lost-protections", items.map((item) => h("li", item))));
  const protections = [...alarms.filter(acts).map(entry), ...permissives];
  return [
    list(t("These protections will not act on it"), protections) || h("p", t("No trip or interlock depends on this instrument alone.")),
    list(t("These alarms will not watch it"), alarms.filter((alarm) => !acts(alarm)).map(entry)),
    list(t("These outputs will no longer follow it"), held),
  ];
}

async function endBypass({ name, label }, close) {
  const warning = t("Control and protection will use {instrument} again at once. Make sure that it reads true.", { instrument: label });
  if ((await confirm(commandName("end_bypass"), warning)) && (await command("end_bypass", { name }))) close();
}

function openBypass(id) {
  openDialog(() => `${commandName("bypass")}: ${tag(id).label}`, (close) => {
    const [item, disabled] = [tag(id), !mayMaintain()];
    const { bypass } = item;
    const submit = async ({ reason, lasting }) => (await command("bypass", { name: item.name, reason, duration: Number(lasting) })) && close();
    return [
      h("div.line", h("span.grow", t("Measured")), reading(item)),
      bypass && h("p.standing", { key: "standing" }, h("b", t("Bypassed"), ": "), bypass.reason, ". ", left(bypass)),
      h("div.stack", losses(item)),
      h("p", t("Watch this value by other means. The bypass ends by itself when its time is up.")),
      form("form.stack", submit,
        field(t("Reason"), h("input", { name: "reason", required: true, maxlength: 200, autocomplete: "off", value: bypass?.reason, disabled })),
        field(t("For how long"), select({ name: "lasting", disabled }, TIMES.map((time) => [time, duration(time)]), HOUR)),
        disabled && h("p.hint", t("Only an engineer may begin or end a bypass.")),
        h("div.actions",
          bypass && h("button", { key: "end", type: "button", disabled, onclick: () => endBypass(item, close) }, commandName("end_bypass")),
          h("button.danger", { key: "begin", disabled }, bypass ? t("Renew the bypass") : commandName("bypass")))),
    ];
  }, { firm: true });
}

const left = ({ remaining }) => t("{time} left", { time: duration(remaining) });

export const bypassButton = (item) => canBypass(item) && h("button", { key: "bypass", onclick: () => openBypass(item.id) }, t("Bypass…"));

export const bypassControls = (item) => canBypass(item) && (item.bypass || hasRole("engineer")) && h("div.actions", bypassButton(item));

export function bypassBanner() {
  const standing = app.state.bypasses ?? [];
  return standing.length > 0 && h("div.maintenance.bypasses", { key: "bypasses" }, h("b", t("Bypassed, and out of protection"), ":"),
    standing.map((bypass) => h("button", { key: bypass.name, onclick: () => openBypass(`signals.${bypass.name}`) },
      `${tagCalled(bypass.name).label} · ${left(bypass)}`)));
}

export function strokeBanner() {
  const check = app.state.loop_check;
  const item = check?.output && tag(`outputs.${check.output}`);
  return item && h("div.maintenance.stroke", { key: "stroke" }, h("b", t("Loop check"), ":"),
    h("span", item.label, " · ", check.remaining == null ? t("Being measured") : left(check)),
    h("button", { disabled: !mayMaintain(), onclick: () => command("end_stroke") }, commandName("end_stroke")));
}
