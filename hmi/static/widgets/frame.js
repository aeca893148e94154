// What stays on the screen on every page: navigation, the alarm strip and the emergency stop.

import { alarmTime, alarmTitle, PRIORITIES } from "../core/alarms.js";
import { h } from "../core/dom.js";
import { isBlocked, isSounding, silence } from "../core/horn.js";
import { t } from "../core/language.js";
import { preferences } from "../core/preferences.js";
import { app, isLive } from "../core/store.js";
import { clockTime, dayAndTime, differsFromBrowser, zone, zoneOffset } from "../core/time.js";
import { guidance, modeNow } from "../core/words.js";
import { acknowledgeButton, plantCommand } from "./commands.js";
import { alarmMark, priorityMark } from "./elements.js";
import { expiryBanner, userButtons } from "./login.js";
import { bypassBanner, strokeBanner } from "./maintenance.js";
import { openSettings } from "./settings.js";

export function frame(pages, current) {
  return h("header",
    h("div.top",
      h("div.site", h("h1", app.plant.name), h("span.live", modeNow(app.state))),
      app.plant.upsets && h("span.badge", t("Simulated")),
      h("nav", { "aria-label": t("Pages") }, Object.entries(pages).map(([name, { title }], index) =>
        h("a", { href: `#${name}`, "aria-current": name === current ? "page" : null, "aria-keyshortcuts": `Alt+${index + 1}` }, t(title)))),
      h("time.live", { title: zone() }, dayAndTime(app.state.clock), differsFromBrowser(app.state.clock) && h("small", ` ${zoneOffset(app.state.clock)}`)),
      userButtons(),
      h("button", { onclick: openSettings }, t("Settings"))),
    app.state.shadow && h("p.shadow", h("b", t("Shadow mode: nothing is written"), ". "), t("The outputs shown are what the controller would write, not what the plant holds.")),
    h("div.pinned",
      h("div.strip", counts(), foremostAlarm(), hornButton(), plantCommand("emergency_stop")),
      bypassBanner(), strokeBanner(),
      isLive() ? expiryBanner() : staleBanner()));
}

function staleBanner() {
  return h("div.lost", { role: "alert" },
    h("b", app.connected ? t("The controller has stopped scanning.") : t("No connection to the controller.")), " ",
    t("The values shown are from {time}.", { time: clockTime(app.state.clock) }), " ",
    !app.connected && t("Reconnecting…"));
}

function counts() {
  const { alarms, shelved, out_of_service: outOfService } = app.state;
  return h("a.counts.live", { href: "#alarms", title: t("Alarms") },
    PRIORITIES.map((priority) => {
      const own = alarms.filter((alarm) => alarm.priority === priority);
      return h("span", { class: own.length === 0 && "none" }, priorityMark(priority, own.some((alarm) => !alarm.acknowledged)), own.length);
    }),
    shelved.length > 0 && h("span.badge", `${t("Shelved")}: ${shelved.length}`),
    outOfService.length > 0 && h("span.badge", `${t("Out of service")}: ${outOfService.length}`));
}

function foremostAlarm() {
  const [alarm] = app.state.alarms;
  if (!alarm) return h("div.foremost.live", { key: "none" }, t("No alarms"));
  return h("div.foremost", { key: alarm.id, class: !alarm.acknowledged && alarm.priority },
    alarmMark(alarm),
    h("a", { href: "#alarms" }, h("b", { role: "alert" }, alarmTitle(alarm)), ` · ${clockTime(alarmTime(alarm))}`,
      alarm.active ? alarm.applies && h("span.action", ` · ${guidance(alarm.action)}`) : ` · ${t("Cleared")}`),
    !alarm.acknowledged && acknowledgeButton(alarm));
}

function hornButton() {
  if (!preferences.horn) return h("button", { key: "horn", onclick: openSettings }, t("Horn is off"));
  if (isBlocked()) return h("button", { key: "horn" }, t("Enable the horn"));
  return h("button", { key: "horn", onclick: silence, disabled: !isSounding() }, t("Silence the horn"));
}
